// Package fakegateway gives tests a Modbus gateway that is reached through pipes in memory.
// Such tests can run on the fake clock of testing/synctest, where a timeout takes no time.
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

// Server is a gateway that is running.
type Server struct {
	// Controller is only a name for the gateway. No socket is ever opened.
	Controller string

	framing protocol.Mode
	slaves  *slave.Server
	dials   atomic.Int32
}

// New serves some devices in Modbus TCP, without any delay, until the test ends.
func New(t testing.TB, devices ...sim.Device) *Server {
	return Gateway{Devices: devices}.Serve(t)
}

// Serve runs the gateway until the test ends.
func (g Gateway) Serve(t testing.TB) *Server {
	var replies sync.WaitGroup
	slaves := slave.New(g.framing(), func(ctx context.Context, request *slave.Request) {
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
		slaves.Close()
		replies.Wait()
	})

	controller := fmt.Sprintf("tcp://gateway%d.invalid:502", gatewayCount.Add(1))
	return &Server{Controller: controller, framing: g.framing(), slaves: slaves}
}

// Start runs the gateway, and returns options that lead to it but leave the framing to be detected.
func (g Gateway) Start(t testing.TB) protocol.Options {
	options := g.Serve(t).Options()
	options.TransmissionMode = protocol.DefaultOptions().TransmissionMode
	return options
}

// Open runs the gateway, and returns a bus in the gateway's framing.
func (g Gateway) Open(t testing.TB) *protocol.Bus {
	t.Helper()
	return rig.Open(t, g.Serve(t).Options())
}

// Options returns the default options, with the gateway's framing and a way to reach it.
func (s *Server) Options() protocol.Options {
	const isSerial = false
	options := protocol.DefaultOptions()
	options.Controller = s.Controller
	options.TransmissionMode = s.framing.Option(isSerial)
	options.Dial = s.dial
	return options
}

func (s *Server) dial(context.Context, string) (net.Conn, error) {
	s.dials.Add(1)
	clientEnd, serverEnd := net.Pipe()
	s.slaves.Serve(serverEnd)
	return clientEnd, nil
}

// Dials returns how many connections have been made to the gateway.
func (s *Server) Dials() int {
	return int(s.dials.Load())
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
