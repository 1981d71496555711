package meter_test

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"slices"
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

// A soak polls five meters through random faults of the line, of the meters, and of other masters.
// No wrong value may be logged. Every so often the faults end, and each meter must then be fully read
// again soon. The faults are chosen in soak_faults_test.go.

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
//  4. a CONTO D4 Pd;
//  5. a DMG800 that counts its powers in tenths.
type soak struct {
	line   rig.Line
	meters []*soakMeter

	// firstMeter holds one of the spares, or nothing.
	firstMeter *rig.Socket
	spares     [2]sim.Device

	// random decides the faults of the meters and the proxied requests. The line has its own source.
	random *rand.Rand
	// skipped is the time that the readers' clock is ahead.
	skipped time.Duration

	// These fields are shared with the goroutines of the line.
	round    atomic.Uint32
	requests atomic.Int64
	isCalm   atomic.Bool

	// Only the line's handler uses these fields.
	lineFaults  []rig.Fault
	otherMaster soakMaster

	polls     int
	fullPolls int
}

// soakMeter is one meter of a soak.
type soakMeter struct {
	device *rig.Ailing
	reader *meter.Reader
	// faultyRounds is the number of rounds that the device's fault may still last.
	faultyRounds int
	// wasFullyRead is set if the latest poll has given every field.
	wasFullyRead bool
	// outcome describes that poll, and warnings holds those of all polls.
	outcome  string
	warnings []string
}

func newSoak(t *testing.T, transport rig.Transport, echo bool, timeout time.Duration) *soak {
	s := &soak{
		spares:      [2]sim.Device{rig.Meter(t, 1, "DMED320"), rig.Meter(t, 1, "DMED330")},
		random:      rand.New(rand.NewPCG(*soakSeed, 0)),
		lineFaults:  faultsWithoutOtherMaster(transport),
		otherMaster: soakMaster{mode: transport.Mode},
	}
	s.firstMeter = rig.NewSocket(s.spares[0])

	withoutIdentity := rig.NewSocket(rig.Meter(t, 3, "DMK22"))
	withoutIdentity.Override(func(pdu []byte) ([]byte, bool) {
		return nil, functionOf(pdu) == protocol.ReportID
	})

	s.line = rig.Line{
		Timeout: timeout,
		Echo:    echo,
		Random:  rand.New(rand.NewPCG(*soakSeed, uint64(transport.Mode))),
		Choose:  s.chooseLineFault,
		Foreign: s.foreignReplies,
	}
	s.addDevice(t, s.firstMeter, "DMED330")
	s.addDevice(t, rig.Meter(t, 2, "DMG700", sim.OldFirmware), "DMG700")
	s.addDevice(t, withoutIdentity, "DMK22")
	s.addDevice(t, rig.Meter(t, 4, "CONTOD4PD"), "CONTOD4PD")
	s.addDevice(t, rig.InTenths{Device: rig.Meter(t, 5, "DMG800")}, "DMG800")
	return s
}

// addDevice puts a device on the line, with coded registers and the means to fail.
func (s *soak) addDevice(t *testing.T, device sim.Device, model string) {
	ailing := rig.NewAiling(t, rig.Coded{Device: device, Round: &s.round}, model)
	s.line.Devices = append(s.line.Devices, ailing)
	s.meters = append(s.meters, &soakMeter{device: ailing})
}

// run polls through the faults until isDone, and fails the test on a wrong value. It returns an error
// if the meters do not recover when the faults end.
func (s *soak) run(t *testing.T, bus *protocol.Bus, isDone func() bool) error {
	const roundsBetweenCalms = 60

	s.addReader(t, bus, 1, lovato.Vendor(), nil)
	s.addReader(t, bus, 2, lovato.Vendor(), nil)
	s.addReader(t, bus, 3, lovato.Vendor(), modelNamed(t, "DMK22"))
	s.addReader(t, bus, 4, ime.Vendor(), modelNamed(t, "CONTOD4PD"))
	s.addReader(t, bus, 5, lovato.Vendor(), nil)

	for cycleRound := 1; ; cycleRound++ {
		s.swapFirstMeter(cycleRound)
		s.chooseMeterFaults()
		s.maybeProxyARead(t, bus)
		s.pollAll(t)

		if isDone() {
			t.Logf("%d transactions; %d of %d polls gave all values, and none a wrong one",
				s.requests.Load(), s.fullPolls, s.polls)
			s.firstMeter.Plug(s.spares[0])
			return s.checkRecovery(t)
		}
		if cycleRound%roundsBetweenCalms == 0 {
			if err := s.checkRecovery(t); err != nil {
				return err
			}
		}
	}
}

// checkRecovery ends the faults for a while. It returns an error unless every meter is then fully read.
func (s *soak) checkRecovery(t *testing.T) error {
	const (
		roundsToRecover = 3
		// longestRecheck is the longest wait before a read that used to work is tried again.
		longestRecheck = 5 * time.Minute
	)

	s.isCalm.Store(true)
	defer s.isCalm.Store(false)
	for _, m := range s.meters {
		m.device.Heal()
	}
	time.Sleep(10 * s.line.Timeout) // The late replies arrive.
	s.skipped += longestRecheck

	for range roundsToRecover {
		s.pollAll(t)
		if s.findIncompleteMeter() < 0 {
			return nil
		}
	}

	index := s.findIncompleteMeter()
	return fmt.Errorf("in round %d, meter %d is not fully read again: %s, after the warnings %q",
		s.round.Load(), index+1, s.meters[index].outcome, s.meters[index].warnings)
}

// findIncompleteMeter returns the index of a meter whose latest poll has lacked a field, or -1.
func (s *soak) findIncompleteMeter() int {
	return slices.IndexFunc(s.meters, func(m *soakMeter) bool { return !m.wasFullyRead })
}

// addReader gives the meter at an address its reader. The configured model may be nil.
func (s *soak) addReader(t *testing.T, bus *protocol.Bus, address byte, vendor *meter.Vendor, configured *meter.Model) {
	options := meter.Options{Model: configured, Custom: codedRows(vendor), MaxBackoff: s.line.Timeout}

	reader, err := meter.NewReader(bus, address, vendor, options)
	require.NoError(t, err)
	s.meters[address-1].reader = reader
}

// pollAll polls each meter once, and checks its values.
func (s *soak) pollAll(t *testing.T) {
	round := s.round.Add(1)

	for i, m := range s.meters {
		reading, err := m.reader.Read(t.Context(), time.Now().Add(s.skipped), nil)
		requireRightValues(t, reading.Values, byte(i+1), round)

		s.polls++
		m.wasFullyRead = err == nil && len(reading.Values) == countFields(t, m.reader)
		m.outcome = fmt.Sprintf("%d values, error %v", len(reading.Values), err)
		m.warnings = append(m.warnings, reading.Warnings...)
		if m.wasFullyRead {
			s.fullPolls++
		}
	}
}

// countFields returns the number of fields that a reader asks of its meter.
func countFields(t *testing.T, reader *meter.Reader) int {
	requests, err := reader.Requests(reader.Model())
	require.NoError(t, err)

	count := 0
	for _, request := range requests {
		count += len(request.Fields)
	}
	return count
}

// This test keeps a processor busy, so it must not run in parallel with tests on real time.
func TestSoakOnFakeClock(t *testing.T) {
	transactions := int64(25_000)
	if testing.Short() {
		transactions = 900 // This is enough for the first meter to be swapped once.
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
