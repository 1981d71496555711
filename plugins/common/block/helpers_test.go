package block

import (
	"context"
	"fmt"
	"net"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/meter/lovato"
	"github.com/wattline/wattline/protocol"
)

// gateway is a Modbus TCP gateway that is reached through pipes in memory, so that a test can run
// on a fake clock.
type gateway struct {
	controller string
	server     *slave.Server
	dials      atomic.Int32
}

// gatewayCount gives each gateway a controller of its own, since buses are shared across the process.
var gatewayCount atomic.Int32

func newGateway(t *testing.T, devices ...sim.Device) *gateway {
	g := &gateway{
		controller: fmt.Sprintf("tcp://127.0.0.1:%d", gatewayCount.Add(1)),
		server:     slave.New(protocol.TCP, sim.Bus(sim.Wire{}, devices...)),
	}
	t.Cleanup(g.server.Close)
	return g
}

func (g *gateway) dial(context.Context, string) (net.Conn, error) {
	g.dials.Add(1)
	clientEnd, serverEnd := net.Pipe()
	g.server.Serve(serverEnd)
	return clientEnd, nil
}

// config returns a block for the meters at the given addresses behind the gateway.
func (g *gateway) config(slaveIDs ...int) Config {
	config := DefaultConfig()
	config.Controller = g.controller
	config.TransmissionMode = "TCP"
	config.Dial = g.dial
	for _, id := range slaveIDs {
		config.Meters = append(config.Meters, MeterConfig{SlaveID: id})
	}
	return config
}

// openBlock opens a block of Lovato meters until the test ends.
func openBlock(t *testing.T, config Config) *Block {
	t.Helper()
	b, err := Open(&config, lovato.Vendor())
	require.NoError(t, err)
	t.Cleanup(b.Close)
	return b
}
