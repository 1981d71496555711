package meter_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/ime"
	"github.com/wattline/wattline/protocol"
)

func TestRowIsDecoded(t *testing.T) {
	tests := []struct {
		name      string
		row       meter.Row
		registers string
		want      float64
		wantFlag  bool
		isLeftOut bool
	}{
		{name: "exponent", row: meter.Row{Type: protocol.Uint32, Exponent: -2}, registers: "0000 59D8", want: 230},
		{name: "factor", row: meter.Row{Type: protocol.Uint16, Factor: 60}, registers: "0005", want: 300},
		{name: "no value", row: meter.Row{Type: protocol.Uint32}, registers: "FFFF FFFF", isLeftOut: true},
		{name: "plus", row: meter.Row{Type: protocol.Uint16, Sign: 2}, registers: "0007 0001 0000", want: 7},
		{name: "minus", row: meter.Row{Type: protocol.Uint16, Sign: 2}, registers: "0007 0000 0001", want: -7},
		{name: "bad sign", row: meter.Row{Type: protocol.Uint16, Sign: 1}, registers: "0007 0002", isLeftOut: true},
		{name: "at the bound", row: meter.Row{Type: protocol.Int16, Bound: 1}, registers: "FFFF", want: -1},
		{name: "beyond the bound", row: meter.Row{Type: protocol.Int16, Bound: 1}, registers: "FFFE", isLeftOut: true},
		{name: "bit set", row: meter.Row{Type: protocol.Uint16, Mask: 2}, registers: "0006", want: 1, wantFlag: true},
		{name: "bit clear", row: meter.Row{Type: protocol.Uint16, Mask: 2}, registers: "0005", wantFlag: true},
		{
			name:      "any bit of a long value",
			row:       meter.Row{Type: protocol.Uint32, Mask: meter.AnyBit},
			registers: "0001 0000",
			want:      1,
			wantFlag:  true,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			data := rig.Bytes(t, test.registers)
			reply := append([]byte{byte(protocol.ReadHolding), byte(len(data))}, data...)
			bus := &meter.FakeBus{Answer: func([]byte) []byte { return reply }}

			row := test.row
			row.Field = "own"
			options := meter.Options{Model: meter.Generic, Custom: []meter.Row{row}}
			reader, err := meter.NewReaderOnFakeBus(bus, ime.Vendor(), options)
			require.NoError(t, err)

			reading, err := reader.Read(t.Context(), time.Now(), nil)
			require.NoError(t, err)

			if test.isLeftOut {
				require.Empty(t, reading.Values)
				return
			}
			want := meter.Value{Field: "own", Number: test.want, Group: meter.Custom, Flag: test.wantFlag}
			require.Equal(t, []meter.Value{want}, reading.Values)
		})
	}
}

func TestCustomRowReplacesAField(t *testing.T) {
	twiceTheFrequency := meter.Row{Field: "frequency", Address: 0x32, Type: protocol.Uint32, Factor: 2, Exponent: -3}
	f := newFixture(t, "DMED330", meter.Options{Custom: []meter.Row{twiceTheFrequency}})

	fields, _ := f.poll()

	require.Len(t, fields, dmed330Fields)
	require.InDelta(t, 100, fields["frequency"], 0.2)
}

func TestValueBeyondItsBoundIsWarnedOfOnce(t *testing.T) {
	f := newFixture(t, "DMK22", meter.Options{})
	inThousandths := rig.Bytes(t, "0000 03D4") // In hundredths, 980 is a power factor of 9.8.
	f.editReplies(rig.Meter(t, 1, "DMK22"), overwriteAt(0x003C-1, inThousandths))

	fields, warnings := f.poll()
	require.NotContains(t, fields, "power_factor_l1")
	require.Len(t, warnings, 1)

	fields, warnings = f.poll()
	require.NotContains(t, fields, "power_factor_l1")
	require.Empty(t, warnings)
}

func TestValueCountsOnlyWhileItsVoidWordIsZero(t *testing.T) {
	const wireVoidWordOfMath2 = 0x2811 - 1
	options := meter.Options{Groups: []meter.Group{meter.Counters}}

	t.Run("the word is set", func(t *testing.T) {
		f := newFixture(t, "DMECD", options)
		f.editReplies(rig.Meter(t, 1, "DMECD"), overwriteAt(wireVoidWordOfMath2, []byte{0, 1}))

		fields, _ := f.poll()
		require.Len(t, fields, 15)
		require.NotContains(t, fields, "math_2")
	})

	t.Run("the word is refused", func(t *testing.T) {
		f := newFixture(t, "DMECD", options)
		f.refuseReads(protocol.IllegalAddress, func(registers protocol.Span) bool {
			return covers(registers, wireVoidWordOfMath2)
		})

		// The first poll finds the refusal, and the second has a plan without the word.
		for range 2 {
			fields, _ := f.poll()
			require.Len(t, fields, 15)
			require.NotContains(t, fields, "math_2")
		}
	})
}
