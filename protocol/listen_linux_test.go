package protocol_test

import (
	"context"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// dialInPort is a bus that listens on a loopback port.
type dialInPort struct {
	t       *testing.T
	address string
	mode    protocol.Mode
	// options have a timeout that a test can wait out. The handle bus has a patient one.
	options  protocol.Options
	bus      *protocol.Bus
	warnings <-chan string
}

func listenOnLoopback(t *testing.T, transport rig.Transport) *dialInPort {
	t.Helper()
	address := rig.FreeAddress(t)
	options := transport.Options("listen://" + address)
	options.AllowFrom = []string{"127.0.0.0/31"}

	bus := rig.Open(t, patient(options))
	warnings := collectWarnings(bus)
	require.NoError(t, bus.Listen(t.Context()))
	return &dialInPort{t: t, address: address, mode: transport.Mode, options: options, bus: bus, warnings: warnings}
}

// dialFrom connects from one of the loopback addresses, until the test ends.
func (p *dialInPort) dialFrom(localIP string) net.Conn {
	p.t.Helper()
	dialer := net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(localIP)}}
	conn, err := dialer.DialContext(p.t.Context(), "tcp", p.address)
	require.NoError(p.t, err)
	p.t.Cleanup(func() { _ = conn.Close() })

	require.NoError(p.t, conn.SetDeadline(time.Now().Add(time.Minute)))
	return conn
}

// awaitAccepted returns once the port has accepted all connections so far. It dials from an address
// that is not allowed, and waits to be closed, since connections are accepted in order.
func (p *dialInPort) awaitAccepted() {
	p.t.Helper()
	requireClosedByPeer(p.t, p.dialFrom("127.0.0.2"))
}

// dialDevice lets a device with the given handler dial in.
func (p *dialInPort) dialDevice(handler slave.Handler) {
	p.t.Helper()
	device := slave.New(p.mode, handler)
	p.t.Cleanup(device.Close)
	device.Serve(p.dialFrom("127.0.0.1"))
	p.awaitAccepted()
}

// warningsAfterClose closes the bus, and returns its warnings, apart from that of awaitAccepted.
func (p *dialInPort) warningsAfterClose() []string {
	p.bus.Close()
	var warnings []string
	for len(p.warnings) > 0 {
		warning := <-p.warnings
		if !strings.Contains(warning, "127.0.0.2 is closed") {
			warnings = append(warnings, warning)
		}
	}
	return warnings
}

func requireClosedByPeer(t *testing.T, conn net.Conn) {
	t.Helper()
	_, err := conn.Read(make([]byte, 1))
	require.ErrorIs(t, err, io.EOF)
}

// losingSlave is a sound slave 1 that first ignores the given number of requests.
func losingSlave(toLose *atomic.Int32) slave.Handler {
	return func(ctx context.Context, r *slave.Request) {
		if toLose.Add(-1) < 0 {
			onlySlave1(ctx, r)
		}
	}
}

// wrongDevice is a second device, whose replies fail requireRead.
func wrongDevice(_ context.Context, r *slave.Request) {
	r.Send(foreignReply(r, 2))
}

func TestDeviceDialsIn(t *testing.T) {
	onRealTransports(t, autoSockets, func(t *testing.T, transport rig.Transport) {
		port := listenOnLoopback(t, transport)
		port.dialDevice(soundSlave)
		if transport.Mode == protocol.RTU {
			detectFraming(t, port.options) // The first guess is Modbus TCP.
		}

		requireRead(t, port.bus.Client(1), 1)
		require.Contains(t, <-port.warnings, "127.0.0.2 is closed, since allow_from")
	})
}

func TestPortCheckDoesNotDisturbTheDevice(t *testing.T) {
	port := listenOnLoopback(t, rig.TCP)
	checkPort := func() {
		require.NoError(t, port.dialFrom("127.0.0.1").Close())
		port.awaitAccepted()
	}

	checkPort()
	port.dialDevice(soundSlave)
	client := port.bus.Client(1)
	requireRead(t, client, 1)
	epoch := client.Epoch()

	for address := range uint16(20) {
		checkPort()
		requireRead(t, client, address)
	}
	require.Equal(t, epoch, client.Epoch())
	require.Empty(t, port.warningsAfterClose())
}

func TestSecondDeviceIsTurnedAway(t *testing.T) {
	port := listenOnLoopback(t, rig.TCP)
	port.dialDevice(soundSlave)
	second := port.dialFrom("127.0.0.1")
	port.awaitAccepted()

	requireRead(t, port.bus.Client(1), 1)

	requireClosedByPeer(t, second)
	client := port.bus.Client(1)
	requireRead(t, client, 1)
	require.True(t, client.SawSecondDevice())
	require.Regexp(t, "two devices are dialling in: a connection from 127.0.0.1", port.warningsAfterClose())
}

func TestSecondDeviceDoesNotTakeOverWhileTheFirstAnswers(t *testing.T) {
	port := listenOnLoopback(t, rig.TCP)
	var toLose atomic.Int32
	port.dialDevice(losingSlave(&toLose))
	client := port.bus.Client(1)
	requireRead(t, client, 1)

	hastyOptions := hasty(port.options)
	hastyOptions.Retries = 0
	hastyBus := rig.Open(t, hastyOptions)

	// One frame is lost, and a dead meter behind the same gateway is polled three times.
	port.dialDevice(wrongDevice)
	toLose.Store(1)
	require.ErrorIs(t, readError(t, hastyBus.Client(1), 1), protocol.ErrTimeout)
	for range 3 {
		require.ErrorIs(t, readError(t, hastyBus.Client(2), 1), protocol.ErrTimeout)
	}

	requireRead(t, client, 1)
}

func TestNewConnectionReplacesOneThatNoLongerAnswers(t *testing.T) {
	port := listenOnLoopback(t, rig.TCP)
	var toLose atomic.Int32
	port.dialDevice(losingSlave(&toLose))
	requireRead(t, port.bus.Client(1), 1)

	client := rig.Open(t, port.options).Client(1)
	requireRead(t, client, 1)
	epoch := client.Epoch()

	toLose.Store(1000)
	port.dialDevice(soundSlave)
	requireRead(t, client, 2)

	require.NotEqual(t, epoch, client.Epoch(), "it may be another meter")
}

func TestTurnAwayGivesTheNextConnectionItsTurn(t *testing.T) {
	port := listenOnLoopback(t, rig.TCP)
	port.dialDevice(wrongDevice)
	require.NoError(t, port.bus.Connect(t.Context()))
	port.dialDevice(soundSlave)

	require.NoError(t, port.bus.TurnAway(t.Context()))

	requireRead(t, port.bus.Client(1), 1)
}

func TestWaitingConnectionsAreBounded(t *testing.T) {
	const maxWaiting = 8
	port := listenOnLoopback(t, rig.TCP)

	oldest := port.dialFrom("127.0.0.1")
	for range maxWaiting {
		port.dialFrom("127.0.0.1")
	}
	requireClosedByPeer(t, oldest)
}

func TestListeningPortInUse(t *testing.T) {
	taken := rig.TCP.Start(t, silentSlave)
	options := rig.TCP.Options(strings.Replace(taken.Controller, "tcp:", "listen:", 1))
	options.AllowFrom = []string{"127.0.0.1"}
	require.ErrorIs(t, rig.Open(t, options).Listen(t.Context()), protocol.ErrInUse)
}
