package meter_test

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"math/rand/v2"
	"net"
	"os"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/ime"
	"github.com/wattline/wattline/meter/lovato"
	"github.com/wattline/wattline/protocol"
)

// A soak polls four meters on a line where one request in six meets a fault. No wrong value may be
// logged, and every meter must be back in service soon after the faults end.

const defaultSoakTime = 2 * time.Second

var (
	soakTime = flag.Duration("soak", defaultSoakTime, "how long the soak on real ptys and sockets lasts")
	soakSeed = flag.Uint64("soak-seed", 1, "the seed of the soaks")
)

// soak is the state of one soak. Its meters are:
//
//  1. by turns a DMED320 and a DMED330, whose frequencies differ in scale;
//  2. a DMG700 with old firmware;
//  3. a DMK22 that never gives its identity;
//  4. a CONTO D4 Pd.
type soak struct {
	line    rig.Line
	faults  []rig.Fault
	readers []*meter.Reader

	// firstMeter holds one of the spares, or nothing.
	firstMeter *rig.Socket
	spares     [2]sim.Device

	// These fields are shared with the goroutines of the line.
	round       atomic.Uint32
	requests    atomic.Int64
	faultsEnded atomic.Bool

	polls     int
	goodPolls int
}

func newSoak(t *testing.T, transport rig.Transport, echo bool, timeout time.Duration) *soak {
	s := &soak{
		faults: transport.Faults(),
		spares: [2]sim.Device{rig.Meter(t, 1, "DMED320"), rig.Meter(t, 1, "DMED330")},
	}
	s.firstMeter = rig.NewSocket(s.spares[0])

	withoutIdentity := rig.NewSocket(rig.Meter(t, 3, "DMK22"))
	withoutIdentity.Override(func(pdu []byte) ([]byte, bool) {
		return nil, functionOf(pdu) == protocol.ReportID
	})

	s.line = rig.Line{
		Devices: []sim.Device{
			rig.Coded{Device: s.firstMeter, Round: &s.round},
			rig.Coded{Device: rig.Meter(t, 2, "DMG700", sim.OldFirmware), Round: &s.round},
			rig.Coded{Device: withoutIdentity, Round: &s.round},
			rig.Coded{Device: rig.Meter(t, 4, "CONTOD4PD"), Round: &s.round},
		},
		Timeout: timeout,
		Echo:    echo,
		Random:  rand.New(rand.NewPCG(*soakSeed, uint64(transport.Mode))),
		Choose:  s.chooseFault,
	}
	return s
}

// chooseFault counts a request, and decides what goes wrong with it.
func (s *soak) chooseFault(*slave.Request) rig.Fault {
	const requestsPerFault = 6

	s.requests.Add(1)
	if s.faultsEnded.Load() || s.line.Random.IntN(requestsPerFault) != 0 {
		return rig.None
	}
	return s.faults[s.line.Random.IntN(len(s.faults))]
}

// run polls through the faults until isDone, and fails the test on a wrong value. It then ends the
// faults, and returns an error if the meters do not recover.
func (s *soak) run(t *testing.T, bus *protocol.Bus, isDone func() bool) error {
	s.addReader(t, bus, lovato.Vendor(), nil)
	s.addReader(t, bus, lovato.Vendor(), nil)
	s.addReader(t, bus, lovato.Vendor(), modelNamed(t, "DMK22"))
	s.addReader(t, bus, ime.Vendor(), nil)

	// Even a brief soak on a busy machine has at least one round.
	for s.polls == 0 || !isDone() {
		s.swapFirstMeter()
		s.pollAll(t)
	}
	t.Logf("%d transactions; %d of %d polls gave values, none of them wrong", s.requests.Load(), s.goodPolls, s.polls)

	s.faultsEnded.Store(true)
	s.firstMeter.Plug(s.spares[0])
	time.Sleep(10 * s.line.Timeout)

	const roundsToRecover = 3
	for range roundsToRecover {
		if s.pollAll(t) {
			return nil
		}
	}
	return errors.New("a meter is not back in service")
}

// addReader adds a reader of the next slave address. The configured model may be nil.
func (s *soak) addReader(t *testing.T, bus *protocol.Bus, vendor *meter.Vendor, configured *meter.Model) {
	address := byte(len(s.readers) + 1)
	options := meter.Options{Model: configured, Custom: codedRows(vendor), MaxBackoff: s.line.Timeout}

	reader, err := meter.NewReader(bus, address, vendor, options)
	require.NoError(t, err)
	s.readers = append(s.readers, reader)
}

// swapFirstMeter takes the first meter away for five rounds in every twenty, and then puts in the
// other one of the spares.
func (s *soak) swapFirstMeter() {
	const (
		roundsPerCycle = 20
		unplugAt       = 8
		plugInAt       = 13
	)

	round := s.round.Load()
	switch round % roundsPerCycle {
	case unplugAt:
		s.firstMeter.Plug(nil)
	case plugInAt:
		cycle := round / roundsPerCycle
		s.firstMeter.Plug(s.spares[(cycle+1)%2])
	}

	// The socket records every request, so a long soak has to empty that record.
	s.firstMeter.Asked()
}

// pollAll polls each meter once, and checks its values. It reports whether every poll succeeded.
func (s *soak) pollAll(t *testing.T) bool {
	round := s.round.Add(1)

	allSucceeded := true
	for i, reader := range s.readers {
		reading, err := reader.Read(t.Context(), time.Now(), nil)
		requireRightValues(t, reading.Values, byte(i+1), round)

		s.polls++
		if err != nil {
			allSucceeded = false
			continue
		}
		s.goodPolls++
		require.Greater(t, len(reading.Values), 30)
	}
	return allSucceeded
}

// This test keeps a processor busy, so it must not run in parallel with tests on real time.
func TestSoakOnFakeClock(t *testing.T) {
	transactions := int64(25_000)
	if testing.Short() {
		transactions = 550 // This is enough for the first meter to be swapped once.
	}

	tests := []struct {
		name      string
		transport rig.Transport
		echo      bool
	}{
		{name: "RTU", transport: rig.RTUOverTCP},
		{name: "RTU with echo", transport: rig.RTUOverTCP, echo: true},
		{name: "ASCII with echo", transport: rig.ASCIIOverTCP, echo: true},
		{name: "TCP", transport: rig.TCP},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			// synctest also fails the test if a goroutine is left over.
			synctest.Test(t, func(t *testing.T) {
				soakOnPipes(t, test.transport, test.echo, transactions)
			})
		})
	}
}

// soakOnPipes runs a soak of the given number of transactions on connections in memory.
func soakOnPipes(t *testing.T, transport rig.Transport, echo bool, transactions int64) {
	const timeout = time.Second

	s := newSoak(t, transport, echo, timeout)
	server := slave.New(transport.Mode, s.line.Handle)
	defer s.line.Wait()
	defer server.Close()

	var openConnections atomic.Int64
	options := transport.Options("tcp://soak.invalid:502")
	options.Timeout = protocol.Duration(timeout)
	options.Dial = func(context.Context, string) (net.Conn, error) {
		clientEnd, serverEnd := net.Pipe()
		server.Serve(newBufferedConn(serverEnd))
		openConnections.Add(1)
		return countedConn{Conn: clientEnd, open: &openConnections}, nil
	}

	bus := rig.Open(t, options)
	err := s.run(t, bus, func() bool { return s.requests.Load() >= transactions })
	bus.Close()

	require.NoError(t, err)
	require.Zero(t, openConnections.Load(), "connections are left open")
}

// This test counts the descriptors of the whole process, so it must not run in parallel with others.
func TestSoakOnRealLines(t *testing.T) {
	const timeout = 100 * time.Millisecond

	duration := *soakTime
	isRoutineRun := duration == defaultSoakTime
	if isRoutineRun && testing.Short() {
		duration = 300 * time.Millisecond
	}

	// The first socket of a process also opens the runtime's own descriptors.
	rig.TCP.Start(t, nil).Close()
	descriptorsBefore := countDescriptors(t)

	rig.Together(t, func(group *rig.Group) {
		for i, transport := range rig.Transports {
			echo := i%3 == 0
			group.Run(transport.Name, func(t *testing.T) {
				// A soak that the user has asked for looks for rare failures, which a retry would hide.
				if !isRoutineRun {
					require.NoError(t, soakOnTransport(t, transport, echo, timeout, duration))
					return
				}

				retryWithLongerTimeouts(t, timeout, func(timeout time.Duration) error {
					return soakOnTransport(t, transport, echo, timeout, duration)
				})
			})
		}
	})

	require.Equal(t, descriptorsBefore, countDescriptors(t))
}

// soakOnTransport runs a soak of the given duration on a real pty or socket.
func soakOnTransport(t *testing.T, transport rig.Transport, echo bool, timeout, duration time.Duration) error {
	s := newSoak(t, transport, echo, timeout)
	t.Cleanup(s.line.Wait)

	options := transport.Serve(t, s.line.Handle)
	options.Timeout = protocol.Duration(timeout)

	end := time.Now().Add(duration)
	return s.run(t, rig.Open(t, options), func() bool { return time.Now().After(end) })
}

// countDescriptors returns the number of files and sockets that the process has open.
func countDescriptors(t *testing.T) int {
	open, err := os.ReadDir("/dev/fd")
	require.NoError(t, err)
	return len(open)
}

// countedConn is a connection that lowers a count when it is closed.
type countedConn struct {
	net.Conn
	open *atomic.Int64
}

func (c countedConn) Close() error {
	c.open.Add(-1)
	return c.Conn.Close()
}

// bufferedConn lets a write to a pipe return before it has been read, as on a socket.
type bufferedConn struct {
	net.Conn
	queue chan []byte
	stop  context.CancelFunc
}

func newBufferedConn(conn net.Conn) *bufferedConn {
	ctx, stop := context.WithCancel(context.Background())
	c := &bufferedConn{Conn: conn, queue: make(chan []byte, 100), stop: stop}
	go c.writeQueued(ctx)
	return c
}

// writeQueued passes the queued data on to the pipe until ctx ends.
func (c *bufferedConn) writeQueued(ctx context.Context) {
	for {
		select {
		case data := <-c.queue:
			_, _ = c.Conn.Write(data) // The client may have closed its end.
		case <-ctx.Done():
			return
		}
	}
}

// Write queues the data. If the queue is full, the data is lost.
func (c *bufferedConn) Write(data []byte) (int, error) {
	select {
	case c.queue <- bytes.Clone(data):
	default:
	}
	return len(data), nil
}

func (c *bufferedConn) Close() error {
	c.stop()
	return c.Conn.Close()
}
