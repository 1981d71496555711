package protocol_test

import (
	"context"
	"encoding/binary"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/protocol"
)

// The tests of a whole bus are of two kinds. Those that wait for a timeout or measure a pause use
// a fakeGateway and a fake clock. Those of the transports use real ptys and sockets, with timeouts
// that the speed of the machine cannot decide: see patient and hasty.

func TestMain(m *testing.M) {
	goleak.VerifyTestMain(m)
}

// read returns a read of input registers.
func read(address uint16, count int) protocol.Request {
	return protocol.Request{Function: protocol.ReadInput, Address: address, Count: count}
}

// write returns a write, with the function that suits the number of values.
func write(address uint16, values ...uint16) protocol.Request {
	if len(values) > 1 {
		return protocol.Request{Function: protocol.WriteMultiple, Address: address, Values: values}
	}
	return protocol.Request{Function: protocol.WriteSingle, Address: address, Values: values}
}

// isWrite reports whether a slave has been asked to write one register.
func isWrite(r *slave.Request) bool {
	return protocol.Function(r.PDU[0]) == protocol.WriteSingle
}

// addressOf returns the first register that a read asks for.
func addressOf(r *slave.Request) uint16 {
	address, _, _ := sim.ReadOf(r.PDU)
	return address
}

// soundReply returns the frame with which a sound slave replies. Each of its registers holds its
// own address, and it confirms any write.
func soundReply(r *slave.Request) []byte {
	function := r.PDU[0]
	switch protocol.Function(function) {
	case protocol.ReportID:
		return r.Frames([]byte{function, 4, 0xE9, 4, 0, 1})
	case protocol.ReadStatus:
		return r.Frames([]byte{function, 0x2A})
	case protocol.WriteSingle, protocol.WriteMultiple:
		return r.Frames(r.PDU[:5]) // the function, the address, and the value or count
	}

	address, count, _ := sim.ReadOf(r.PDU)
	pdu := []byte{function, byte(2 * count)}
	for i := range uint16(count) {
		pdu = binary.BigEndian.AppendUint16(pdu, address+i)
	}
	return r.Frames(pdu)
}

// exceptionReply returns the frame that refuses a request.
func exceptionReply(r *slave.Request, code protocol.Exception) []byte {
	return r.Frames(sim.Refusal(r.PDU, code))
}

// damagedReply returns the sound reply with one bit inverted. In RTU and ASCII that spoils the
// checksum, and in Modbus TCP the protocol ID.
func damagedReply(r *slave.Request) []byte {
	frame := soundReply(r)
	frame[3] ^= 1
	return frame
}

// echoOf returns the frame of the request itself.
func echoOf(r *slave.Request) []byte {
	return r.Frames(r.PDU)
}

// soundSlave answers every request at once.
func soundSlave(_ context.Context, r *slave.Request) {
	r.Send(soundReply(r))
}

// silentSlave answers nothing.
func silentSlave(context.Context, *slave.Request) {}

// onlySlave1 is a bus on which slave 1 is sound, and all others are absent.
func onlySlave1(_ context.Context, r *slave.Request) {
	if r.Slave == 1 {
		r.Send(soundReply(r))
	}
}

// requireRead reads two registers, and checks that they hold what a sound slave has there.
func requireRead(t *testing.T, client *protocol.Client, address uint16) {
	t.Helper()
	data, err := client.Read(t.Context(), nil, read(address, 2))
	require.NoError(t, err)
	require.Equal(t, []uint16{address, address + 1}, protocol.Words(data))
}

// readError reads two registers, and returns only the error.
func readError(t *testing.T, client *protocol.Client, address uint16) error {
	t.Helper()
	_, err := client.Read(t.Context(), nil, read(address, 2))
	return err
}

// collectWarnings returns a channel that gets the handle's warnings.
func collectWarnings(bus *protocol.Bus) <-chan string {
	warnings := make(chan string, 10)
	bus.SetWarn(func(message string) { warnings <- message })
	return warnings
}
