package tomlfile

import (
	"encoding"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/pelletier/go-toml/v2/unstable"
)

// schema says what may stand under one key.
type schema struct {
	goType reflect.Type
	// text is set if the type parses itself.
	text bool
	keys map[string]*schema // of a struct
	elem *schema            // of a map or a slice
}

func schemaOf(t reflect.Type) *schema {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	s := &schema{goType: t, text: reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())}
	switch kind := t.Kind(); {
	case s.text:
	case kind == reflect.Map || kind == reflect.Slice:
		s.elem = schemaOf(t.Elem())
	case kind == reflect.Struct:
		s.keys = map[string]*schema{}
		for _, field := range reflect.VisibleFields(t) {
			if name := tomlKey(field); name != "" {
				s.keys[name] = schemaOf(field.Type)
			}
		}
	}
	return s
}

func tomlKey(field reflect.StructField) string {
	name, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
	return strings.TrimPrefix(name, "-")
}

func (s *schema) isTable() bool {
	return s.keys != nil || s.elem != nil && s.goType.Kind() == reflect.Map
}
func (s *schema) isList() bool { return s.elem != nil && s.goType.Kind() == reflect.Slice }

// checkScalar checks a value that is no array and no table.
func (s *schema) checkScalar(value *unstable.Node) error {
	if parser, ok := reflect.New(s.goType).Interface().(encoding.TextUnmarshaler); ok {
		return parser.UnmarshalText(value.Data)
	}
	fits := map[reflect.Kind]unstable.Kind{reflect.String: unstable.String, reflect.Bool: unstable.Bool, reflect.Int: unstable.Integer}
	if fits[s.goType.Kind()] == value.Kind {
		return nil
	}
	got := string(value.Data)
	if value.Kind == unstable.String {
		got = Quote(got)
	}
	return fmt.Errorf("expected %s, got %.60s", s.expected(), got)
}

func (s *schema) expected() string {
	switch kind := s.goType.Kind(); {
	case s.text:
		return "a single value"
	case s.isTable():
		return "a table"
	case s.isList() && s.elem.isTable():
		return "tables with double brackets"
	case s.isList():
		return `a list such as ["a", "b"]`
	case kind == reflect.Int:
		return "a whole number without quotes"
	case kind == reflect.Bool:
		return "true or false without quotes"
	default:
		return "text in quotes"
	}
}

// tablesWithKey returns the headers of the tables that take the key.
func (s *schema) tablesWithKey(path, key string) (headers []string) {
	table, format := s, "[%s]"
	if s.isList() {
		table, format = s.elem, "[[%s]]"
	}
	if own := table.keys[key]; own != nil && !own.isTable() && (!own.isList() || !own.elem.isTable()) {
		if path == "" {
			return []string{"the top of the file"}
		}
		headers = append(headers, fmt.Sprintf(format, path))
	}
	for _, name := range slices.Sorted(maps.Keys(table.keys)) {
		headers = append(headers, table.keys[name].tablesWithKey(joinPath(path, name), key)...)
	}
	return headers
}

// Nearest returns the candidate that needs the fewest edits to become name.
func Nearest(name string, candidates []string) string {
	const compared = 100 // bytes; bounds the work
	name = strings.ToLower(name[:min(len(name), compared)])
	nearest, least := "", 0
	for _, c := range candidates {
		distance := 2 * levenshtein.ComputeDistance(name, strings.ToLower(c))
		if strings.Contains(c, name) || strings.Contains(name, c) { // as in "baud" for "baud_rate"
			distance = min(distance, 3)
		}
		if nearest == "" || distance < least {
			nearest, least = c, distance
		}
	}
	return nearest
}

func joinPath(table, key string) string {
	if table == "" {
		return key
	}
	return table + "." + key
}
