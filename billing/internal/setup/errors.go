package setup

import (
	"fmt"

	"github.com/wattline/wattline/billing/config"
)

// invalid returns the error for a setting. The format and its arguments describe the problem.
func invalid(key, format string, args ...any) *config.Error {
	return &config.Error{Key: key, Problem: fmt.Sprintf(format, args...)}
}

// within returns a copy of the error whose key starts with the table that holds the setting.
// For the list "band" and the index 1, the key "from" becomes "band[1].from".
func within(err *config.Error, list string, index int) *config.Error {
	key := fmt.Sprintf("%s[%d].%s", list, index, err.Key)
	return &config.Error{Key: key, Problem: err.Problem}
}
