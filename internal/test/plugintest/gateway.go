// Package plugintest gives the tests of the polling code meters that they can reach without a
// socket, so that those tests can run on the fake clock of testing/synctest.
package plugintest

import (
	"context"
	"fmt"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/protocol"
)

// Gateway is a Modbus TCP gateway that is reached through pipes in memory.
type Gateway struct {
	// Controller only names the gateway. Nothing listens at that address, and nothing connects to it.
	Controller string
	// Latency is how long each request takes. Set it before the first request.
	Latency time.Duration

	server *slave.Server
	dials  atomic.Int32
}

// gatewayCount gives each gateway a controller of its own, since buses are shared across the process.
var gatewayCount atomic.Int32

// NewGateway returns a gateway that serves the devices until the test ends.
func NewGateway(t testing.TB, devices ...sim.Device) *Gateway {
	g := &Gateway{Controller: fmt.Sprintf("tcp://127.0.0.1:%d", gatewayCount.Add(1))}

	answer := sim.Bus(sim.Wire{}, devices...)
	g.server = slave.New(protocol.TCP, func(ctx context.Context, request *slave.Request) {
		time.Sleep(g.Latency)
		answer(ctx, request)
	})
	t.Cleanup(g.server.Close)
	return g
}

// Options returns the default options of a bus that leads to the gateway.
func (g *Gateway) Options() protocol.Options {
	options := protocol.DefaultOptions()
	options.Controller = g.Controller
	options.TransmissionMode = "TCP"
	options.Dial = g.Dial
	return options
}

// Dial connects to the gateway, whatever the address. It is for [protocol.Options.Dial].
func (g *Gateway) Dial(context.Context, string) (net.Conn, error) {
	g.dials.Add(1)
	clientEnd, serverEnd := net.Pipe()
	g.server.Serve(serverEnd)
	return clientEnd, nil
}

// Dials returns how many connections have been made to the gateway.
func (g *Gateway) Dials() int {
	return int(g.dials.Load())
}
