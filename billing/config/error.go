package config

import "strings"

// Error reports a setting that cannot be used.
type Error struct {
	// Key is the setting's path in a file, such as "tariff[0].band[1].from".
	Key string
	// Problem says what is wrong with the setting, without naming it.
	Problem string
}

// Error returns the setting's own name and the problem, as in "from: the date is missing".
// It leaves out the rest of the path, which a caller can turn into a line number.
func (e *Error) Error() string {
	lastDot := strings.LastIndexByte(e.Key, '.')
	nameAndIndex := e.Key[lastDot+1:]
	name, _, _ := strings.Cut(nameAndIndex, "[")
	return name + ": " + e.Problem
}
