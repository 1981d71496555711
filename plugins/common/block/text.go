package block

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/wattline/wattline/protocol"
)

// These limits are well above real use.
const (
	maxTextBytes = 256 // of a name or a tag
	maxTags      = 100 // in one table
)

// unsafeBackslash matches a backslash that a reader of line protocol would take as an escape of
// what follows it. Line protocol has no escape for the backslash itself.
var unsafeBackslash = regexp.MustCompile(`\\([,=" ]|$)`)

// CheckText refuses a name or tag value that would not reach InfluxDB unchanged.
func CheckText(text string) error {
	switch {
	case text == "":
		return errors.New("it must not be empty")
	case len(text) > maxTextBytes:
		return fmt.Errorf("it is longer than the limit of %d bytes", maxTextBytes)
	case !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl):
		return fmt.Errorf("line protocol cannot carry the line break or control character in %q", text)
	case unsafeBackslash.MatchString(text):
		return fmt.Errorf("line protocol cannot carry a backslash at the end, "+
			"or before a space, comma, quote or equals sign, as in %q", text)
	}
	return nil
}

// CheckKey is [CheckText] for the name of a tag or a field. It also refuses the names that InfluxDB
// reserves.
func CheckKey(key string) error {
	switch key {
	case "time", "_field", "_measurement":
		return fmt.Errorf("InfluxDB keeps the name %q for itself", key)
	}
	return CheckText(key)
}

// CheckTags checks the user's own tags. table is the config key that holds them, such as "tags",
// and begins the key of the error.
func CheckTags(table string, tags map[string]string) *protocol.OptionError {
	if len(tags) > maxTags {
		return invalid(table, "%d tags are more than the limit of %d", len(tags), maxTags)
	}
	for _, key := range slices.Sorted(maps.Keys(tags)) {
		if err := checkTag(key, tags[key]); err != nil {
			return invalid(table+"."+key, "%v", err)
		}
	}
	return nil
}

func checkTag(key, value string) error {
	switch key {
	case meterTag, modelTag, slaveIDTag:
		return errors.New("every metric has this tag already; choose another name")
	}
	return errors.Join(CheckKey(key), CheckText(value))
}
