// Package rig is for tests: peers on real ptys and sockets that misbehave on demand.
package rig

import (
	"encoding/hex"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/protocol"
)

// Transport is a framing on a kind of connection.
type Transport struct {
	// Name is the value of transmission_mode.
	Name   string
	Mode   protocol.Mode
	Serial bool
}

// The transports.
var (
	RTU          = Transport{"RTU", protocol.RTU, true}
	ASCII        = Transport{"ASCII", protocol.ASCII, true}
	TCP          = Transport{"TCP", protocol.TCP, false}
	RTUOverTCP   = Transport{"RTUoverTCP", protocol.RTU, false}
	ASCIIOverTCP = Transport{"ASCIIoverTCP", protocol.ASCII, false}
	Transports   = []Transport{RTU, ASCII, TCP, RTUOverTCP, ASCIIOverTCP}
)

// Timeout is short enough to wait out often, and long enough for a busy machine.
const Timeout = 250 * time.Millisecond

// Start serves on a new pty or loopback port until the test ends.
func (tr Transport) Start(t testing.TB, handler slave.Handler) *slave.Server {
	t.Helper()
	server := slave.New(tr.Mode, handler)
	t.Cleanup(server.Close)
	if tr.Serial {
		require.NoError(t, server.OpenPTY())
	} else {
		require.NoError(t, server.Listen("127.0.0.1:0"))
	}
	return server
}

// Serve is Start, and returns the options that lead to the server.
func (tr Transport) Serve(t testing.TB, handler slave.Handler) protocol.Options {
	t.Helper()
	return tr.Options(tr.Start(t, handler).Controller)
}

// FreeAddress returns a loopback host:port on which nothing listens.
func FreeAddress(t testing.TB) string {
	server := TCP.Start(t, nil)
	server.Close()
	return strings.TrimPrefix(server.Controller, "tcp://")
}

// Options returns those for a quick line.
func (tr Transport) Options(controller string) protocol.Options {
	o := protocol.DefaultOptions()
	o.Controller, o.TransmissionMode, o.BaudRate, o.Timeout = controller, tr.Name, 115200, protocol.Duration(Timeout)
	return o
}

// Open returns a bus that is closed when the test ends.
func Open(t testing.TB, o protocol.Options) *protocol.Bus {
	t.Helper()
	bus, err := protocol.Open(o)
	require.NoError(t, err)
	t.Cleanup(bus.Close)
	return bus
}

// Meter returns a simulated meter, by default a healthy one.
func Meter(t testing.TB, address byte, model string, condition ...sim.Condition) *sim.Meter {
	t.Helper()
	vendor, m, err := catalog.Find(model)
	require.NoError(t, err)
	return sim.NewMeter(address, vendor, m, append(condition, sim.Healthy)[0])
}

// Bytes decodes hexadecimal with spaces.
func Bytes(t testing.TB, text string) []byte {
	t.Helper()
	data, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	require.NoError(t, err)
	return data
}

// Group runs subtests that mostly wait, more of them at once than there are processors.
type Group struct {
	t       *testing.T
	slots   chan struct{}
	running sync.WaitGroup
}

// Together calls add, and waits for the subtests that it has started.
func Together(t *testing.T, add func(*Group)) {
	t.Helper()
	g := &Group{t: t, slots: make(chan struct{}, 24)}
	add(g)
	g.running.Wait()
}

// Run starts a subtest.
func (g *Group) Run(name string, test func(*testing.T)) {
	g.slots <- struct{}{}
	g.running.Go(func() {
		defer func() { <-g.slots }()
		g.t.Run(name, test)
	})
}
