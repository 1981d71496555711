// Package tabletest checks a model's register table against what its documents say. It is for
// tests only.
//
// The expected tables are written without package table, so that a mistake there cannot hide itself.
package tabletest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// Run is a number of values of one type and scale, which follow each other in a register table.
type Run struct {
	// Address is the printed address of the first value.
	Address  uint16
	Type     protocol.Type
	Exponent int

	// Fields holds the field of each value, with spaces between them.
	Fields string

	// Stride is the distance from one value to the next, in registers. If it is 0, they have no gap.
	Stride int
}

// Table holds the runs of each group of a model.
type Table map[meter.Group][]Run

// Numbered returns the Fields of a run whose names differ only in a number, such as "input_%d".
func Numbered(format string, first, last int) string {
	var fields []string
	for number := first; number <= last; number++ {
		fields = append(fields, fmt.Sprintf(format, number))
	}
	return strings.Join(fields, " ")
}

// Suffixed returns the Fields of a run with a suffix added to each name.
func Suffixed(fields, suffix string) string {
	return strings.Join(strings.Fields(fields), suffix+" ") + suffix
}

// RequireRows fails the test unless the model has exactly the rows of the table, in any order.
func RequireRows(t *testing.T, model *meter.Model, table Table) {
	t.Helper()

	want := map[string]string{}
	for group, runs := range table {
		for _, run := range runs {
			for _, row := range run.rows(group) {
				want[row.Field] = describe(row)
			}
		}
	}

	got := map[string]string{}
	for _, row := range model.Rows {
		got[row.Field] = describe(row)
	}

	require.Equal(t, want, got)
	require.Len(t, model.Rows, len(got), "a field has two rows")
}

// rows returns one row for each value of the run.
func (run Run) rows(group meter.Group) []meter.Row {
	stride := run.Stride
	if stride == 0 {
		stride = run.Type.Words()
	}

	var rows []meter.Row
	for i, field := range strings.Fields(run.Fields) {
		rows = append(rows, meter.Row{
			Address:  run.Address + uint16(i*stride),
			Type:     run.Type,
			Exponent: run.Exponent,
			Field:    field,
			Group:    group,
		})
	}
	return rows
}

// describe writes the parts of a row that RequireRows compares.
func describe(row meter.Row) string {
	return fmt.Sprintf("0x%04X, %v, 10^%d, group %v", row.Address, row.Type, row.Exponent, row.Group)
}

// Model returns the vendor's model of the given name, and fails the test if there is none.
func Model(t *testing.T, vendor *meter.Vendor, name string) *meter.Model {
	t.Helper()
	model, err := vendor.Model(name)
	require.NoError(t, err)
	return model
}

// Row returns the model's row for a field, and fails the test if there is none.
func Row(t *testing.T, model *meter.Model, field string) meter.Row {
	t.Helper()
	for _, row := range model.Rows {
		if row.Field == field {
			return row
		}
	}
	t.Fatalf("a %s has no field %s", model.Name, field)
	return meter.Row{}
}
