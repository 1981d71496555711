package table_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
	"github.com/wattline/wattline/protocol"
)

func TestSeriesStepsByTheLengthOfItsType(t *testing.T) {
	got := table.Series(table.Row(0x0300, protocol.Int64, -2, "math_%d"), table.Numbered(2, 4))

	require.Equal(t, table.Rows{
		{Address: 0x0300, Type: protocol.Int64, Exponent: -2, Field: "math_2"},
		{Address: 0x0304, Type: protocol.Int64, Exponent: -2, Field: "math_3"},
		{Address: 0x0308, Type: protocol.Int64, Exponent: -2, Field: "math_4"},
	}, got)
}

func TestSeriesMayBeEmpty(t *testing.T) {
	require.Empty(t, table.Series(table.Row(0x0300, protocol.Int64, 0, "math_%d"), table.Numbered(1, 0)))
}

func TestFlags(t *testing.T) {
	require.Equal(t, table.Rows{
		{Address: 0x2150, Type: protocol.Uint16, Field: "input_9", Mask: meter.AnyBit},
		{Address: 0x2151, Type: protocol.Uint16, Field: "input_10", Mask: meter.AnyBit},
	}, table.Flags(0x2150, "input_%d", table.Numbered(9, 10)))
}

func twoRows() table.Rows {
	return table.Rows{
		{Address: 2, Field: "a"},
		{Address: 4, Field: "b", Source: meter.Inferred},
	}
}

func TestMethodsReturnChangedCopies(t *testing.T) {
	tests := []struct {
		name   string
		change func(table.Rows) table.Rows
		want   table.Rows
	}{
		{
			name:   "In keeps the less reliable source",
			change: func(rows table.Rows) table.Rows { return rows.In(meter.Max, meter.Transcribed) },
			want: table.Rows{
				{Address: 2, Field: "a", Group: meter.Max, Source: meter.Transcribed},
				{Address: 4, Field: "b", Group: meter.Max, Source: meter.Inferred},
			},
		},
		{
			name:   "Moved",
			change: func(rows table.Rows) table.Rows { return rows.Moved(0x100) },
			want: table.Rows{
				{Address: 0x102, Field: "a"},
				{Address: 0x104, Field: "b", Source: meter.Inferred},
			},
		},
		{
			name:   "WithSuffix",
			change: func(rows table.Rows) table.Rows { return rows.WithSuffix("_max") },
			want: table.Rows{
				{Address: 2, Field: "a_max"},
				{Address: 4, Field: "b_max", Source: meter.Inferred},
			},
		},
		{
			name:   "Without",
			change: func(rows table.Rows) table.Rows { return rows.Without("a") },
			want: table.Rows{
				{Address: 4, Field: "b", Source: meter.Inferred},
			},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			rows := twoRows()

			require.Equal(t, test.want, test.change(rows))
			require.Equal(t, twoRows(), rows, "the original has changed")
		})
	}
}
