package share

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// The slaves of a sharedLine.
const (
	promptSlave = 1
	lateSlave   = 2 // It answers after one and a half timeouts.
	absentSlave = 9
)

// longTimeout is for the tests that never wait it out.
const longTimeout = 30 * time.Second

// noReplyPDU is the answer to a read of holding registers that the slave has left unanswered.
var noReplyPDU = []byte{0x83, 0x0B}

// sharedLine is a line with two slaves, and a share in front of it.
type sharedLine struct {
	bus *protocol.Bus
	// address is the host:port of the share.
	address string
	// writes counts the requests on the line that are no reads.
	writes atomic.Int32
}

func newSharedLine(t testing.TB, transport rig.Transport, timeout time.Duration) *sharedLine {
	line := &sharedLine{}
	options := transport.Serve(t, func(_ context.Context, r *slave.Request) {
		frame := r.Frames(line.replyTo(r.PDU))
		switch r.Slave {
		case promptSlave:
			r.Send(frame)
		case lateSlave:
			conn := r.Conn
			time.AfterFunc(timeout*3/2, func() { _, _ = conn.Write(frame) })
		}
	})
	options.Timeout = protocol.Duration(timeout)

	line.bus = rig.Open(t, options)
	line.address = serveOnFreePort(t, line.bus, options)
	return line
}

// replyTo returns a slave's reply to a request.
func (line *sharedLine) replyTo(pdu []byte) []byte {
	switch protocol.Function(pdu[0]) {
	case protocol.ReadStatus:
		return []byte{pdu[0], 9}
	case protocol.ReportID:
		return []byte{pdu[0], 1, 9}
	case protocol.ReadCoils, protocol.ReadDiscrete:
		bits := int(binary.BigEndian.Uint16(pdu[3:]))
		return dataReply(pdu, (bits+7)/8)
	case protocol.ReadHolding, protocol.ReadInput:
		registers := int(binary.BigEndian.Uint16(pdu[3:]))
		return dataReply(pdu, 2*registers)
	default:
		line.writes.Add(1)
		return []byte{pdu[0], 1, 9}
	}
}

// dataReply answers a read with size bytes, which all equal the low byte of its address. It refuses
// the addresses from 0xEE00 to 0xEEFF.
func dataReply(pdu []byte, size int) []byte {
	function, addressHigh, addressLow := pdu[0], pdu[1], pdu[2]
	if addressHigh == 0xEE {
		return sim.Refusal(pdu, protocol.IllegalAddress)
	}
	data := bytes.Repeat([]byte{addressLow}, size)
	return append([]byte{function, byte(size)}, data...)
}

// serveOnFreePort shares the bus on loopback until the test ends, and returns the share's host:port.
func serveOnFreePort(t testing.TB, bus *protocol.Bus, options protocol.Options) string {
	t.Helper()
	config, err := Parse("tcp://127.0.0.1:5020", &options)
	require.NoError(t, err)
	config.Address = "127.0.0.1:0" // Parse does not accept port 0.

	server, err := config.Serve(bus, func(string) {})
	require.NoError(t, err)
	t.Cleanup(server.Close)
	return strings.TrimPrefix(server.Controller, "tcp://")
}

// dial connects a client to a share, until the test ends.
func dial(t testing.TB, address string) *net.TCPConn {
	t.Helper()
	var dialer net.Dialer
	conn, err := dialer.DialContext(t.Context(), "tcp", address)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	require.NoError(t, conn.SetDeadline(time.Now().Add(time.Minute)))

	socket, ok := conn.(*net.TCPConn)
	require.True(t, ok)
	return socket
}

// ask sends a request, and returns the PDU of its reply. It returns nil if the share closes the
// connection, or if the reply's header does not match the request.
func ask(conn net.Conn, slaveID byte, pdu []byte) []byte {
	if _, err := conn.Write(requestFrame(slaveID, pdu)); err != nil {
		return nil
	}
	return readReply(conn, slaveID)
}

// transaction is the transaction ID of every request that the tests send.
const transaction = 0xBEEF

func requestFrame(slaveID byte, pdu []byte) []byte {
	request := protocol.Frame{Transaction: transaction, Slave: slaveID, PDU: pdu}
	return request.Append(nil, protocol.TCP)
}

// readReply is the second half of ask.
func readReply(conn net.Conn, slaveID byte) []byte {
	var header struct {
		Transaction, Protocol, Length uint16
		Unit                          byte
	}
	if err := binary.Read(conn, binary.BigEndian, &header); err != nil {
		return nil
	}
	if header.Transaction != transaction || header.Unit != slaveID {
		return nil
	}

	reply := make([]byte, header.Length-1) // The length includes the unit.
	if _, err := io.ReadFull(conn, reply); err != nil {
		return nil
	}
	return reply
}
