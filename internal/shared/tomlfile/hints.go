package tomlfile

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/pelletier/go-toml/v2/unstable"
)

// These characters come into a file when text is copied from a word processor or a web page.
const (
	typographicQuotes = "“”„‘’"
	invisibleSpaces   = "\u00A0\u200B\u202F\uFEFF"
)

// unquotedValuePattern matches a line whose value starts with neither a quote nor a bracket.
var unquotedValuePattern = regexp.MustCompile(`^[^#=]*=\s*[^\s"'\[{]`)

// syntaxError converts an error of the TOML parser to an [*Error], and adds the likely cause.
func (f *File) syntaxError(err error) error {
	// An error that points at no text is about the end of the file.
	offset := len(f.text)
	located, isLocated := errors.AsType[*unstable.ParserError](err)
	if isLocated && len(located.Highlight) > 0 {
		highlightOffset := max(0, f.offsetOf(located.Highlight))
		offset = min(offset, highlightOffset)
	}

	problem := err.Error()
	advice := syntaxAdvice(f.lineAt(offset), problem)
	if advice != "" {
		problem += "; " + advice
	}
	return f.errorAt(offset, "not valid TOML: "+problem)
}

// lineAt returns the line that holds the byte at offset, without its line feed.
func (f *File) lineAt(offset int) []byte {
	start := bytes.LastIndexByte(f.text[:offset], '\n') + 1
	line, _, _ := bytes.Cut(f.text[start:], []byte("\n"))
	return line
}

// syntaxAdvice says how to mend a line on which the parser found a problem, or returns "".
func syntaxAdvice(line []byte, problem string) string {
	switch {
	case bytes.ContainsAny(line, typographicQuotes):
		return `use straight quotes ("), not typographic ones`
	case bytes.ContainsAny(line, invisibleSpaces):
		return "the line holds a no-break or invisible space, so type it again"
	case strings.Contains(problem, "escape"):
		return "text with backslashes goes in single quotes"
	case unquotedValuePattern.Match(line):
		return "text goes in quotes, and numbers have a decimal point"
	default:
		return ""
	}
}

// explainUnknownKey words the error for a key that the table does not take.
func (x *indexer) explainUnknownKey(table location, key string) string {
	problem := fmt.Sprintf("unknown key %.60q", key)
	tableName := withoutIndexes(table.path)
	if table.schema.kind != kindStruct {
		return fmt.Sprintf("%s: %s is no table; a key that holds dots goes in quotes", problem, tableName)
	}

	fieldKey := strings.ToLower(key)
	if x.hint != nil {
		hint := x.hint(tableName, fieldKey)
		if hint != "" {
			return problem + ": " + hint
		}
	}

	validKeys := slices.Sorted(maps.Keys(table.schema.fields))
	problem += fmt.Sprintf("; the nearest valid name is %q", Nearest(key, validKeys))

	// The key may be spelled correctly, and only stand below the wrong header.
	headers := x.root.tablesWithKey("", fieldKey)
	if len(headers) > 0 {
		problem += fmt.Sprintf(", and %s itself belongs right below %s", key, closestHeader(headers, tableName))
	}
	return problem
}

// tablesWithKey returns the headers, such as "[[inputs.lovato]]", of the tables that take a value
// under the key. It searches s, whose name in a header is given, and every table inside it. If the
// top of the file takes the key, the only result is a phrase that says so.
func (s *schema) tablesWithKey(name, key string) []string {
	table := s
	header := "[" + name + "]"
	if s.kind == kindList {
		table = s.element
		header = "[[" + name + "]]"
	}

	var headers []string
	if table.takesValue(key) {
		if name == "" {
			return []string{"the top of the file"}
		}
		headers = append(headers, header)
	}

	for _, fieldKey := range slices.Sorted(maps.Keys(table.fields)) {
		inner := table.fields[fieldKey].tablesWithKey(joinPath(name, fieldKey), key)
		headers = append(headers, inner...)
	}
	return headers
}

// takesValue reports whether s is a struct with this key, and the key needs no header of its own.
func (s *schema) takesValue(key string) bool {
	field := s.fields[key]
	return field != nil && !field.isTable() && !field.isTableList()
}

// closestHeader returns the header that is most closely related to the named table. Of several that
// are equally close, it returns the first.
func closestHeader(headers []string, tableName string) string {
	closest := headers[0]
	for _, header := range headers[1:] {
		if closeness(header, tableName) > closeness(closest, tableName) {
			closest = header
		}
	}
	return closest
}

// closeness is higher the longer the start is that a header has in common with a table's name. The
// header of a table that encloses the named one ranks above all others.
func closeness(header, tableName string) int {
	headerName := strings.Trim(header, "[]")

	common := 0
	for common < min(len(headerName), len(tableName)) && headerName[common] == tableName[common] {
		common++
	}

	enclosesTable := common == len(headerName)
	if enclosesTable {
		return len(tableName) + common
	}
	return common
}

// Nearest returns the candidate that the user most likely meant by name, or "" if there are no
// candidates. Of several that are equally near, it returns the first.
func Nearest(name string, candidates []string) string {
	// Comparing only the start of a very long name bounds the work.
	const maxComparedBytes = 100
	if len(name) > maxComparedBytes {
		name = name[:maxComparedBytes]
	}
	name = strings.ToLower(name)

	nearest := ""
	leastCost := 0
	for _, candidate := range candidates {
		cost := spellingCost(name, candidate)
		if nearest == "" || cost < leastCost {
			nearest = candidate
			leastCost = cost
		}
	}
	return nearest
}

// spellingCost measures how far a name in lower case is from a candidate. It counts the edits that
// turn one into the other. If one contains the other, as "baud_rate" contains "baud", the cost is
// at most that of one and a half edits.
func spellingCost(name, candidate string) int {
	const (
		editCost      = 2
		substringCost = 3
	)

	cost := editCost * levenshtein.ComputeDistance(name, strings.ToLower(candidate))
	if strings.Contains(candidate, name) || strings.Contains(name, candidate) {
		return min(cost, substringCost)
	}
	return cost
}
