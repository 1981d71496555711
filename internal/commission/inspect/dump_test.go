package inspect

import (
	"encoding/binary"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// answerWithAddresses answers a read as a device would in which each register holds its wire address.
func answerWithAddresses(request []byte) ([]byte, bool) {
	address, count, isRead := sim.ReadOf(request)

	reply := []byte{request[0], byte(2 * count)}
	for offset := range uint16(count) {
		reply = binary.BigEndian.AppendUint16(reply, address+offset)
	}
	return reply, isRead
}

func TestTakeDumpSplitsAtMultiplesOfFourRegisters(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slave := rig.NewSocket(rig.Meter(t, 1, "DMED330"))
		slave.Override(answerWithAddresses)
		d := connect(t, slave)
		d.Model = &meter.Model{Limit: 7}
		slave.Asked() // This forgets the identity request.

		// Lovato's manuals count addresses from 1, and the wire counts from 0.
		dump, err := TakeDump(t.Context(), d, 0x11, 10)
		require.NoError(t, err)

		wantRegisters := []uint16{0x10, 0x11, 0x12, 0x13, 0x14, 0x15, 0x16, 0x17, 0x18, 0x19}
		require.Equal(t, Dump{Address: 0x11, Registers: wantRegisters}, dump)

		wantRequests := [][]byte{
			rig.Bytes(t, "04 0010 0004"),
			rig.Bytes(t, "04 0014 0004"),
			rig.Bytes(t, "04 0018 0002"),
		}
		require.Equal(t, wantRequests, slave.Asked())
	})
}

func TestTakeDumpReportsARefusal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := connect(t, rig.Meter(t, 1, "DMED330"))

		_, err := TakeDump(t.Context(), d, 0xF000, 2)
		require.ErrorIs(t, err, protocol.IllegalAddress)
	})
}

func TestDumpFormats(t *testing.T) {
	dump := Dump{Address: 0x16, Registers: []uint16{1, 0xFB00}}

	wantTable := lines(
		"Address  Hex     Unsigned  Signed",
		"0x0016   0x0001         1       1",
		"0x0017   0xFB00     64256   -1280",
	)
	require.Equal(t, wantTable, dump.Table(0))

	line, err := dump.JSON()
	require.NoError(t, err)
	require.Equal(t, `{"address":22,"registers":[1,64256]}`+"\n", line)
}
