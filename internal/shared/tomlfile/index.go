package tomlfile

import (
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// indexer walks a file once. It checks each key and value against the schema, and records the
// offset of each key in the [File].
type indexer struct {
	file *File
	root *schema
	hint func(table, key string) string

	// sizes counts, by key path, the keys of each map and the elements of each list so far.
	sizes map[string]int

	// listedTables counts the tables in all lists so far.
	listedTables int

	// unquoted holds, in the order of the file, the self-parsing values that have no quotes.
	unquoted []textRange
}

// textRange is the bytes of a file's text from start up to, but not including, end.
type textRange struct{ start, end int }

// location is a key of the file, or an element of a list, together with what may stand there.
type location struct {
	schema *schema
	path   string

	// offset is where the key or element stands in the text, for the line number of an error.
	offset int
}

// index checks the file against the root schema, fills f.offsets, and returns the text to decode.
//
// In that text every self-parsing value has quotes, so that the decoder hands it to UnmarshalText
// as it was written. Otherwise the decoder would refuse a date, and would take a duration of 2 for
// two nanoseconds.
func (f *File) index(root *schema, hint func(table, key string) string) ([]byte, error) {
	x := indexer{file: f, root: root, hint: hint, sizes: map[string]int{}}

	var parser unstable.Parser
	parser.Reset(f.text)

	// An expression is either a key with its value, or a header that starts another table.
	currentTable := location{schema: root}
	for parser.NextExpression() {
		expression := parser.Expression()

		var err error
		if expression.Kind == unstable.KeyValue {
			err = x.checkKeyValue(currentTable, expression)
		} else {
			currentTable, err = x.openTable(expression)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := parser.Error(); err != nil {
		return nil, f.syntaxError(err)
	}

	return addQuotes(f.text, x.unquoted), nil
}

// addQuotes returns a copy of text in which each of the ranges stands in double quotes.
func addQuotes(text []byte, ranges []textRange) []byte {
	var quoted []byte
	copied := 0
	for _, value := range ranges {
		quoted = append(quoted, text[copied:value.start]...)
		quoted = append(quoted, '"')
		quoted = append(quoted, text[value.start:value.end]...)
		quoted = append(quoted, '"')
		copied = value.end
	}
	return append(quoted, text[copied:]...)
}

// openTable checks a [table] or [[table]] header, and returns the table that it starts.
func (x *indexer) openTable(header *unstable.Node) (location, error) {
	target, err := x.followKey(location{schema: x.root}, header.Key())
	if err != nil {
		return location{}, err
	}

	hasDoubleBrackets := header.Kind == unstable.ArrayTable
	if hasDoubleBrackets && target.schema.isTableList() {
		return x.addElement(target, target.offset)
	}
	if !hasDoubleBrackets && target.schema.isTable() {
		return target, nil
	}

	name := withoutIndexes(target.path)
	var problem string
	switch {
	case target.schema.isTable():
		problem = fmt.Sprintf("write [%s] with single brackets", name)
	case target.schema.isTableList():
		problem = fmt.Sprintf("write [[%s]] with double brackets", name)
	default:
		problem = fmt.Sprintf("%s is no table; expected %s", name, target.schema.expected())
	}
	return location{}, x.file.errorAt(target.offset, problem)
}

// addElement counts one more element of a list, which stands at offset, and returns it.
func (x *indexer) addElement(list location, offset int) (location, error) {
	element := location{
		schema: list.schema.element,
		path:   elementPath(list.path, x.sizes[list.path]),
		offset: offset,
	}
	x.sizes[list.path]++

	if element.schema.isTable() {
		x.file.offsets[element.path] = offset
		x.listedTables++
	}
	if x.listedTables > maxListedTables {
		problem := fmt.Sprintf("the lists of the file have more tables than the limit of %d", maxListedTables)
		return location{}, x.file.errorAt(offset, problem)
	}
	return element, nil
}

// followKey goes from a table along the parts of a dotted key, such as a.b.c, and returns the
// location of the last part.
func (x *indexer) followKey(table location, parts unstable.Iterator) (location, error) {
	current := table
	for parts.Next() {
		key := string(parts.Node().Data)
		offset := int(parts.Node().Raw.Offset)

		var err error
		if current.schema.isTableList() {
			// A key below a list of tables belongs to the latest of those tables.
			current, err = x.latestElement(current, offset)
			if err != nil {
				return location{}, err
			}
		}

		current, err = x.enterKey(current, key, offset)
		if err != nil {
			return location{}, err
		}
	}
	return current, nil
}

// latestElement returns the last table so far of a list of tables, for the key at offset.
func (x *indexer) latestElement(list location, offset int) (location, error) {
	size := x.sizes[list.path]
	if size == 0 {
		problem := fmt.Sprintf("a [[%s]] line must come before this one", withoutIndexes(list.path))
		return location{}, x.file.errorAt(offset, problem)
	}

	return location{
		schema: list.schema.element,
		path:   elementPath(list.path, size-1),
		offset: offset,
	}, nil
}

// enterKey returns the location of one key in a table, and records where the key first appears.
func (x *indexer) enterKey(table location, key string, offset int) (location, error) {
	entry := location{offset: offset}

	if table.schema.kind == kindMap {
		x.sizes[table.path]++
		if x.sizes[table.path] > maxKeys {
			problem := fmt.Sprintf("the table has more than the limit of %d keys", maxKeys)
			return location{}, x.file.errorAt(offset, problem)
		}
		entry.schema = table.schema.element
		entry.path = joinPath(table.path, key)
	} else {
		// The decoder takes the keys of a struct in any letter case.
		fieldKey := strings.ToLower(key)
		entry.schema = table.schema.fields[fieldKey]
		entry.path = joinPath(table.path, fieldKey)
	}

	if entry.schema == nil {
		return location{}, x.file.errorAt(offset, x.explainUnknownKey(table, key))
	}
	if !x.file.Has(entry.path) {
		x.file.offsets[entry.path] = offset
	}
	return entry, nil
}

// checkKeyValue checks one "key = value" of a table.
func (x *indexer) checkKeyValue(table location, keyValue *unstable.Node) error {
	entry, err := x.followKey(table, keyValue.Key())
	if err != nil {
		return err
	}

	appearedBefore := x.file.offsets[entry.path] != entry.offset
	if appearedBefore {
		return x.file.errorAt(entry.offset, lastKey(entry.path)+" is set twice")
	}
	return x.checkValue(entry, keyValue.Value())
}

// checkValue checks the value of a key or of a list element, with all that it contains.
func (x *indexer) checkValue(at location, value *unstable.Node) error {
	switch value.Kind {
	case unstable.InlineTable:
		return x.checkInlineTable(at, value)
	case unstable.Array:
		return x.checkArray(at, value)
	default:
		return x.checkScalar(at, value)
	}
}

func (x *indexer) checkInlineTable(at location, table *unstable.Node) error {
	if !at.schema.isTable() {
		return x.valueError(at, "expected "+at.schema.expected())
	}

	keyValues := table.Children()
	for keyValues.Next() {
		if err := x.checkKeyValue(at, keyValues.Node()); err != nil {
			return err
		}
	}
	return nil
}

func (x *indexer) checkArray(at location, array *unstable.Node) error {
	if at.schema.kind != kindList {
		return x.valueError(at, "expected "+at.schema.expected())
	}

	offset := at.offset
	values := array.Children()
	for values.Next() {
		value := values.Node()

		// The parser gives some kinds of value the offset 0. Those take the last offset that is known.
		offset = max(offset, int(value.Raw.Offset))

		element, err := x.addElement(at, offset)
		if err != nil {
			return err
		}
		if err := x.checkValue(element, value); err != nil {
			return err
		}
	}
	return nil
}

// checkScalar checks a single value, and notes it if it needs quotes for the decoder.
func (x *indexer) checkScalar(at location, value *unstable.Node) error {
	if err := at.schema.checkScalar(value); err != nil {
		return x.valueError(at, err.Error())
	}

	if at.schema.kind == kindSelfParsing && value.Kind != unstable.String {
		start := x.file.offsetOf(value.Data)
		x.unquoted = append(x.unquoted, textRange{start: start, end: start + len(value.Data)})
	}
	return nil
}

// valueError returns the error for a value that is wrong. It starts with the value's key.
func (x *indexer) valueError(at location, problem string) error {
	return x.file.errorAt(at.offset, lastKey(at.path)+": "+problem)
}

// offsetOf returns where a slice of f.text starts. Both slices reach to the end of the same array,
// so their capacities differ by that offset.
func (f *File) offsetOf(part []byte) int {
	return cap(f.text) - cap(part)
}
