package meter_test

import (
	"bytes"
	"context"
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

var (
	soakTime = flag.Duration("soak", 2*time.Second, "how long the soak on real ptys and sockets lasts")
	soakSeed = flag.Uint64("soak-seed", 1, "the seed of the soaks")
)

// soak is four meters on a line where one request in six meets a fault. The third never gives its identity.
type soak struct {
	line     rig.Line
	round    atomic.Uint32
	requests atomic.Int64
	calm     atomic.Bool
	// swapped is now a DMED320 and now a DMED330, whose frequencies differ in scale.
	swapped *rig.Socket
	spares  [2]sim.Device
}

func newSoak(t *testing.T, tr rig.Transport, echo bool, timeout time.Duration) *soak {
	s := &soak{spares: [2]sim.Device{rig.Meter(t, 1, "DMED320"), rig.Meter(t, 1, "DMED330")}}
	s.swapped = rig.NewSocket(s.spares[0])
	s.line = rig.Line{Timeout: timeout, Echo: echo, Random: rand.New(rand.NewPCG(*soakSeed, uint64(tr.Mode)))}
	nameless := rig.NewSocket(rig.Meter(t, 3, "DMK22"))
	nameless.Override(func(pdu []byte) ([]byte, bool) { return nil, pdu[0] == byte(protocol.ReportID) })
	for _, d := range []sim.Device{s.swapped, rig.Meter(t, 2, "DMG700", sim.OldFirmware), nameless, rig.Meter(t, 4, "CONTOD4PD")} {
		s.line.Devices = append(s.line.Devices, rig.Coded{Device: d, Round: &s.round})
	}
	faults := tr.Faults()
	s.line.Choose = func(*slave.Request) rig.Fault {
		if s.requests.Add(1); s.calm.Load() || s.line.Random.IntN(6) != 0 {
			return rig.None
		}
		return faults[s.line.Random.IntN(len(faults))]
	}
	return s
}

func (s *soak) run(t *testing.T, bus *protocol.Bus, enough func() bool) {
	var readers []*meter.Reader
	for i, vendor := range []*meter.Vendor{lovato.Vendor(), lovato.Vendor(), lovato.Vendor(), ime.Vendor()} {
		o := meter.Options{Custom: codedRows(vendor), MaxBackoff: s.line.Timeout}
		if i == 2 {
			o.Model = modelNamed(t, "DMK22")
		}
		reader, err := meter.NewReader(bus, byte(i+1), vendor, o)
		require.NoError(t, err)
		readers = append(readers, reader)
	}
	polls, good := 0, 0
	pollAll := func() (failure error) {
		round := s.round.Add(1)
		for i, reader := range readers {
			reading, err := reader.Read(t.Context(), time.Now(), nil)
			require.Empty(t, wrongValue(reading.Values, byte(i+1), round))
			if polls++; err != nil {
				failure = err
				continue
			}
			good++
			require.Greater(t, len(reading.Values), 30)
		}
		return failure
	}
	for !enough() {
		switch round := s.round.Load(); round % 20 {
		case 8:
			s.swapped.Plug(nil)
		case 13:
			s.swapped.Plug(s.spares[round/20%2])
		}
		s.swapped.Asked()
		_ = pollAll()
	}
	t.Logf("%d transactions; %d of %d polls gave values, none of them wrong", s.requests.Load(), good, polls)
	s.calm.Store(true)
	s.swapped.Plug(s.spares[0])
	time.Sleep(10 * s.line.Timeout)
	for attempt := 1; pollAll() != nil; attempt++ {
		require.Less(t, attempt, 3, "a meter is not back in service")
	}
}

func TestSoakOnFakeClock(t *testing.T) {
	const transactionsEach = 25_000
	for name, variant := range map[string]struct {
		rig.Transport
		echo bool
	}{"RTU": {rig.RTUOverTCP, false}, "RTU with echo": {rig.RTUOverTCP, true}, "ASCII with echo": {rig.ASCIIOverTCP, true}, "TCP": {rig.TCP, false}} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) { // it fails if a goroutine is left
				s := newSoak(t, variant.Transport, variant.echo, time.Second)
				server := slave.New(variant.Mode, s.line.Handle)
				defer s.line.Wait()
				defer server.Close()
				var open atomic.Int64
				o := variant.Options("tcp://soak.invalid:502")
				o.Timeout, o.Dial = protocol.Duration(time.Second), func(context.Context, string) (net.Conn, error) {
					near, far := net.Pipe()
					server.Serve(newBuffered(far))
					open.Add(1)
					return counted{near, &open}, nil
				}
				bus := rig.Open(t, o)
				s.run(t, bus, func() bool { return s.requests.Load() >= transactionsEach })
				bus.Close()
				require.Zero(t, open.Load(), "connections are left open")
			})
		})
	}
}

func TestSoakOnRealLines(t *testing.T) {
	descriptors := func() int {
		open, err := os.ReadDir("/dev/fd")
		require.NoError(t, err)
		return len(open)
	}
	rig.TCP.Start(t, nil).Close() // the first socket opens the runtime's own descriptors
	before := descriptors()
	rig.Together(t, func(g *rig.Group) {
		for i, tr := range rig.Transports {
			g.Run(tr.Name, func(t *testing.T) {
				const timeout = 100 * time.Millisecond
				s := newSoak(t, tr, i%3 == 0, timeout)
				t.Cleanup(s.line.Wait)
				o := tr.Serve(t, s.line.Handle)
				o.Timeout = protocol.Duration(timeout)
				end := time.Now().Add(*soakTime)
				s.run(t, rig.Open(t, o), func() bool { return time.Now().After(end) })
			})
		}
	})
	require.Equal(t, before, descriptors())
}

type counted struct {
	net.Conn
	open *atomic.Int64
}

func (c counted) Close() error {
	c.open.Add(-1)
	return c.Conn.Close()
}

// buffered lets a write to a pipe return before it is read, as on a socket.
type buffered struct {
	net.Conn
	queue chan []byte
	stop  context.CancelFunc
}

func newBuffered(conn net.Conn) *buffered {
	ctx, stop := context.WithCancel(context.Background())
	b := &buffered{conn, make(chan []byte, 100), stop}
	go func() {
		for {
			select {
			case data := <-b.queue:
				_, _ = conn.Write(data)
			case <-ctx.Done():
				return
			}
		}
	}()
	return b
}

func (b *buffered) Write(data []byte) (int, error) {
	select {
	case b.queue <- bytes.Clone(data):
	default:
	}
	return len(data), nil
}

func (b *buffered) Close() error {
	b.stop()
	return b.Conn.Close()
}
