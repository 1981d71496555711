package meter_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/lovato"
	"github.com/wattline/wattline/protocol"
)

func TestModelNames(t *testing.T) {
	tests := []struct {
		spelling string
		want     string
	}{
		{spelling: "DME D330", want: "DMED330"},
		{spelling: "dmed330", want: "DMED330"},
		{spelling: "DMK52", want: "DMK22"},
		{spelling: "ce4dt06", want: "CONTOD4PD"},
		{spelling: "CONTO D4-Pd", want: "CONTOD4PD"},
	}
	for _, test := range tests {
		t.Run(test.spelling, func(t *testing.T) {
			require.Equal(t, test.want, modelNamed(t, test.spelling).Name)
		})
	}
}

func TestSpecialModelNames(t *testing.T) {
	vendor := lovato.Vendor()

	for _, name := range []string{"", "Auto"} {
		model, err := vendor.Model(name)
		require.NoError(t, err)
		require.Nil(t, model)
	}

	model, err := vendor.Model("generic")
	require.NoError(t, err)
	require.Same(t, meter.Generic, model)

	_, err = vendor.Model("DMX1")
	require.ErrorContains(t, err, `unknown Lovato model "DMX1"; expected auto, DMED310T2, `)
}

func TestReadLimit(t *testing.T) {
	lowerInASCII := &meter.Model{Limit: 80, ASCIILimit: 60}
	require.Equal(t, 80, lowerInASCII.ReadLimit(protocol.RTU))
	require.Equal(t, 60, lowerInASCII.ReadLimit(protocol.ASCII))

	sameInASCII := &meter.Model{Limit: 50}
	require.Equal(t, 50, sameInASCII.ReadLimit(protocol.ASCII))
}

func TestCoarsestStep(t *testing.T) {
	require.InDelta(t, 0.1, modelNamed(t, "DMK22").CoarsestStep("active_energy_import"), 1e-12)
	require.InDelta(t, 100, modelNamed(t, "NEMO96HD").CoarsestStep("active_energy_import"), 1e-12)
	require.Zero(t, modelNamed(t, "DMK22").CoarsestStep("active_energy_export"))
}

func TestRowOnOlderFirmware(t *testing.T) {
	tests := []struct {
		name string
		row  meter.Row
		want *meter.Row
	}{
		{
			name: "no older row",
			row:  meter.Row{Address: 8, Type: protocol.Uint64},
			want: nil,
		},
		{
			name: "a fallback has two words in the same unit",
			row:  meter.Row{Address: 8, Type: protocol.Uint64, Exponent: -2, Fallback: 4},
			want: &meter.Row{Address: 4, Type: protocol.Uint32, Exponent: -2},
		},
		{
			name: "an older row takes the group of the newer one",
			row:  meter.Row{Address: 8, Group: meter.Partial, Older: &meter.Row{Address: 4, Exponent: -1}},
			want: &meter.Row{Address: 4, Exponent: -1, Group: meter.Partial},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, test.row.OnOlderFirmware())
		})
	}
}
