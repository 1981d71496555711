package tomlfile

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// indexer walks a file once, holds each key against the schema, and notes where it stands.
type indexer struct {
	*File
	root *schema
	hint func(table, key string) string
	// sizes counts the keys of each map, and the tables of each list.
	sizes map[string]int
	// bare holds the start and end of each value that parses itself and has no quotes.
	bare []int
}

// place is a key's path and what may stand there.
type place struct {
	*schema
	path string
}

// index returns the text to decode. In it every value that parses itself is quoted:
// the decoder would refuse a date, and take a duration of 2 for nanoseconds.
func (f *File) index(root *schema, hint func(table, key string) string) ([]byte, error) {
	x := indexer{File: f, root: root, hint: hint, sizes: map[string]int{}}
	var parser unstable.Parser
	parser.Reset(f.text)
	table := place{schema: root}
	for parser.NextExpression() {
		var err error
		if node := parser.Expression(); node.Kind == unstable.KeyValue {
			err = x.keyValue(table, node)
		} else {
			table, err = x.header(node)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := parser.Error(); err != nil {
		return nil, f.syntaxError(err)
	}
	var quoted []byte
	done := 0
	for _, at := range x.bare {
		quoted, done = append(append(quoted, f.text[done:at]...), '"'), at
	}
	return append(quoted, f.text[done:]...), nil
}

func (f *File) syntaxError(err error) error {
	offset, problem := len(f.text), err.Error()
	if located, ok := errors.AsType[*unstable.ParserError](err); ok && len(located.Highlight) > 0 {
		offset = min(offset, max(0, cap(f.text)-cap(located.Highlight)))
	}
	line, _, _ := bytes.Cut(f.text[bytes.LastIndexByte(f.text[:offset], '\n')+1:], []byte("\n"))
	switch {
	case bytes.ContainsAny(line, "“”„‘’"):
		problem += `; use straight quotes ("), not typographic ones`
	case bytes.ContainsAny(line, "\u00A0\u200B\u202F\uFEFF"):
		problem += "; the line holds a no-break or invisible space, so type it again"
	case strings.Contains(problem, "escape"):
		problem += "; text with backslashes goes in single quotes"
	case unquotedValuePattern.Match(line):
		problem += "; text goes in quotes, and numbers have a decimal point"
	}
	return f.errorAt(offset, "not valid TOML: "+problem)
}

var (
	unquotedValuePattern = regexp.MustCompile(`^[^#=]*=\s*[^\s"'\[{]`)
	listIndexPattern     = regexp.MustCompile(`\[[0-9]+\]`)
)

func (x *indexer) header(node *unstable.Node) (place, error) {
	at, offset, err := x.descend(place{schema: x.root}, node.Key())
	name := listIndexPattern.ReplaceAllString(at.path, "")
	switch list := node.Kind == unstable.ArrayTable; {
	case err != nil:
		return at, err
	case list && at.isList() && at.elem.isTable():
		return x.element(at, offset), nil
	case !list && at.isTable():
		return at, nil
	case at.isTable():
		return at, x.errorAt(offset, fmt.Sprintf("write [%s] with single brackets", name))
	case at.isList() && at.elem.isTable():
		return at, x.errorAt(offset, fmt.Sprintf("write [[%s]] with double brackets", name))
	}
	return at, x.errorAt(offset, fmt.Sprintf("%s is no table; expected %s", name, at.expected()))
}

// element adds one to a list.
func (x *indexer) element(list place, offset int) place {
	at := place{list.elem, fmt.Sprintf("%s[%d]", list.path, x.sizes[list.path])}
	x.sizes[list.path]++
	if at.isTable() {
		x.offsets[at.path] = offset
	}
	return at
}

// descend follows a dotted key, and returns the offset of its last part.
func (x *indexer) descend(at place, parts unstable.Iterator) (_ place, offset int, _ error) {
	for parts.Next() {
		key := string(parts.Node().Data)
		offset = int(parts.Node().Raw.Offset)
		if at.isList() && at.elem.isTable() {
			if x.sizes[at.path] == 0 {
				return at, 0, x.errorAt(offset, fmt.Sprintf("a [[%s]] line must come before this one", listIndexPattern.ReplaceAllString(at.path, "")))
			}
			at = place{at.elem, fmt.Sprintf("%s[%d]", at.path, x.sizes[at.path]-1)}
		}
		next := place{at.keys[strings.ToLower(key)], joinPath(at.path, strings.ToLower(key))}
		if at.keys == nil && at.isTable() {
			next = place{at.elem, joinPath(at.path, key)}
			if x.sizes[at.path]++; x.sizes[at.path] > maxKeys {
				return at, 0, x.errorAt(offset, fmt.Sprintf("the table has more than the limit of %d keys", maxKeys))
			}
		}
		if next.schema == nil {
			return at, 0, x.errorAt(offset, x.unknown(at, key))
		}
		if !x.Has(next.path) {
			x.offsets[next.path] = offset
		}
		at = next
	}
	return at, offset, nil
}

func (x *indexer) unknown(table place, key string) string {
	problem, name := fmt.Sprintf("unknown key %.60q", key), listIndexPattern.ReplaceAllString(table.path, "")
	if table.keys == nil {
		return fmt.Sprintf("%s: %s is no table; a key that holds dots goes in quotes", problem, name)
	}
	if x.hint != nil {
		if hint := x.hint(name, strings.ToLower(key)); hint != "" {
			return problem + ": " + hint
		}
	}
	problem += fmt.Sprintf("; the nearest valid name is %q", Nearest(key, slices.Sorted(maps.Keys(table.keys))))
	if tablesWithKey := x.root.tablesWithKey("", strings.ToLower(key)); len(tablesWithKey) > 0 {
		shared := func(header string) (n int) {
			for header = strings.Trim(header, "[]"); n < min(len(header), len(name)) && header[n] == name[n]; {
				n++
			}
			if n == len(header) { // the table that this one stands in
				return len(name) + n
			}
			return n
		}
		closest := slices.MaxFunc(tablesWithKey, func(a, b string) int { return shared(a) - shared(b) })
		problem += fmt.Sprintf(", and %s itself belongs right below %s", key, closest)
	}
	return problem
}

func (x *indexer) keyValue(table place, node *unstable.Node) error {
	at, offset, err := x.descend(table, node.Key())
	if err != nil {
		return err
	}
	if x.offsets[at.path] != offset {
		return x.errorAt(offset, lastKey(at.path)+" is set twice")
	}
	return x.value(at, node.Value(), offset)
}

func lastKey(path string) string {
	return listIndexPattern.ReplaceAllString(path[strings.LastIndexByte(path, '.')+1:], "")
}

func (x *indexer) value(at place, node *unstable.Node, offset int) error {
	table, list := node.Kind == unstable.InlineTable, node.Kind == unstable.Array
	switch {
	case table && at.isTable(), list && at.isList():
	case table || list:
		return x.errorAt(offset, lastKey(at.path)+": expected "+at.expected())
	default:
		if err := at.checkScalar(node); err != nil {
			return x.errorAt(offset, lastKey(at.path)+": "+err.Error())
		}
		if at.text && node.Kind != unstable.String {
			start := cap(x.text) - cap(node.Data)
			x.bare = append(x.bare, start, start+len(node.Data))
		}
		return nil
	}
	for children := node.Children(); children.Next(); {
		var err error
		if child := children.Node(); table {
			err = x.keyValue(at, child)
		} else {
			offset = max(offset, int(child.Raw.Offset))
			err = x.value(x.element(at, offset), child, offset)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
