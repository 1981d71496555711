package sim

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

func TestEncode(t *testing.T) {
	tests := []struct {
		name   string
		row    meter.Row
		number float64
		want   uint64
	}{
		{name: "hundredths, rounded", row: meter.Row{Type: protocol.Uint32, Exponent: -2}, number: 230.456, want: 23046},
		{name: "tens", row: meter.Row{Type: protocol.Uint32, Exponent: 1}, number: 1500, want: 150},
		{name: "minutes", row: meter.Row{Type: protocol.Uint16, Factor: 60}, number: 180, want: 3},
		{name: "two's complement", row: meter.Row{Type: protocol.Int64}, number: -2, want: math.MaxUint64 - 1},
		{name: "sign and magnitude", row: meter.Row{Type: protocol.SignMagnitude32}, number: -2, want: 0x8000_0002},
		{name: "the sign is elsewhere", row: meter.Row{Type: protocol.Uint32}, number: -2, want: 2},
		{name: "units and millions", row: meter.Row{Type: protocol.Pair64}, number: 3_000_007, want: 7<<32 | 3},
		{name: "a flag that is set", row: meter.Row{Type: protocol.Uint16, Mask: 0b1100}, number: 1, want: 0b0100},
		{name: "a flag that is clear", row: meter.Row{Type: protocol.Uint16, Mask: 0b1100}, number: 0, want: 0},
		{name: "no value, flagged", row: meter.Row{Type: protocol.Flagged32}, number: math.NaN(), want: 1 << 29},
		{name: "no value", row: meter.Row{Type: protocol.Int32}, number: math.NaN(), want: 0},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, encode(test.row, test.number))
		})
	}
}
