// Package rig gives tests Modbus slaves on real ptys and loopback sockets, which misbehave on demand.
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

// Transport is a Modbus framing on a serial line or on a TCP connection.
type Transport struct {
	// Name is the value of transmission_mode.
	Name   string
	Mode   protocol.Mode
	Serial bool
}

// These are the transports that Wattline supports.
var (
	RTU          = Transport{Name: "RTU", Mode: protocol.RTU, Serial: true}
	ASCII        = Transport{Name: "ASCII", Mode: protocol.ASCII, Serial: true}
	TCP          = Transport{Name: "TCP", Mode: protocol.TCP}
	RTUOverTCP   = Transport{Name: "RTUoverTCP", Mode: protocol.RTU}
	ASCIIOverTCP = Transport{Name: "ASCIIoverTCP", Mode: protocol.ASCII}
)

// Transports lists all of them.
var Transports = []Transport{RTU, ASCII, TCP, RTUOverTCP, ASCIIOverTCP}

// Timeout is the client's timeout in tests. It is short enough to wait out often,
// and long enough for a busy machine.
const Timeout = 250 * time.Millisecond

// Start serves a handler on a new pty or loopback port until the test ends.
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

// Serve is like [Transport.Start], but returns the options that connect to the server.
func (tr Transport) Serve(t testing.TB, handler slave.Handler) protocol.Options {
	t.Helper()
	server := tr.Start(t, handler)
	return tr.Options(server.Controller)
}

// FreeAddress returns a loopback host:port on which nothing listens.
func FreeAddress(t testing.TB) string {
	server := TCP.Start(t, nil)
	server.Close()
	return strings.TrimPrefix(server.Controller, "tcp://")
}

// Options returns the options for a fast line of this transport at a controller.
func (tr Transport) Options(controller string) protocol.Options {
	options := protocol.DefaultOptions()
	options.Controller = controller
	options.TransmissionMode = tr.Name
	options.BaudRate = 115200
	options.Timeout = protocol.Duration(Timeout)
	return options
}

// Open returns a bus that is closed when the test ends.
func Open(t testing.TB, options protocol.Options) *protocol.Bus {
	t.Helper()
	bus, err := protocol.Open(options)
	require.NoError(t, err)
	t.Cleanup(bus.Close)
	return bus
}

// Meter returns a simulated meter of a model. It is healthy, unless one other condition is given.
func Meter(t testing.TB, address byte, modelName string, condition ...sim.Condition) *sim.Meter {
	t.Helper()
	vendor, model, err := catalog.Find(modelName)
	require.NoError(t, err)

	if len(condition) > 0 {
		return sim.NewMeter(address, vendor, model, condition[0])
	}
	return sim.NewMeter(address, vendor, model, sim.Healthy)
}

// Bytes decodes hexadecimal text that may have spaces, such as "01 04 0001".
func Bytes(t testing.TB, text string) []byte {
	t.Helper()
	digits := strings.Join(strings.Fields(text), "")
	data, err := hex.DecodeString(digits)
	require.NoError(t, err)
	return data
}

// maxConcurrentSubtests is the size of a [Group].
const maxConcurrentSubtests = 24

// Group runs subtests that mostly wait. It runs more of them at once than t.Parallel does, which is
// limited by the number of processors.
type Group struct {
	t       *testing.T
	slots   chan struct{}
	running sync.WaitGroup
}

// Together calls add with a new group, and waits for the subtests that add has started in it.
func Together(t *testing.T, add func(*Group)) {
	t.Helper()
	g := &Group{t: t, slots: make(chan struct{}, maxConcurrentSubtests)}
	add(g)
	g.running.Wait()
}

// Run starts a subtest, as soon as the group has room for it.
func (g *Group) Run(name string, test func(*testing.T)) {
	g.slots <- struct{}{}
	g.running.Go(func() {
		defer func() { <-g.slots }()
		g.t.Run(name, test)
	})
}
