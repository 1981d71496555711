package sim_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

func TestAnswer(t *testing.T) {
	tests := []struct {
		name    string
		model   string
		request string
		want    string
	}{
		{name: "identity of a Lovato meter", model: "DMED330", request: "11", want: "11 04 E9 04 00 01"},
		{name: "identity with no known code", model: "DMED301", request: "11", want: "11 04 FE 04 00 01"},
		{name: "identity of an IME meter", model: "CONTOD4PD", request: "03 0300 0001", want: "03 02 0077"},
		{name: "status", model: "DMED330", request: "07", want: "07 00"},
		{name: "spare registers", model: "CONTOD4PD", request: "03 100C 0002", want: "03 04 0000 0000"},

		{name: "no status", model: "DMK22", request: "07", want: "87 01"},
		{name: "no function 17", model: "CONTOD4PD", request: "11", want: "91 01"},
		{name: "no function 04", model: "CONTOD4PD", request: "04 1000 0002", want: "84 01"},
		{name: "no function 06", model: "CONTOD4PD", request: "06 00C8 0001", want: "86 01"},
		{name: "no coils", model: "DMED330", request: "01 0000 0001", want: "81 01"},

		{name: "an address that does not exist", model: "DMED330", request: "04 0100 0002", want: "84 02"},
		{name: "a read past the end of a table", model: "DMED330", request: "04 0047 0004", want: "84 02"},
		{name: "an address of the other function", model: "CE4DF3DT", request: "03 5039 0001", want: "83 02"},

		{name: "a request that is cut short", model: "DMED330", request: "04 0001", want: "84 03"},
		{name: "a read of nothing", model: "DMED330", request: "04 0001 0000", want: "84 03"},
		{name: "a read of 81 registers", model: "DMED330", request: "04 0001 0051", want: "84 03"},
		{name: "a write that lacks a value", model: "DMED320", request: "10 5003 0002 04 0006", want: "90 03"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			m := rig.Meter(t, 1, test.model)

			reply := m.Answer(rig.Bytes(t, test.request), protocol.RTU)

			require.Equal(t, rig.Bytes(t, test.want), reply)
		})
	}
}

func TestReadLimitIsLowerInASCII(t *testing.T) {
	m := rig.Meter(t, 1, "DMED330")
	const count = 72
	request := lovatoRequest(protocol.ReadInput, voltageL1Address, count)

	require.Len(t, m.Answer(request, protocol.RTU), 2+2*count)
	require.Equal(t, rig.Bytes(t, "84 03"), m.Answer(request, protocol.ASCII))
}

// Later firmware of the DMG700 has its energies in four registers from 1B20H. The first had them in
// two registers from 1A20H.
func TestOldFirmwareLacksLaterRegisters(t *testing.T) {
	const oldEnergyAddress = 0x1A20
	current := rig.Meter(t, 1, "DMG700", sim.Idle)
	old := rig.Meter(t, 1, "DMG700", sim.OldFirmware)

	request := lovatoRequest(protocol.ReadInput, importedEnergyAddress, 4)
	require.Equal(t, rig.Bytes(t, "84 02"), old.Answer(request, protocol.RTU))
	require.Positive(t, readNumber(t, old, oldEnergyAddress, 2))

	require.Equal(t, readNumber(t, current, importedEnergyAddress, 4), readNumber(t, current, oldEnergyAddress, 2))
}

func TestEveryFieldOfEveryModelCanBeRead(t *testing.T) {
	for _, vendor := range catalog.Vendors() {
		for _, model := range vendor.Models {
			t.Run(model.Name, func(t *testing.T) {
				m := sim.NewMeter(1, vendor, model, sim.Healthy)

				for _, row := range model.Rows {
					request := readRequestOf(vendor, row)
					reply := m.Answer(request, protocol.RTU)
					require.Equal(t, []byte{request[0], byte(2 * row.Type.Words())}, reply[:2], row.Field)
				}
			})
		}
	}
}

// readRequestOf returns the PDU that reads the registers of one row.
func readRequestOf(vendor *meter.Vendor, row meter.Row) []byte {
	function := vendor.Function
	if row.Function != 0 {
		function = row.Function
	}
	address := vendor.Wire(row.Address)
	return []byte{byte(function), byte(address >> 8), byte(address), 0, byte(row.Type.Words())}
}

func TestReadOf(t *testing.T) {
	tests := []struct {
		name      string
		request   string
		wantCount int
		wantOK    bool
	}{
		{name: "holding registers", request: "03 1234 0001", wantCount: 1, wantOK: true},
		{name: "the most input registers", request: "04 1234 007D", wantCount: 125, wantOK: true},
		{name: "too many", request: "04 1234 007E"},
		{name: "none", request: "04 1234 0000"},
		{name: "cut short", request: "04 1234"},
		{name: "a write", request: "06 1234 0001"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			address, count, ok := sim.ReadOf(rig.Bytes(t, test.request))

			require.Equal(t, test.wantOK, ok)
			if ok {
				require.Equal(t, uint16(0x1234), address)
				require.Equal(t, test.wantCount, count)
			}
		})
	}
}
