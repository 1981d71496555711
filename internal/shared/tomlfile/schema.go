package tomlfile

import (
	"encoding"
	"fmt"
	"reflect"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// schemaKind is the kind of TOML value that a Go type is loaded from.
type schemaKind int

const (
	kindScalar      schemaKind = iota // A string, an int or a bool.
	kindSelfParsing                   // A single value that the type's UnmarshalText reads.
	kindStruct                        // A table with fixed keys.
	kindMap                           // A table whose keys the user chooses.
	kindList                          // An array, or tables with double brackets.
)

// schema says what may stand under one key of a file.
type schema struct {
	kind   schemaKind
	goType reflect.Type

	// fields holds the schema for each key of a struct. It is nil for the other kinds.
	fields map[string]*schema

	// element is the schema of the values of a map or a list. It is nil for the other kinds.
	element *schema
}

// schemaOf derives the schema from the Go type that a value is loaded into.
func schemaOf(goType reflect.Type) *schema {
	if goType.Kind() == reflect.Pointer {
		goType = goType.Elem()
	}

	textUnmarshaler := reflect.TypeFor[encoding.TextUnmarshaler]()
	if reflect.PointerTo(goType).Implements(textUnmarshaler) {
		return &schema{kind: kindSelfParsing, goType: goType}
	}

	switch goType.Kind() {
	case reflect.Struct:
		return &schema{kind: kindStruct, goType: goType, fields: fieldSchemas(goType)}
	case reflect.Map:
		return &schema{kind: kindMap, goType: goType, element: schemaOf(goType.Elem())}
	case reflect.Slice:
		return &schema{kind: kindList, goType: goType, element: schemaOf(goType.Elem())}
	default:
		return &schema{kind: kindScalar, goType: goType}
	}
}

// fieldSchemas returns the schema for each key of a struct and of the structs that it embeds.
func fieldSchemas(structType reflect.Type) map[string]*schema {
	fields := map[string]*schema{}
	for _, field := range reflect.VisibleFields(structType) {
		key := tomlKey(field)
		if key != "" {
			fields[key] = schemaOf(field.Type)
		}
	}
	return fields
}

// tomlKey returns the key that sets a field. It is empty if the field has no toml tag, or the tag
// "-", since a file cannot set such a field.
func tomlKey(field reflect.StructField) string {
	key, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
	return strings.TrimPrefix(key, "-")
}

// isTable reports whether the value is written as a table with single brackets.
func (s *schema) isTable() bool {
	return s.kind == kindStruct || s.kind == kindMap
}

// isTableList reports whether the value is written as tables with double brackets.
func (s *schema) isTableList() bool {
	return s.kind == kindList && s.element.isTable()
}

// checkScalar checks a value that is neither an array nor a table.
func (s *schema) checkScalar(value *unstable.Node) error {
	if s.kind == kindSelfParsing {
		scratch := reflect.New(s.goType).Interface().(encoding.TextUnmarshaler)
		return scratch.UnmarshalText(value.Data)
	}
	if s.acceptsScalar(value.Kind) {
		return nil
	}

	got := string(value.Data)
	if value.Kind == unstable.String {
		got = Quote(got)
	}
	return fmt.Errorf("expected %s, got %.60s", s.expected(), got)
}

// acceptsScalar reports whether a TOML value of this kind can be loaded into the schema's Go type.
func (s *schema) acceptsScalar(kind unstable.Kind) bool {
	switch s.goType.Kind() {
	case reflect.String:
		return kind == unstable.String
	case reflect.Bool:
		return kind == unstable.Bool
	case reflect.Int:
		return kind == unstable.Integer
	default:
		return false
	}
}

// expected describes what the user has to write, to follow the word "expected" in an error.
func (s *schema) expected() string {
	switch {
	case s.kind == kindSelfParsing:
		return "a single value"
	case s.isTable():
		return "a table"
	case s.isTableList():
		return "tables with double brackets"
	case s.kind == kindList:
		return `a list such as ["a", "b"]`
	case s.goType.Kind() == reflect.Int:
		return "a whole number without quotes"
	case s.goType.Kind() == reflect.Bool:
		return "true or false without quotes"
	default:
		return "text in quotes"
	}
}
