// Package fakegateway gives the tests of the commissioning packages a Modbus gateway that is reached
// through pipes in memory. Such tests can run on the fake clock of testing/synctest, where a timeout
// takes no time.
package fakegateway

import (
	"context"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/shared/sleep"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// Gateway describes a gateway and the devices behind it.
type Gateway struct {
	// Mode is the only framing that the gateway understands. The zero value stands for Modbus TCP.
	Mode protocol.Mode

	Devices []sim.Device

	// Latency gives the time that a reply from each slave address takes. The default is none.
	Latency map[byte]time.Duration

	// Damaged, if it is not 0, is a slave address whose RTU replies have a wrong checksum.
	Damaged byte

	// NoReplyAfter, if it is not 0, is the time after which the gateway reports, with exception 0B,
	// that no device has answered. Otherwise the gateway stays silent then.
	NoReplyAfter time.Duration
}

// gatewayCount gives each gateway a controller of its own, since buses are shared across the process.
var gatewayCount atomic.Int32

// Start serves until the test ends, and returns the default options with a way to the gateway. The
// controller in them is only a name: no socket is opened.
func (g Gateway) Start(t testing.TB) protocol.Options {
	var replies sync.WaitGroup
	server := slave.New(g.framing(), func(ctx context.Context, request *slave.Request) {
		frame, delay := g.answer(request)
		if frame == nil {
			return
		}

		// A pipe has no buffer, so the next request could not be sent while this handler waited.
		conn := request.Conn
		replies.Go(func() {
			if err := sleep.For(ctx, delay); err == nil {
				_, _ = conn.Write(frame) // The client may have gone.
			}
		})
	})
	t.Cleanup(func() {
		server.Close()
		replies.Wait()
	})

	options := protocol.DefaultOptions()
	options.Controller = fmt.Sprintf("tcp://gateway%d.invalid:502", gatewayCount.Add(1))
	options.Dial = func(context.Context, string) (net.Conn, error) {
		clientEnd, serverEnd := net.Pipe()
		server.Serve(serverEnd)
		return clientEnd, nil
	}
	return options
}

// Open starts the gateway, and returns a bus in the gateway's framing.
func (g Gateway) Open(t testing.TB) *protocol.Bus {
	t.Helper()

	const isSerial = false
	options := g.Start(t)
	options.TransmissionMode = g.framing().Option(isSerial)
	return rig.Open(t, options)
}

func (g Gateway) framing() protocol.Mode {
	if g.Mode == protocol.Auto {
		return protocol.TCP
	}
	return g.Mode
}

// answer returns the frame that answers a request, or nil for silence, and the time until it is sent.
func (g Gateway) answer(request *slave.Request) (frame []byte, delay time.Duration) {
	var reply []byte
	for _, device := range g.Devices {
		if device.Address() == request.Slave {
			reply = device.Answer(request.PDU, request.Mode)
			break
		}
	}

	if reply == nil {
		if g.NoReplyAfter == 0 {
			return nil, 0
		}
		return request.Frames(sim.Refusal(request.PDU, protocol.GatewayNoReply)), g.NoReplyAfter
	}

	frame = request.Frames(reply)
	if g.Damaged != 0 && request.Slave == g.Damaged {
		frame[len(frame)-1] ^= 0xFF
	}
	return frame, g.Latency[request.Slave]
}
