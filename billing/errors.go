package billing

import "fmt"

func invalid(key, format string, args ...any) *ConfigError {
	return &ConfigError{Key: key, Problem: fmt.Sprintf(format, args...)}
}

// within makes the key relative to the list that holds its table.
func within(e *ConfigError, list string, i int) *ConfigError {
	return &ConfigError{Key: fmt.Sprintf("%s[%d].%s", list, i, e.Key), Problem: e.Problem}
}
