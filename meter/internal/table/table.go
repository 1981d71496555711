// Package table lets a register table be written as the manual prints it.
package table

import (
	"fmt"
	"slices"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// Rows is a part of a model's register table. Its methods return changed copies, so that several
// models can be built from the same part.
type Rows []meter.Row

// These exponents say what a register counts, in the unit of its field. A voltage in Hundredths
// counts 0.01 V, and an energy in Thousandths counts 0.001 kWh.
const (
	Tens           = 1
	Ones           = 0
	Tenths         = -1
	Hundredths     = -2
	Thousandths    = -3
	TenThousandths = -4
)

// Row returns the row of a plain number. The address is the one that the manual prints, and the
// field's value is the register's integer times 10^exponent.
func Row(address uint16, valueType protocol.Type, exponent int, field string) meter.Row {
	return meter.Row{Address: address, Type: valueType, Exponent: exponent, Field: field}
}

// Numbers are the numbers that a manual gives to a run of similar things, such as inputs 9 to 16.
type Numbers struct {
	First, Last int
}

// Numbered returns the numbers from first to last, both included.
func Numbered(first, last int) Numbers {
	return Numbers{First: first, Last: last}
}

// Series returns the rows that a manual abbreviates with "...": one for each of the numbers, at
// consecutive addresses. The template is the first row, with "%d" in its field where the number
// goes.
func Series(template meter.Row, numbers Numbers) Rows {
	var rows Rows
	address := template.Address
	for number := numbers.First; number <= numbers.Last; number++ {
		row := template
		row.Address = address
		row.Field = fmt.Sprintf(template.Field, number)
		rows = append(rows, row)

		address += uint16(template.Type.Words())
	}
	return rows
}

// Flags returns a [Series] of one-word flags, each of which is true unless its word is zero.
func Flags(address uint16, fieldFormat string, numbers Numbers) Rows {
	template := meter.Row{Address: address, Type: protocol.Uint16, Field: fieldFormat, Mask: meter.AnyBit}
	return Series(template, numbers)
}

// Join returns the rows of all parts, in the given order.
func Join(parts ...Rows) Rows {
	return slices.Concat(parts...)
}

// With returns the rows with change applied to each.
func (rows Rows) With(change func(*meter.Row)) Rows {
	changed := slices.Clone(rows)
	for i := range changed {
		change(&changed[i])
	}
	return changed
}

// In returns the rows, each assigned to the given group and marked as coming from the given source.
// A row that already has a less reliable source keeps that one.
func (rows Rows) In(group meter.Group, source meter.Source) Rows {
	grouped := rows.With(func(row *meter.Row) { row.Group = group })
	return grouped.RestingOn(source)
}

// RestingOn returns the rows with the given source. A row that already has a less reliable source
// keeps that one.
func (rows Rows) RestingOn(source meter.Source) Rows {
	// The sources are ordered from the most reliable to the least, so max picks the less reliable.
	return rows.With(func(row *meter.Row) { row.Source = max(row.Source, source) })
}

// Moved returns the rows with offset added to each address.
func (rows Rows) Moved(offset uint16) Rows {
	return rows.With(func(row *meter.Row) { row.Address += offset })
}

// WithSuffix returns the rows with suffix added to the name of each field.
func (rows Rows) WithSuffix(suffix string) Rows {
	return rows.With(func(row *meter.Row) { row.Field += suffix })
}

// Without returns the rows other than those of the given fields.
func (rows Rows) Without(fields ...string) Rows {
	var kept Rows
	for _, row := range rows {
		if !slices.Contains(fields, row.Field) {
			kept = append(kept, row)
		}
	}
	return kept
}
