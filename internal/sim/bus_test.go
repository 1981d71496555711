package sim

import (
	"bytes"
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/protocol"
)

// fixedDevice gives the same reply to every request.
type fixedDevice struct {
	address byte
	reply   []byte
}

func (d fixedDevice) Address() byte {
	return d.address
}

func (d fixedDevice) Answer([]byte, protocol.Mode) []byte {
	return d.reply
}

// bufferConn keeps what is sent on it.
type bufferConn struct {
	bytes.Buffer
}

func (*bufferConn) Close() error {
	return nil
}

// askStatus passes an ASCII request for a slave's status to a bus, and returns what the bus sends.
func askStatus(ctx context.Context, bus slave.Handler, slaveID byte) string {
	conn := &bufferConn{}
	bus(ctx, &slave.Request{
		Frame:   protocol.Frame{Slave: slaveID, PDU: []byte{byte(protocol.ReadStatus)}},
		Mode:    protocol.ASCII,
		Arrived: time.Now(),
		Conn:    conn,
	})
	return conn.String()
}

// statusDevice answers with statusFrame. The checksum F7 is the negative of 01 + 07 + 01.
var statusDevice = fixedDevice{address: 1, reply: []byte{0x07, 0x01}}

const statusFrame = ":010701F7\r\n"

func TestBusPassesARequestToItsDevice(t *testing.T) {
	silentDevice := fixedDevice{address: 2}
	bus := Bus(Wire{}, silentDevice, statusDevice)

	require.Equal(t, statusFrame, askStatus(t.Context(), bus, 1))
	require.Empty(t, askStatus(t.Context(), bus, 2), "a silent device has answered")
	require.Empty(t, askStatus(t.Context(), bus, 3), "an absent device has answered")
}

func TestBusNeverRepliesEarly(t *testing.T) {
	const latency = 20 * time.Millisecond
	bus := Bus(Wire{Latency: latency}, statusDevice)

	start := time.Now()
	reply := askStatus(t.Context(), bus, 1)

	require.GreaterOrEqual(t, time.Since(start), latency)
	require.Equal(t, statusFrame, reply)
}

func TestBusStopsWaitingWithItsServer(t *testing.T) {
	bus := Bus(Wire{Latency: time.Hour}, statusDevice)
	ctx, stop := context.WithCancel(t.Context())
	stop()

	require.Empty(t, askStatus(ctx, bus, 1))
}

func TestExchangeTime(t *testing.T) {
	// A read of two registers has a request PDU of 5 bytes and a reply PDU of 6. At 10,000 baud a
	// character takes one millisecond.
	const requestLength, replyLength = 5, 6

	tests := []struct {
		name string
		wire Wire
		mode protocol.Mode
		want time.Duration
	}{
		{name: "no speed", wire: Wire{}, mode: protocol.RTU, want: 0},
		{name: "only latency", wire: Wire{Latency: time.Second}, mode: protocol.RTU, want: time.Second},
		{
			name: "RTU adds an address and a checksum of two bytes",
			wire: Wire{Baud: 10_000, Latency: 20 * time.Millisecond},
			mode: protocol.RTU,
			want: (8 + 20 + 9) * time.Millisecond,
		},
		{
			name: "ASCII has two characters for each byte, and three more",
			wire: Wire{Baud: 10_000},
			mode: protocol.ASCII,
			want: (17 + 19) * time.Millisecond,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, test.wire.exchangeTime(test.mode, requestLength, replyLength))
		})
	}
}
