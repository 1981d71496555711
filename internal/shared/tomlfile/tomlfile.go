// Package tomlfile loads the TOML files that users write: forgiving about how
// a file was saved, strict about what it says, and naming the line of each error.
package tomlfile

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/wattline/wattline/internal/shared/textfile"
)

// Limits, well above real use.
const (
	maxDepth = 16
	// maxKeys bounds one table, since the decoder's search for repeated keys is quadratic.
	maxKeys = 2000
)

// Error is a mistake in a file.
type Error struct {
	Path string
	// Line is 0 if the mistake is that something is missing from the whole file.
	Line    int
	Problem string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.Path + ": " + e.Problem
	}
	return fmt.Sprintf("%s:%d: %s", e.Path, e.Line, e.Problem)
}

// File knows where each key of a loaded file stands. Keys are paths such as "inputs.lovato[0].meter[2].name".
type File struct {
	path    string
	text    []byte
	offsets map[string]int
}

// Options adapt loading to one kind of file.
type Options struct {
	// Env looks up the variables of ${NAME}. If it is nil, such text stays as it is.
	Env func(name string) (string, bool)
	// Hint may explain an unknown key in a table, whose path comes without indexes.
	Hint func(table, key string) string
}

// Load reads the file at path into dst.
func Load[T any](path string, dst *T, o Options) (*File, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, text, dst, o)
}

// Parse is [Load] for UTF-8 text that is at hand.
func Parse[T any](path string, text []byte, dst *T, o Options) (*File, error) {
	f := &File{path: path, text: text, offsets: map[string]int{}}
	expanded, err := f.expand(o.Env)
	if err != nil {
		return nil, err
	}
	f.text = expanded
	checked, err := f.index(schemaOf(reflect.TypeFor[T]()), o.Hint)
	if err != nil {
		return nil, err
	}
	if err := toml.NewDecoder(bytes.NewReader(checked)).DisallowUnknownFields().Decode(dst); err != nil {
		line := 0
		if located, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ = located.Position()
		}
		return nil, &Error{path, line, strings.TrimPrefix(err.Error(), "toml: ")}
	}
	return f, nil
}

// Has reports whether the file sets the key.
func (f *File) Has(key string) bool {
	_, ok := f.offsets[key]
	return ok
}

// Error places a problem on the key's line or, if the file lacks the key, on that of its table.
func (f *File) Error(key, problem string) error {
	for key != "" {
		if offset, ok := f.offsets[key]; ok {
			return f.errorAt(offset, problem)
		}
		key = key[:max(0, strings.LastIndexAny(key, ".["))]
	}
	return &Error{Path: f.path, Problem: problem}
}

func (f *File) errorAt(offset int, problem string) error {
	return &Error{f.path, 1 + bytes.Count(f.text[:offset], []byte("\n")), problem}
}

// Fill sets the fields of dst, which was loaded from the table of that key, to
// their defaults where the file is silent. A zero that the user wrote stays.
func Fill[T any](f *File, table string, dst *T, defaults T) {
	from, to := reflect.ValueOf(defaults), reflect.ValueOf(dst).Elem()
	for _, field := range reflect.VisibleFields(to.Type()) {
		if name := tomlKey(field); name != "" && !f.Has(table+"."+name) {
			to.FieldByIndex(field.Index).Set(from.FieldByIndex(field.Index))
		}
	}
}

// Quote returns text as a TOML string that loads as that text, whatever the environment.
func Quote(text string) string {
	var quoted strings.Builder
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			quoted.WriteString(`\` + string(r))
		case r < ' ' || r == 0x7F || r == '$':
			fmt.Fprintf(&quoted, `\u%04X`, r)
		default:
			quoted.WriteRune(r)
		}
	}
	return `"` + quoted.String() + `"`
}
