package protocol_test

import (
	"context"
	"net"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// detectFraming reads with a short timeout until the bus has found its framing. A wrong guess has
// to time out, and on a busy machine the right one may do so too.
func detectFraming(t *testing.T, options protocol.Options) {
	t.Helper()
	bus := rig.Open(t, options)
	for range 20 {
		_ = readError(t, bus.Client(1), 10) // Only its effect on the framing matters.
		if bus.Timing().Mode != protocol.Auto {
			return
		}
	}
	require.Fail(t, "the framing was not found")
}

// serveLossyUDP is a sound slave whose replies come once, twice and not at all, in turn. It returns
// when the socket is closed.
func serveLossyUDP(socket net.PacketConn, mode protocol.Mode) {
	buf := make([]byte, 300)
	for datagram := 1; ; datagram++ {
		size, peer, err := socket.ReadFrom(buf)
		if err != nil {
			return
		}
		frame, _, ok := protocol.ScanRequest(mode, buf[:size])
		if !ok {
			continue
		}

		reply := soundReply(&slave.Request{Frame: frame, Mode: mode})
		copies := datagram % 3
		for range copies {
			_, _ = socket.WriteTo(reply, peer) // A failure is one more lost datagram.
		}
	}
}

func TestUDP(t *testing.T) {
	t.Parallel()
	onRealTransports(t, autoSockets, func(t *testing.T, transport rig.Transport) {
		socket, err := new(net.ListenConfig).ListenPacket(t.Context(), "udp", "127.0.0.1:0")
		require.NoError(t, err)
		var serving sync.WaitGroup
		serving.Go(func() { serveLossyUDP(socket, transport.Mode) })
		defer serving.Wait()
		defer func() { require.NoError(t, socket.Close()) }()

		options := transport.Options("udp://" + socket.LocalAddr().String())
		options.Retries = 10
		client := rig.Open(t, options).Client(1)
		detectFraming(t, options)
		for address := range uint16(4) {
			requireRead(t, client, address)
		}
	})
}

// A pty's driver takes no parity.
func TestPortThatLacksParityIsNamed(t *testing.T) {
	options := hasty(rig.RTU.Serve(t, silentSlave))
	options.Parity = "E"
	options.Retries = 0
	bus := rig.Open(t, options)
	warnings := collectWarnings(bus)

	err := readError(t, bus.Client(1), 1)
	require.ErrorContains(t, err, "the port runs at 115200 8N1, since its driver does not take the parity")
	require.Len(t, warnings, 1)
}

// A pty's driver has no RS-485 mode.
func TestPortThatLacksRS485IsNamed(t *testing.T) {
	options := rig.RTU.Serve(t, soundSlave)
	options.RS485 = &protocol.RS485{}
	client := rig.Open(t, options).Client(1)
	require.ErrorContains(t, readError(t, client, 1), "the port has no RS-485 mode")
}

// openPort opens a port as another program would, until the test ends, and returns the descriptor.
func openPort(t *testing.T, name string) int {
	t.Helper()
	fd, err := unix.Open(name, unix.O_RDWR|unix.O_NOCTTY, 0)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, unix.Close(fd)) })
	return fd
}

func TestLockedPortIsInUse(t *testing.T) {
	options := rig.RTU.Serve(t, soundSlave)
	require.NoError(t, unix.Flock(openPort(t, options.Controller), unix.LOCK_EX))

	err := rig.Open(t, options).Connect(t.Context())
	require.ErrorIs(t, err, protocol.ErrConnect)
	require.ErrorIs(t, err, protocol.ErrInUse)
}

func TestChangedSettingsAreSetAgain(t *testing.T) {
	t.Parallel()
	// The slave understands only requests that are sent at its own speed.
	var port atomic.Int32
	options := rig.RTU.Serve(t, func(_ context.Context, r *slave.Request) {
		termios, err := unix.IoctlGetTermios(int(port.Load()), unix.TCGETS)
		if err == nil && termios.Cflag&unix.CBAUD == unix.B115200 {
			r.Send(soundReply(r))
		}
	})
	options.Retries = 10
	fd := openPort(t, options.Controller)
	port.Store(int32(fd))

	bus := rig.Open(t, options)
	warnings := collectWarnings(bus)
	requireRead(t, rig.Open(t, patient(options)).Client(1), 1)

	termios, err := unix.IoctlGetTermios(fd, unix.TCGETS)
	require.NoError(t, err)
	termios.Cflag &^= unix.CBAUD
	termios.Cflag |= unix.B9600
	require.NoError(t, unix.IoctlSetTermios(fd, unix.TCSETS, termios))

	requireRead(t, bus.Client(1), 2)
	require.Regexp(t, "now 9600 8N1; they are set to 115200 8N1 again$", <-warnings)
}

func TestUDPGatewayThatRepliesToAFixedPort(t *testing.T) {
	t.Parallel()
	gateway, err := new(net.ListenConfig).ListenPacket(t.Context(), "udp", "127.0.0.1:0")
	require.NoError(t, err)
	defer func() { require.NoError(t, gateway.Close()) }()

	// Its replies go to another port, so the client sees a socket that takes requests and is silent.
	options := hasty(autoTCP.Options("udp://" + gateway.LocalAddr().String()))
	err = readError(t, rig.Open(t, options).Client(1), 1)

	require.ErrorIs(t, err, protocol.ErrTimeout)
	require.ErrorContains(t, err, "not to a fixed port")
}
