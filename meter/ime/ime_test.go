package ime_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/ime"
	"github.com/wattline/wattline/protocol"
)

func TestWireAddressIsThePrintedOne(t *testing.T) {
	want := protocol.Request{Function: protocol.ReadHolding, Address: 0x101C, Count: 2}
	require.Equal(t, want, ime.Vendor().Read(0x101C, 2))
}

func TestIdentityIsTheWordAt0x0300(t *testing.T) {
	vendor := ime.Vendor()

	require.Equal(t, []byte{3, 0x03, 0x00, 0, 1}, vendor.Identity.AppendPDU(nil))
	require.Equal(t, meter.Identity{Code: 0x1101}, vendor.ParseIdentity([]byte{0x11, 0x01}))
}

// The words of a NEMO 96HD are its current ratio, and its voltage ratio in tenths. K is the product
// of the two ratios.
func TestShiftsFollowTheTransformerRatio(t *testing.T) {
	unknown := meter.Shifts{NoPower: true, NoEnergy: true}

	tests := []struct {
		name  string
		model string
		words []uint16
		want  meter.Shifts
	}{
		{name: "K is 1", model: "NEMO96HD", words: []uint16{1, 10}, want: meter.Shifts{}},
		{name: "K is 9.9", model: "NEMO96HD", words: []uint16{9, 11}, want: meter.Shifts{}},
		{name: "K is 10", model: "NEMO96HD", words: []uint16{10, 10}, want: meter.Shifts{Energy: 1}},
		{name: "K is 100", model: "NEMO96HD", words: []uint16{20, 50}, want: meter.Shifts{Energy: 2}},
		{name: "K is 4999", model: "NEMO96HD", words: []uint16{4999, 10}, want: meter.Shifts{Energy: 3}},
		{name: "K is 5000", model: "NEMO96HD", words: []uint16{5000, 10}, want: meter.Shifts{Power: 2, Energy: 3}},
		{name: "K is 100,000", model: "NEMO96HD", words: []uint16{1000, 1000}, want: meter.Shifts{Power: 2, Energy: 5}},
		{
			name:  "K is 1,000,000",
			model: "NEMO96HD",
			words: []uint16{10000, 1000},
			want:  meter.Shifts{Power: 2, Energy: 6, NoEnergy: true},
		},
		{name: "a ratio is 0", model: "NEMO96HD", words: []uint16{0, 10}, want: unknown},
		{name: "a ratio has no value", model: "NEMO96HD", words: []uint16{1, 0xFFFF}, want: unknown},
		{name: "K is 4999", model: "EMDX3", words: []uint16{4999}, want: meter.Shifts{Energy: 3}},
		{name: "K is 5000", model: "EMDX3", words: []uint16{5000}, want: meter.Shifts{Power: 2, Energy: 3}},
		{name: "direct", model: "CE4DF3DT", words: []uint16{1}, want: meter.Shifts{}},
		{name: "with transformers", model: "CE4DF3DT", words: []uint16{40}, want: meter.Shifts{Sibling: true}},
	}
	for _, test := range tests {
		t.Run(test.model+"/"+test.name, func(t *testing.T) {
			scaling := modelNamed(t, test.model).Scaling
			require.Equal(t, len(test.words), scaling.Count)

			got := scaling.Shifts(test.words)

			needsReason := got.NoPower || got.NoEnergy || got.Sibling
			require.Equal(t, needsReason, got.Reason != "")
			got.Reason = ""
			require.Equal(t, test.want, got)
		})
	}
}

func TestResets(t *testing.T) {
	tests := []struct {
		model      string
		address    uint16
		keyAddress uint16
		key        uint16
		bitsByName map[string]uint16
	}{
		{
			model:   "CONTOD4PD",
			address: 0xC8,
			bitsByName: map[string]uint16{
				"reset-partial-active-energy":   0x01,
				"reset-partial-reactive-energy": 0x02,
				"reset-partial-energy":          0x03,
				"reset-max-demand":              0x10,
				"reset-max-demand-t2":           0x20,
			},
		},
		{
			model:      "NEMO96HD",
			address:    0x2400,
			keyAddress: 0x2700,
			key:        0x5AA5,
			bitsByName: map[string]uint16{
				"reset-total-hours":             0b0000001,
				"reset-max-demand":              0b0001010,
				"reset-hi":                      0b0000100,
				"reset-lo":                      0b0010000,
				"reset-hi-lo":                   0b0010100,
				"reset-partial-active-energy":   0b0100000,
				"reset-partial-reactive-energy": 0b1000000,
				"reset-partial-energy":          0b1100000,
			},
		},
	}
	for _, test := range tests {
		t.Run(test.model, func(t *testing.T) {
			commands := modelNamed(t, test.model).Commands
			require.Len(t, commands, len(test.bitsByName))

			for _, command := range commands {
				require.Equal(t, protocol.WriteMultiple, command.Function)
				require.Equal(t, test.address, command.Address)
				require.Equal(t, test.keyAddress, command.KeyAddress)
				require.Equal(t, test.key, command.Key)
				require.Equal(t, []uint16{test.bitsByName[command.Name]}, command.Values, command.Name)
			}
		})
	}
}
