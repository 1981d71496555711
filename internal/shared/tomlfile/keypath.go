package tomlfile

import (
	"fmt"
	"regexp"
	"strings"
)

// listIndexPattern matches an index in a key path, such as "[2]".
var listIndexPattern = regexp.MustCompile(`\[[0-9]+\]`)

// joinPath returns the key path of a key in a table. The top of the file has the empty path.
func joinPath(tablePath, key string) string {
	if tablePath == "" {
		return key
	}
	return tablePath + "." + key
}

// elementPath returns the key path of one element of a list.
func elementPath(listPath string, index int) string {
	return fmt.Sprintf("%s[%d]", listPath, index)
}

// parentPath takes the last key or index off a key path: "a[0].b" becomes "a[0]", that becomes "a",
// and that becomes "".
func parentPath(keyPath string) string {
	end := strings.LastIndexAny(keyPath, ".[")
	if end < 0 {
		return ""
	}
	return keyPath[:end]
}

// withoutIndexes returns a key path as a table header spells it: "a[0].b[2]" becomes "a.b".
func withoutIndexes(keyPath string) string {
	return listIndexPattern.ReplaceAllString(keyPath, "")
}

// lastKey returns the last key of a key path: "a[0].b[2]" gives "b".
func lastKey(keyPath string) string {
	start := strings.LastIndexByte(keyPath, '.') + 1
	return withoutIndexes(keyPath[start:])
}
