package tomlfile

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/wattline/wattline/internal/shared/textfile"
)

var variablePattern = regexp.MustCompile(`^\$\{([A-Za-z_][A-Za-z0-9_]*)(:-[^}\n]*)?\}`)

// expand replaces ${NAME} and ${NAME:-default} outside comments, and keeps every
// line where it is. Since it knows strings from brackets, it also bounds the nesting.
func (f *File) expand(env func(string) (string, bool)) ([]byte, error) {
	text, out := f.text, make([]byte, 0, len(f.text))
	quote, depth := "", 0 // quote is what ends the string that is open
	for at := 0; at < len(text); {
		rest, n := text[at:], 1
		switch c := rest[0]; {
		case c == '$' && env != nil && bytes.HasPrefix(rest, []byte("${")):
			value, used, err := resolveVariable(rest, quote, env)
			if err == nil && len(out)+len(value) > textfile.MaxSize {
				err = fmt.Errorf("with its variables the file is larger than the limit of %d MiB", textfile.MaxSize>>20)
			}
			if err != nil {
				return nil, f.errorAt(at, err.Error())
			}
			out, at = append(out, value...), at+used
			continue
		case quote != "" && quote[0] == '"' && c == '\\':
			n = min(2, len(rest))
		case quote != "" && bytes.HasPrefix(rest, []byte(quote)):
			n = len(quote)
			for len(quote) == 3 && n < min(5, len(rest)) && rest[n] == c { // quotes just inside the closing three
				n++
			}
			quote = ""
		case len(quote) == 1 && c == '\n':
			quote = ""
		case quote != "":
		case c == '"' || c == '\'':
			if bytes.HasPrefix(rest, []byte{c, c, c}) {
				n = 3
			}
			quote = string(rest[:n])
		case c == '#':
			if n = bytes.IndexByte(rest, '\n'); n < 0 {
				n = len(rest)
			}
		case c == '[' || c == '{':
			if depth++; depth > maxDepth {
				return nil, f.errorAt(at, fmt.Sprintf("brackets are nested deeper than the limit of %d", maxDepth))
			}
		case c == ']' || c == '}':
			depth = max(0, depth-1)
		}
		out, at = append(out, rest[:n]...), at+n
	}
	return out, nil
}

// resolveVariable returns the text for the variable that starts rest, and the length of its reference.
func resolveVariable(rest []byte, quote string, env func(string) (string, bool)) (string, int, error) {
	const longestReference = 4096
	match := variablePattern.FindSubmatch(rest[:min(len(rest), longestReference)])
	if match == nil {
		return "", 0, fmt.Errorf("expected ${NAME} or ${NAME:-default} after %q", "${")
	}
	name, used := string(match[1]), len(match[0])
	value, set := env(name)
	switch {
	case value == "" && match[2] != nil:
		return string(match[2][len(":-"):]), used, nil
	case !set:
		return "", 0, fmt.Errorf("the environment variable %s is not set", name)
	case strings.HasPrefix(quote, `"`):
		quoted := Quote(value)
		return quoted[1 : len(quoted)-1], used, nil
	case strings.ContainsAny(value, "\r\n") || quote != "" && strings.Contains(value, "'"):
		return "", 0, fmt.Errorf("the value of %s holds a line break or a quote: put ${%[1]s} in double quotes", name)
	}
	return value, used, nil
}
