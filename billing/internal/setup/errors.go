package setup

import (
	"fmt"

	"github.com/wattline/wattline/billing/config"
)

func invalid(key, format string, args ...any) *config.Error {
	return &config.Error{Key: key, Problem: fmt.Sprintf(format, args...)}
}

// within makes the key relative to the list that holds its table.
func within(e *config.Error, list string, i int) *config.Error {
	return &config.Error{Key: fmt.Sprintf("%s[%d].%s", list, i, e.Key), Problem: e.Problem}
}

func either(first bool, a, b string) string {
	if first {
		return a
	}
	return b
}
