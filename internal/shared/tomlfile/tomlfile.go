// Package tomlfile loads the TOML files that users write. It is forgiving about how a file was
// saved, strict about what the file says, and names the line of each error.
//
// Start reading at [Parse], which has three steps:
//
//  1. Replace the environment variables in the text (expand.go).
//  2. Check each key and value against the schema, and note where each key stands (index.go). The
//     schema is derived from the Go type that the file is loaded into (schema.go). The advice in
//     the errors of this step comes from hints.go.
//  3. Decode the text with the TOML library.
//
// A key path names one key of a file, with an index for each list on the way, as in
// "inputs.lovato[0].meter[2].name". The keys of a struct are in lower case in a key path, however
// the file spells them.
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

// These limits bound the work on a file. They are well above real use.
const (
	// maxDepth is how deeply brackets and braces may be nested.
	maxDepth = 16

	// maxKeys is the most keys in a table whose keys the user chooses. The decoder's search for
	// repeated keys takes quadratic time.
	maxKeys = 2000

	// maxSeparators is the most commas and dots outside strings and comments. The parser holds a whole
	// list or dotted key before any of it can be checked, and takes about 100 bytes for each part.
	maxSeparators = 2_000_000

	// maxListedTables is the most tables in all the lists of a file. Even an empty one is decoded into
	// a whole struct.
	maxListedTables = 500_000
)

// Error is a mistake in a file.
type Error struct {
	// Path is the path of the file.
	Path string

	// Line counts from 1. It is 0 if the mistake is that the whole file lacks something.
	Line int

	Problem string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.Path + ": " + e.Problem
	}
	return fmt.Sprintf("%s:%d: %s", e.Path, e.Line, e.Problem)
}

// File knows where each key of a loaded file stands, so that later checks can name its line.
type File struct {
	path string
	text []byte

	// offsets maps each key path to the offset in text at which the key first appears.
	offsets map[string]int
}

// Options adapt loading to one kind of file.
type Options struct {
	// Env looks up the variable of each ${NAME} in the file. If it is nil, such text stays as it is.
	Env func(name string) (string, bool)

	// Hint may explain an unknown key, or return "" for the usual advice. It gets the key path of
	// the table without indexes, and the key in lower case. Hint may be nil.
	Hint func(table, key string) string
}

// Load reads the file at path into dst, which points to a struct. A mistake in the TOML gives an
// [*Error].
func Load(path string, dst any, options Options) (*File, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, text, dst, options)
}

// Parse is like [Load], for UTF-8 text that has been read already. It uses path only in errors.
func Parse(path string, text []byte, dst any, options Options) (*File, error) {
	file := &File{path: path, text: text, offsets: map[string]int{}}

	expanded, err := file.expand(options.Env)
	if err != nil {
		return nil, err
	}
	file.text = expanded

	root := schemaOf(reflect.TypeOf(dst))
	decodable, err := file.index(root, options.Hint)
	if err != nil {
		return nil, err
	}

	decoder := toml.NewDecoder(bytes.NewReader(decodable)).DisallowUnknownFields()
	if err := decoder.Decode(dst); err != nil {
		return nil, file.decodeError(err)
	}
	return file, nil
}

// decodeError converts an error of the TOML library's decoder to an [*Error].
func (f *File) decodeError(err error) error {
	line := 0
	located, hasPosition := errors.AsType[*toml.DecodeError](err)
	if hasPosition {
		line, _ = located.Position()
	}

	problem := strings.TrimPrefix(err.Error(), "toml: ")
	return &Error{Path: f.path, Line: line, Problem: problem}
}

// Text returns the text of the file, with its variables filled in. Parsing that text without
// [Options.Env] gives the same values again.
func (f *File) Text() string {
	return string(f.text)
}

// Has reports whether the file sets the key that has this key path.
func (f *File) Has(keyPath string) bool {
	_, found := f.offsets[keyPath]
	return found
}

// Error returns an [*Error] that places the problem on the line of a key. If the file lacks the
// key, it takes the line of the nearest table around it.
func (f *File) Error(keyPath, problem string) error {
	for keyPath != "" {
		offset, found := f.offsets[keyPath]
		if found {
			return f.errorAt(offset, problem)
		}
		keyPath = parentPath(keyPath)
	}
	return &Error{Path: f.path, Problem: problem}
}

// errorAt returns an [*Error] for the line that holds the byte at offset.
func (f *File) errorAt(offset int, problem string) error {
	line := 1 + bytes.Count(f.text[:offset], []byte("\n"))
	return &Error{Path: f.path, Line: line, Problem: problem}
}

// Fill copies from defaults each field of the struct dst that the file does not set. The struct
// must have been loaded from the table at the key path tablePath. A zero that the user wrote stays.
func Fill[T any](file *File, tablePath string, dst *T, defaults T) {
	source := reflect.ValueOf(defaults)
	target := reflect.ValueOf(dst).Elem()

	for _, field := range reflect.VisibleFields(target.Type()) {
		key := tomlKey(field)
		if key == "" || file.Has(tablePath+"."+key) {
			continue
		}
		target.FieldByIndex(field.Index).Set(source.FieldByIndex(field.Index))
	}
}

// Quote returns a TOML string that loads as exactly this text. It escapes dollar signs too, so that
// no part of the text is taken for an environment variable.
func Quote(text string) string {
	return `"` + escape(text) + `"`
}

// escape returns text as it has to be written between double quotes.
func escape(text string) string {
	const deleteCharacter = 0x7F

	var escaped strings.Builder
	for _, r := range text {
		isControl := r < ' ' || r == deleteCharacter
		switch {
		case r == '"' || r == '\\':
			escaped.WriteByte('\\')
			escaped.WriteRune(r)
		case isControl || r == '$':
			fmt.Fprintf(&escaped, `\u%04X`, r)
		default:
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}
