package tomlfile

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/wattline/wattline/internal/shared/textfile"
)

const (
	// variableStart opens a reference to an environment variable, and defaultSeparator stands
	// between the name and the default in one.
	variableStart    = "${"
	defaultSeparator = ":-"

	// maxReferenceLength is the longest reference to a variable, in bytes.
	maxReferenceLength = 4096

	// multilineQuotes is the number of quotes that open and close a string of several lines.
	multilineQuotes = 3
)

// variablePattern matches ${NAME} or ${NAME:-default} at the start of a text. Its groups are the
// name, and the default with its separator.
var variablePattern = regexp.MustCompile(`^\$\{([A-Za-z_][A-Za-z0-9_]*)(:-[^}\n]*)?\}`)

// expand returns the file's text with each ${NAME} and ${NAME:-default} replaced, except in
// comments. Every line keeps its number. If env is nil, the text stays as it is.
//
// Since expand can tell a bracket from the content of a string, it also enforces maxDepth and
// maxSeparators, before the TOML parser sees the text.
func (f *File) expand(env func(name string) (string, bool)) ([]byte, error) {
	expanded := make([]byte, 0, len(f.text))
	var state lexer

	offset := 0
	for offset < len(f.text) {
		rest := f.text[offset:]

		if env != nil && bytes.HasPrefix(rest, []byte(variableStart)) {
			value, length, err := resolveVariable(rest, state.closingQuote, env)
			if err != nil {
				return nil, f.errorAt(offset, err.Error())
			}
			if len(expanded)+len(value) > textfile.MaxSize {
				const limitInMiB = textfile.MaxSize >> 20
				problem := fmt.Sprintf("with its variables the file is larger than the limit of %d MiB", limitInMiB)
				return nil, f.errorAt(offset, problem)
			}
			expanded = append(expanded, value...)
			offset += length
			continue
		}

		length := state.advance(rest)
		if state.depth > maxDepth {
			return nil, f.errorAt(offset, fmt.Sprintf("brackets are nested deeper than the limit of %d", maxDepth))
		}
		if state.separators > maxSeparators {
			problem := fmt.Sprintf("the file has more commas and dots than the limit of %d", maxSeparators)
			return nil, f.errorAt(offset, problem)
		}
		expanded = append(expanded, rest[:length]...)
		offset += length
	}
	return expanded, nil
}

// lexer follows just enough of TOML's syntax to know strings, comments and brackets.
type lexer struct {
	// closingQuote is the one or three quotes that end the open string. It is empty outside strings.
	closingQuote string

	// depth is the number of open brackets and braces.
	depth int

	// separators counts the commas and dots so far, outside strings and comments.
	separators int
}

// advance takes in the token at the start of rest, and returns its length. A token is a comment,
// an escape sequence, the quotes at one end of a string, or else a single byte.
func (l *lexer) advance(rest []byte) int {
	if l.closingQuote != "" {
		return l.advanceInString(rest)
	}

	first := rest[0]
	switch first {
	case '"', '\'':
		length := 1
		if bytes.HasPrefix(rest, []byte{first, first, first}) {
			length = multilineQuotes
		}
		l.closingQuote = string(rest[:length])
		return length
	case '#':
		comment, _, _ := bytes.Cut(rest, []byte("\n"))
		return len(comment)
	case '[', '{':
		l.depth++
	case ']', '}':
		l.depth = max(0, l.depth-1)
	case ',', '.':
		l.separators++
	}
	return 1
}

// advanceInString is advance for the inside of a string.
func (l *lexer) advanceInString(rest []byte) int {
	hasEscapes := l.closingQuote[0] == '"'
	isMultiline := len(l.closingQuote) == multilineQuotes

	if hasEscapes && rest[0] == '\\' {
		// The byte after a backslash cannot end the string.
		return min(2, len(rest))
	}

	if bytes.HasPrefix(rest, []byte(l.closingQuote)) {
		l.closingQuote = ""
		if isMultiline {
			return closingQuotesLength(rest)
		}
		return 1
	}

	if !isMultiline && rest[0] == '\n' {
		// The string lacks its closing quote, which the TOML parser will report.
		l.closingQuote = ""
	}
	return 1
}

// closingQuotesLength returns the length of the run of quotes that starts rest and ends a string of
// several lines. TOML allows two quotes just inside the closing three.
func closingQuotesLength(rest []byte) int {
	const longestRun = 2 + multilineQuotes

	quote := rest[0]
	length := multilineQuotes
	for length < min(longestRun, len(rest)) && rest[length] == quote {
		length++
	}
	return length
}

// resolveVariable reads the reference to a variable that starts rest. It returns the text to put in
// its place, and the length of the reference. The argument closingQuote tells in which kind of
// string the reference stands, and is empty outside strings.
func resolveVariable(rest []byte, closingQuote string, env func(string) (string, bool)) (string, int, error) {
	match := variablePattern.FindSubmatch(rest[:min(len(rest), maxReferenceLength)])
	if match == nil {
		return "", 0, fmt.Errorf("expected ${NAME} or ${NAME:-default} after %q", variableStart)
	}
	length := len(match[0])
	name := string(match[1])
	fallback, hasFallback := strings.CutPrefix(string(match[2]), defaultSeparator)

	value, isSet := env(name)
	if value == "" && hasFallback {
		// The default is part of the file, so it is valid TOML as it stands.
		return fallback, length, nil
	}
	if !isSet {
		return "", 0, fmt.Errorf("the environment variable %s is not set", name)
	}

	if strings.HasPrefix(closingQuote, `"`) {
		return escape(value), length, nil
	}

	// Outside double quotes, TOML has no way to escape a character.
	breaksLine := strings.ContainsAny(value, "\r\n")
	endsString := closingQuote != "" && strings.Contains(value, "'")
	if breaksLine || endsString {
		return "", 0, fmt.Errorf("the value of %s holds a line break or a quote: put ${%s} in double quotes", name, name)
	}
	return value, length, nil
}
