//go:build compare

package compare

import (
	"context"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// TestWire polls faulty meters through a faulty gateway on a fake clock. Its transcript has every
// frame with its time, and every reading, warning, error and count.
func TestWire(t *testing.T) {
	const scenarios, rounds = 600, 60
	forEachSeed(t, scenarios, func(t *testing.T, random *rand.Rand) {
		var log transcript
		synctest.Test(t, func(t *testing.T) {
			s := newWireScenario(t, random, &log)
			defer s.bus.Close()
			for range rounds {
				s.changeMeters()
				s.pollAll(t.Context())
				s.sendOtherRequests(t.Context())
				time.Sleep(pick(random, 0, time.Second, time.Second, 10*time.Second, s.longPause))
			}
		})
		log.check(t)
	})
}

type wireScenario struct {
	random    *rand.Rand
	gateway   *gateway
	bus       *protocol.Bus
	readers   []*meter.Reader
	longPause time.Duration
}

func newWireScenario(t *testing.T, random *rand.Rand, log *transcript) *wireScenario {
	g := &gateway{
		random:    random,
		log:       log,
		mode:      pick(random, protocol.RTU, protocol.RTU, protocol.ASCII, protocol.TCP, protocol.TCP),
		faultRate: pick(random, 3, 6, 15, 50, 1_000_000),
	}
	g.echoes = g.mode != protocol.TCP && oneIn(random, 4)
	if oneIn(random, 5) {
		g.permanentFault = pick[fault](random, wrongLength, wrongUnit, zeroID, noiseBefore, twice)
	}

	s := &wireScenario{
		random:    random,
		gateway:   g,
		bus:       openBus(t, g),
		longPause: pick(random, 30*time.Second, 3*time.Minute, 40*time.Minute, 5*time.Hour),
	}
	count := 1 + random.IntN(3)
	for i := range count {
		s.addMeter(byte(i+1), count)
	}
	return s
}

func openBus(t *testing.T, g *gateway) *protocol.Bus {
	modeNames := map[protocol.Mode]string{
		protocol.RTU:   "RTUoverTCP",
		protocol.ASCII: "ASCIIoverTCP",
		protocol.TCP:   "TCP",
	}
	options := protocol.DefaultOptions()
	// Buses with one address share a connection, so each scenario has an address of its own.
	scheme := pick(g.random, "tcp", "tcp", "tcp", "udp")
	options.Controller = fmt.Sprintf("%s://gateway-%d.invalid:502", scheme, g.random.Uint32())
	options.TransmissionMode = pick(g.random, modeNames[g.mode], modeNames[g.mode], "auto")
	options.Timeout = protocol.Duration(replyTimeout)
	options.Retries = pick(g.random, 0, 1, 1, 2)
	options.Workarounds.PauseAfterConnect = protocol.Duration(pick(g.random, 0, 0, 200*time.Millisecond))
	options.Workarounds.PauseBetweenRequests = protocol.Duration(pick(g.random, 0, 0, 30*time.Millisecond))
	options.Dial = g.dial

	bus, err := protocol.Open(options)
	require.NoError(t, err)
	bus.SetWarn(func(message string) { g.logf("bus warning: %s", message) })
	if oneIn(g.random, 6) {
		bus.SetTrace(func(message string) { g.logf("trace: %.100s", message) })
		bus.SetRecorder(func(request, reply []byte) { g.logf("recorded: %X, %d bytes", request, len(reply)) })
	}
	return bus
}

func (s *wireScenario) addMeter(address byte, meterCount int) {
	m := &faultyMeter{address: address, vendor: pick(s.random, catalog.Vendors()...)}
	m.replace(s.random)
	m.changeQuirk(s.random)
	s.gateway.meters = append(s.gateway.meters, m)

	reader, err := meter.NewReader(s.bus, address, m.vendor, s.readerOptions(m))
	s.gateway.logf("slave %d is a %s that %s; %v", address, m.model.Name, m.quirk, err)
	if err == nil {
		reader.Stagger(int(address)-1, meterCount)
		s.readers = append(s.readers, reader)
	}
}

func (s *wireScenario) readerOptions(m *faultyMeter) meter.Options {
	random := s.random
	options := meter.Options{
		Model:        pick(random, nil, nil, m.model, m.model, pick(random, m.vendor.Models...)),
		MaxBackoff:   pick(random, 0, 5*time.Second, time.Minute),
		MaxRegisters: pick(random, 0, 0, 0, 2, 8, 24),
		MaxGap:       pick(random, 0, 0, 0, 12),
	}
	if oneIn(random, 2) {
		options.Intervals = map[meter.Group]time.Duration{}
		for range 1 + random.IntN(3) {
			group := pick(random, meter.Instant, meter.Energy, pick(random, meter.AllGroups()...))
			options.Groups = append(options.Groups, group)
			options.Intervals[group] = pick(random, 0, 20*time.Second, 5*time.Minute)
		}
	}
	if oneIn(random, 5) {
		row := pick(random, m.model.Rows...)
		options.Custom = []meter.Row{{Address: row.Address, Type: row.Type, Field: pick(random, "own", row.Field)}}
		options.Model = pick(random, options.Model, meter.Generic)
	}
	return options
}

func (s *wireScenario) changeMeters() {
	for _, m := range s.gateway.meters {
		if oneIn(s.random, 40) {
			m.replace(s.random)
			s.gateway.logf("slave %d is replaced by a %s", m.address, m.model.Name)
		}
		if oneIn(s.random, 10) {
			m.changeQuirk(s.random)
			s.gateway.logf("slave %d has the quirk: %s", m.address, m.quirk)
		}
	}
}

func (s *wireScenario) pollAll(ctx context.Context) {
	round := time.Now()
	for _, reader := range s.readers {
		// The odd nanosecond keeps a deadline from falling on the same instant as another timer.
		patience := time.Hour
		if oneIn(s.random, 60) {
			patience = time.Duration(s.random.IntN(1500))*time.Millisecond + time.Nanosecond
		}
		pollCtx, cancel := context.WithCancel(ctx)
		timer := time.AfterFunc(patience, cancel)
		reading, err := reader.Read(pollCtx, round, nil)
		timer.Stop()
		cancel()

		checksum := crc32.ChecksumIEEE(fmt.Append(nil, reading.Values))
		s.gateway.logf("poll: %s as %s, %v, %d values %08X, stale %t, %q, error %v, %+v",
			nameOf(reading.Model), nameOf(reader.Model()), reading.Identity, len(reading.Values), checksum,
			reading.Stale, reading.Warnings, err, reader.Stats())
	}
}

func nameOf(model *meter.Model) string {
	if model == nil {
		return "nothing"
	}
	return model.Name
}

// sendOtherRequests now and then does what the commissioning tools and the share do between polls.
func (s *wireScenario) sendOtherRequests(ctx context.Context) {
	m := pick(s.random, s.gateway.meters...)
	address := pick(s.random, m.address, m.address, 9)

	switch s.random.IntN(25) {
	case 0:
		client := s.bus.Client(address)
		function := pick(s.random, protocol.WriteSingle, protocol.WriteMultiple)
		register := pick[uint16](s.random, 0x2FEF, 0x00C8, 0x4FFF)
		err := client.Write(ctx, protocol.Request{Function: function, Address: register, Values: []uint16{1}})
		s.gateway.logf("write: %v, %+v, heard %t", err, client.Stats(), client.Heard(ctx))
	case 1:
		request := m.vendor.Read(m.model.Rows[0].Address, 1+s.random.IntN(4))
		pdu, err := s.bus.Pass(ctx, address, request)
		s.gateway.logf("proxied read: % X, %v", pdu, err)
	case 2:
		s.gateway.logf("disconnect: %v, mode %v", s.bus.Disconnect(ctx), s.bus.Timing().Mode)
	}
}
