package field

import (
	"context"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/shared/sleep"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// This file tests the logger beside other programs and devices.

// dial connects to a loopback address until the test ends. It waits for a logger that is starting.
func (s *site) dial(address string) net.Conn {
	s.Helper()
	var conn net.Conn
	require.Eventually(s, func() bool {
		var err error
		conn, err = new(net.Dialer).DialContext(s.Context(), "tcp", address)
		return err == nil
	}, time.Minute, 10*time.Millisecond)
	s.Cleanup(func() { _ = conn.Close() })
	return conn
}

// transparentGateway returns a handler that sends each reply of the device to all clients that have
// ever asked for something.
func transparentGateway(device sim.Device) slave.Handler {
	clients := map[io.Writer]bool{}
	return func(ctx context.Context, r *slave.Request) {
		const latency = 2 * time.Millisecond
		clients[r.Conn] = true
		frame := r.Frames(device.Answer(r.PDU, r.Mode))

		_ = sleep.For(ctx, latency) // It fails only when the test ends.
		for client := range clients {
			_, _ = client.Write(frame) // The client may have gone.
		}
	}
}

// readPartialCounters is another master, which reads a DMED's partial counters until the test ends.
// Their reply has the same length as that of the totals.
func (s *site) readPartialCounters(address string) (requests *atomic.Int32) {
	const pause = 10 * time.Millisecond
	read := protocol.Request{Function: protocol.ReadInput, Address: 0x1B34 - 1, Count: 20}
	frame := protocol.Frame{Slave: 1, PDU: read.AppendPDU(nil)}.Append(nil, protocol.RTU)

	var running sync.WaitGroup
	s.Cleanup(running.Wait)
	conn := s.dial(address)
	requests = &atomic.Int32{}

	running.Go(func() { _, _ = io.Copy(io.Discard, conn) }) // It ends when the connection is closed.
	running.Go(func() {
		for sleep.For(s.Context(), pause) == nil {
			_, _ = conn.Write(frame) // A failure shows as a missing warning.
			requests.Add(1)
		}
	})
	return requests
}

func TestSecondMasterReadsThePartialCounters(t *testing.T) {
	onEachSite(t, []setup{dmed}, []rig.Transport{rig.RTUOverTCP}, func(s *site) {
		gateway := s.transport.Start(s, transparentGateway(rig.Meter(s, 1, s.model)))
		s.start(gateway.Controller, patient)
		before := s.pollAllFields()

		requests := s.readPartialCounters(strings.TrimPrefix(gateway.Controller, "tcp://"))
		require.Eventually(s, func() bool { return requests.Load() > 3 }, time.Minute, time.Millisecond)

		for range 20 {
			s.requireSameEnergy(before, s.pollAllFields())
		}
		require.Equal(s, 1, strings.Count(s.logger.messages(), "a second master is on the line"))
		require.Contains(s, s.logger.messages(), "Set share")
	})
}

// startWithShare starts the site's program with a share, and returns a bus that leads to the share.
func (s *site) startWithShare(controller, timeout string) *protocol.Bus {
	share := "tcp://" + rig.FreeAddress(s)
	s.start(controller, timeout, fmt.Sprintf("share = %q", share))
	s.pollAllFields()

	options := rig.TCP.Options(share)
	options.Timeout = protocol.Duration(time.Minute)
	options.Retries = 0
	return rig.Open(s, options)
}

var anyRead = protocol.Request{Function: protocol.ReadInput, Address: 1, Count: 2}

func TestShareClientAsksForUnit255(t *testing.T) {
	onEachSite(t, bothVendors, onlyModbusTCP, func(s *site) {
		const gatewayUnit = 255
		device := rig.Meter(s, 1, s.model)
		gateway := s.transport.Start(s, func(_ context.Context, r *slave.Request) {
			r.Slave = gatewayUnit
			r.Send(r.Frames(device.Answer(r.PDU, r.Mode)))
		})
		share := s.startWithShare(gateway.Controller, patient)

		_, _ = share.Client(gatewayUnit).Read(s.Context(), nil, anyRead) // Only its effect matters.

		s.pollAllFields()
	})
}

func TestShareClientAsksForAnAbsentSlave(t *testing.T) {
	onEachSite(t, bothVendors, onlyModbusTCP, func(s *site) {
		gateway := s.transport.Start(s, sim.Bus(sim.Wire{}, rig.Meter(s, 1, s.model)))
		share := s.startWithShare(gateway.Controller, brief)

		for range 5 {
			_, err := share.Client(9).Read(s.Context(), nil, anyRead)
			require.ErrorIs(s, err, protocol.GatewayNoReply)
		}

		status := s.pollStatus()
		require.Equal(s, true, status["up"])
		require.Zero(s, status["reconnects"])
	})
}

// startListening starts the site's program on a port for devices that dial in, and returns its address.
func (s *site) startListening() string {
	address := rig.FreeAddress(s)
	s.start("listen://"+address, patient, `allow_from = ["127.0.0.1"]`)
	return address
}

// dialIn lets a meter dial in, as slave 1. It returns a function that ends its connection.
func (s *site) dialIn(address string, device sim.Device) (hangUp func()) {
	server := slave.New(s.transport.Mode, func(_ context.Context, r *slave.Request) {
		r.Send(r.Frames(device.Answer(r.PDU, r.Mode)))
	})
	s.Cleanup(server.Close)
	server.Serve(s.dial(address))
	return server.Close
}

func TestPortCheckOnTheListeningPort(t *testing.T) {
	onEachSite(t, bothVendors, onlyModbusTCP, func(s *site) {
		address := s.startListening()
		s.dialIn(address, rig.Meter(s, 1, s.model))

		for range 5 {
			s.pollAllFields()
			require.NoError(s, s.dial(address).Close())
		}

		require.Zero(s, s.pollStatus()["reconnects"])
		require.Empty(s, s.logger.messages())
	})
}

func TestTwoMetersDialTheSamePort(t *testing.T) {
	onEachSite(t, bothVendors, onlyModbusTCP, func(s *site) {
		// The counters of a simulated meter depend on the address that it is made with.
		first, second := rig.Meter(s, 1, s.model), rig.Meter(s, 9, s.model)
		address := s.startListening()
		hangUpFirst := s.dialIn(address, first)
		before := s.pollAllFields()

		s.dialIn(address, second)
		for polls := 0; !strings.Contains(s.logger.messages(), "two devices are dialling in"); polls++ {
			require.Less(s, polls, 1000, "there is no warning")
			require.NoError(s, sleep.For(s.Context(), 20*time.Millisecond))
			s.requireSameEnergy(before, s.pollAllFields())
		}
		s.pollAllFields()

		// The first meter's connection breaks, and the second meter is quicker to dial again.
		hangUpFirst()
		s.dialIn(address, second)
		s.dialIn(address, first)
		for range 3 {
			if fields := s.poll(); fields != nil {
				s.requireSameEnergy(before, fields)
			}
		}
		s.requireSameEnergy(before, s.pollAllFields())
	})
}
