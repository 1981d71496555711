package sim_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// These are printed addresses of parameters of the DMED320, from Table 8 of the DME manual.
const (
	ctPrimaryAddress    = 0x5000 // P01.01 is from 1 to 10000.
	ratedVoltageAddress = 0x5004 // P01.03 is from 49 to 500000, in two words.
	slaveIDAddress      = 0x5300 // P07.01
)

// saveDMED320 makes a DMED320 save its parameters and restart.
func saveDMED320(t *testing.T, m *sim.Meter) {
	t.Helper()
	writeAndRestart(t, m, saveAddress, 4)
}

func TestParametersStartAtTheirMinimum(t *testing.T) {
	m := rig.Meter(t, 7, "DMED320")

	require.EqualValues(t, 1, readNumber(t, m, ctPrimaryAddress, 1))
	require.EqualValues(t, 49, readNumber(t, m, ratedVoltageAddress, 2))
	require.EqualValues(t, 7, readNumber(t, m, slaveIDAddress, 1))
}

func TestWritesToParametersAreChecked(t *testing.T) {
	// The addresses are those on the wire. P05.04, at 5205H, is from -9999 to 9999.
	tests := []struct {
		name    string
		request string
		want    string
	}{
		{name: "the maximum", request: "06 4FFF 2710", want: "06 4FFF 2710"},
		{name: "above the maximum", request: "06 4FFF 2711", want: "86 03"},
		{name: "below the minimum", request: "06 4FFF 0000", want: "86 03"},
		{name: "a negative minimum", request: "06 5205 D8F1", want: "06 5205 D8F1"},
		{name: "below a negative minimum", request: "06 5205 D8F0", want: "86 03"},
		{name: "two words", request: "10 5003 0002 04 0007 A120", want: "10 5003 0002"},
		{name: "above the maximum of two words", request: "10 5003 0002 04 0007 A121", want: "90 03"},
		{name: "only the first of two words", request: "06 5003 0064", want: "86 03"},
		{name: "only the second of two words", request: "06 5004 0064", want: "86 02"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			m := rig.Meter(t, 1, "DMED320")

			reply := m.Answer(rig.Bytes(t, test.request), protocol.RTU)

			require.Equal(t, rig.Bytes(t, test.want), reply)
		})
	}
}

func TestOnlySavedParametersOutlastARestart(t *testing.T) {
	m := rig.Meter(t, 1, "DMED320")
	write(t, m, ctPrimaryAddress, 200)
	saveDMED320(t, m)

	write(t, m, ctPrimaryAddress, 300)
	require.EqualValues(t, 300, readNumber(t, m, ctPrimaryAddress, 1))

	writeAndRestart(t, m, rebootAddress, 1)
	require.EqualValues(t, 200, readNumber(t, m, ctPrimaryAddress, 1))
}

func TestMeterKeepsItsOwnBackup(t *testing.T) {
	m := rig.Meter(t, 1, "DMED320")
	write(t, m, ctPrimaryAddress, 200)
	saveDMED320(t, m)
	write(t, m, commandAddress, backupParameters)

	write(t, m, commandAddress, resetParameters)
	require.EqualValues(t, 1, readNumber(t, m, ctPrimaryAddress, 1))

	write(t, m, commandAddress, restoreParameters)
	require.EqualValues(t, 200, readNumber(t, m, ctPrimaryAddress, 1))
}

func TestMeterMovesToItsNewAddressOnSaving(t *testing.T) {
	m := rig.Meter(t, 1, "DMED320")

	write(t, m, slaveIDAddress, 5)
	require.EqualValues(t, 1, m.Address())

	saveDMED320(t, m)
	require.EqualValues(t, 5, m.Address())
}

func TestSelectedParametersShareAnAddress(t *testing.T) {
	const (
		menuAddress   = 0x5000
		numberAddress = 0x5002
		valueAddress  = 0x5004
	)
	m := rig.Meter(t, 1, "DMED330")

	unselected := m.Answer(lovatoRequest(protocol.ReadInput, valueAddress, 1), protocol.RTU)
	require.Equal(t, rig.Bytes(t, "84 02"), unselected)

	write(t, m, menuAddress, 2)
	write(t, m, numberAddress, 1)
	write(t, m, valueAddress, 3)

	write(t, m, numberAddress, 2)
	write(t, m, valueAddress, 40)
	require.EqualValues(t, 40, readNumber(t, m, valueAddress, 1))

	write(t, m, numberAddress, 1)
	require.EqualValues(t, 3, readNumber(t, m, valueAddress, 1))
}
