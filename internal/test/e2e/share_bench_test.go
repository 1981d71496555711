//go:build e2e && linux

package e2e

import (
	"io"
	"net"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// BenchmarkShare compares a read through an idle share with the same read on the line.
// It then counts the polls that still succeed beside four clients that never pause.
func BenchmarkShare(b *testing.B) {
	line := startSharedLine(b, sim.Wire{})
	direct := millisecondsOnTheLine(b, line)
	shared := millisecondsThroughTheShare(b, line)

	hideTimePerOp(b)
	b.ReportMetric(shared-direct, "added-ms")
	b.ReportMetric(shared/direct, "shared/direct")
	b.ReportMetric(pollsKeptBesideClients(b), "polls/due")
}

// medianMilliseconds times 501 reads, with a pause before each.
func medianMilliseconds(read func()) float64 {
	var times []float64
	for range 501 {
		time.Sleep(5 * time.Millisecond)
		times = append(times, 1000*secondsOf(read))
	}
	return median(times)
}

func millisecondsOnTheLine(b *testing.B, line sharedLine) float64 {
	bus := rig.Open(b, rig.RTU.Options(line.port))
	defer bus.Close()

	request := protocol.Request{Function: protocol.ReadHolding, Count: 1}
	return medianMilliseconds(func() {
		_, err := bus.Client(foreignSlave).Read(b.Context(), nil, request)
		require.NoError(b, err)
	})
}

func millisecondsThroughTheShare(b *testing.B, line sharedLine) float64 {
	idle := start(b, nil, wattline, "--config", tempFile(b, line.config), "--poll-interval-disabled")
	defer idle.stop()
	awaitListener(b, line.proxyAddress)

	conn := dialProxy(b, line)
	return medianMilliseconds(func() {
		require.NoError(b, readFirstRegister(conn, foreignSlave))
	})
}

// pollsKeptBesideClients polls each second for a minute at 9600 baud, and returns the fraction of the
// polls that gave a reading. Two clients ask for the foreign slave meanwhile, and two for absent slaves.
func pollsKeptBesideClients(b *testing.B) float64 {
	const pollsDue = 60
	line := startSharedLine(b, sim.Wire{Baud: 9600, Latency: meterLatency})
	var stdout liveText
	start(b, &stdout, wattline, "--config", tempFile(b, line.config), "--poll-interval", "1s")
	awaitListener(b, line.proxyAddress)
	time.Sleep(3 * time.Second) // The meters are identified in this time.

	pollsBefore := stdout.count("lovato,meter=main")
	end := time.Now().Add(pollsDue * time.Second)
	var clients sync.WaitGroup
	for _, slave := range []byte{foreignSlave, foreignSlave, 20, 21} {
		conn := dialProxy(b, line)
		clients.Go(func() {
			for time.Now().Before(end) && !b.Failed() {
				assert.NoError(b, readFirstRegister(conn, slave))
			}
		})
	}

	time.Sleep(time.Until(end))
	polls := stdout.count("lovato,meter=main") - pollsBefore
	clients.Wait()
	return float64(polls) / pollsDue
}

func dialProxy(b *testing.B, line sharedLine) net.Conn {
	var dialer net.Dialer
	conn, err := dialer.DialContext(b.Context(), "tcp", line.proxyAddress)
	require.NoError(b, err)
	b.Cleanup(func() { _ = conn.Close() })
	return conn
}

// readFirstRegister sends one read in Modbus TCP, and waits for its reply, which may be an exception.
func readFirstRegister(conn net.Conn, slave byte) error {
	const shortestReply = 9
	request := protocol.Frame{Transaction: 1, Slave: slave, PDU: []byte{3, 0, 0, 0, 1}}
	if _, err := conn.Write(request.Append(nil, protocol.TCP)); err != nil {
		return err
	}
	_, err := io.ReadAtLeast(conn, make([]byte, 20), shortestReply)
	return err
}
