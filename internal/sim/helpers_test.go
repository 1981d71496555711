package sim_test

import (
	"encoding/binary"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/protocol"
)

// These are printed addresses of the DMED meters.
const (
	voltageL1Address     = 0x0002 // V/100, followed by L2 and L3
	currentL1Address     = 0x0008 // A/10000, followed by L2 and L3
	voltageL1L2Address   = 0x000E // V/100
	activePowerL1Address = 0x0014 // W/100, followed by L2 and L3
	reactiveL1Address    = 0x001A // var/100
	apparentL1Address    = 0x0020 // VA/100
	powerFactorL1Address = 0x0026 // 1/10000
	activePowerAddress   = 0x003A // W/100

	highestVoltageL1Address = 0x0400
	lowestVoltageL1Address  = 0x0600

	// The energies take four registers each, in kWh/100.
	importedEnergyAddress = 0x1B20
	exportedEnergyAddress = 0x1B24
	partialEnergyAddress  = 0x1B34
	tariff1EnergyAddress  = 0x1B48
	tariff2EnergyAddress  = 0x1B5C

	wiringResultAddress = 0x1F20
	rebootAddress       = 0x2F01
	saveAddress         = 0x2F03
	commandAddress      = 0x2FF0
	setTariffAddress    = 0x4200
)

// lovatoRequest returns the PDU of a request that has an address and one more word. Lovato prints
// each address one higher than it is on the wire.
func lovatoRequest(function protocol.Function, address, word uint16) []byte {
	pdu := []byte{byte(function)}
	pdu = binary.BigEndian.AppendUint16(pdu, address-1)
	return binary.BigEndian.AppendUint16(pdu, word)
}

// readNumber returns the unsigned number in some registers of a Lovato meter.
func readNumber(t *testing.T, m *sim.Meter, address, wordCount uint16) uint64 {
	t.Helper()

	reply := m.Answer(lovatoRequest(protocol.ReadInput, address, wordCount), protocol.RTU)
	require.Equal(t, []byte{byte(protocol.ReadInput), byte(2 * wordCount)}, reply[:2])

	var number uint64
	for _, b := range reply[2:] {
		number = number<<8 | uint64(b)
	}
	return number
}

// readScaled returns the signed number in two registers of a Lovato meter, over a divisor.
func readScaled(t *testing.T, m *sim.Meter, address uint16, divisor float64) float64 {
	t.Helper()
	return float64(int32(readNumber(t, m, address, 2))) / divisor
}

// readKWh returns an energy counter of a DMED meter.
func readKWh(t *testing.T, m *sim.Meter, address uint16) float64 {
	t.Helper()
	return float64(readNumber(t, m, address, 4)) / 100
}

// write writes one register of a Lovato meter, and checks that the request is echoed.
func write(t *testing.T, m *sim.Meter, address, value uint16) {
	t.Helper()

	request := lovatoRequest(protocol.WriteSingle, address, value)
	require.Equal(t, request, m.Answer(request, protocol.RTU))
}

// writeAndRestart writes one register of a Lovato meter, and checks that no reply comes.
func writeAndRestart(t *testing.T, m *sim.Meter, address, value uint16) {
	t.Helper()

	request := lovatoRequest(protocol.WriteSingle, address, value)
	require.Nil(t, m.Answer(request, protocol.RTU))
}
