//go:build e2e && linux

package e2e

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
)

// pollTimer times polls at the meters' end of the wire, from the first request to the last reply.
type pollTimer struct {
	mu sync.Mutex
	// pollStart is the time of the current poll's first request, and lastReply is that of its last reply.
	pollStart, lastReply time.Time
	// seconds holds the length of each poll so far.
	seconds []float64
}

// wrap returns a handler that times the requests which it passes on.
func (p *pollTimer) wrap(handler slave.Handler) slave.Handler {
	// A longer silence than this lies between two polls.
	const longestPauseInPoll = 300 * time.Millisecond

	return func(ctx context.Context, r *slave.Request) {
		handler(ctx, r)

		p.mu.Lock()
		defer p.mu.Unlock()
		if r.Arrived.Sub(p.lastReply) > longestPauseInPoll {
			p.pollStart = r.Arrived
			p.seconds = append(p.seconds, 0)
		}
		p.lastReply = time.Now()
		p.seconds[len(p.seconds)-1] = p.lastReply.Sub(p.pollStart).Seconds()
	}
}

// wholePolls leaves out the first poll, which identifies the meters, and the last, which was cut short.
func (p *pollTimer) wholePolls() []float64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.seconds[1 : len(p.seconds)-1])
}

// wireModels are the meters on the line of BenchmarkWire.
var wireModels = []string{"DMED330", "DMED320", "DMG700", "DMG210"}

// frameGap is the silence that ends a frame in Modbus RTU, in characters.
const frameGap = 3.5

// characterSeconds returns the time of one character at 8N1, which has ten bits.
func characterSeconds(baud int) float64 {
	return 10 / float64(baud)
}

// wireLimit returns the fewest seconds in which wireModels can be polled.
func wireLimit(baud int) float64 {
	// Each DMED takes reads of 72 and 20 registers, and each DMG takes reads of 42, 24 and 20.
	const reads = 2*2 + 2*3
	const registers = 2*(72+20) + 2*(42+24+20)
	// A request and its reply have 13 bytes besides the registers.
	const characters = reads*(13+frameGap) + 2*registers

	return characters*characterSeconds(baud) + reads*meterLatency.Seconds()
}

// BenchmarkWire compares the time of a poll with the limit that the wire sets.
func BenchmarkWire(b *testing.B) {
	b.Run("9600", func(b *testing.B) { benchmarkWire(b, 9600, 2*time.Second) })
	b.Run("115200", func(b *testing.B) { benchmarkWire(b, 115200, time.Second) })
}

func benchmarkWire(b *testing.B, baud int, interval time.Duration) {
	limit := wireLimit(baud)
	hideTimePerOp(b)
	b.ReportMetric(limit, "limit-s")

	for _, program := range []poller{standalonePoller, releasedPoller, modbusPoller} {
		var timer pollTimer
		s := site{baud: baud, models: wireModels}
		meters := sim.Bus(sim.Wire{Baud: baud, Latency: meterLatency}, s.newMeters(b)...)
		s.controllers = []string{rig.RTU.Start(b, timer.wrap(meters)).Controller}

		p, counter := s.startPolling(b, program, interval)
		time.Sleep(66 * time.Second) // In this time, Wattline identifies each meter once more.
		p.stop()
		require.Greater(b, counter.readings.Load(), int64(100), p.stderr.String())

		// The timer stops at the last reply, and the limit also counts the gap after it.
		lastGap := frameGap * characterSeconds(baud)
		usualPoll := median(timer.wholePolls()) + lastGap
		// The mean includes the later identifications, and any time that a shared machine has lost.
		meanPoll := mean(timer.wholePolls()) + lastGap
		b.ReportMetric(usualPoll/limit, string(program)+"/limit")
		b.ReportMetric(meanPoll/limit, string(program)+"-mean/limit")

		if program == standalonePoller {
			b.ReportMetric(plannedSeconds(b, s)/usualPoll, "plan/measured")
		}
	}
}

// plannedSeconds returns the poll time that wattline plan expects for a site with one bus.
func plannedSeconds(b *testing.B, s site) float64 {
	plan := run(b, wattline, "plan", "--config", tempFile(b, s.wattlineConfig()))
	_, rest, _ := strings.Cut(plan, "Expected poll time:")

	var seconds float64
	_, err := fmt.Sscan(rest, &seconds)
	require.NoError(b, err)
	return seconds
}

// BenchmarkTwoDeadOfEight counts the polls that six live meters lose because two others do not answer.
func BenchmarkTwoDeadOfEight(b *testing.B) {
	const (
		interval  = 2 * time.Second
		settling  = 90 * time.Second
		measuring = 124 * time.Second
		due       = float64(6 * measuring / interval)
	)

	counters := map[poller]*readingCounter{}
	for _, program := range []poller{standalonePoller, modbusPoller} {
		s := site{baud: 9600, models: slices.Repeat([]string{"DMED330"}, 8)}
		live := slices.DeleteFunc(s.newMeters(b), func(meter sim.Device) bool {
			return meter.Address() == 3 || meter.Address() == 6
		})
		line := rig.RTU.Start(b, sim.Bus(sim.Wire{Baud: s.baud, Latency: meterLatency}, live...))
		s.controllers = []string{line.Controller}
		_, counters[program] = s.startPolling(b, program, interval)
	}

	time.Sleep(settling)
	for _, counter := range counters {
		counter.readings.Store(0)
	}
	time.Sleep(measuring)

	hideTimePerOp(b)
	for program, counter := range counters {
		lost := 1 - float64(counter.readings.Load())/due
		b.ReportMetric(100*lost, string(program)+"-%lost")
	}
}

// BenchmarkFleet compares the cost of polling 1,000 meters with that of inputs.modbus, and of the release.
func BenchmarkFleet(b *testing.B) {
	fleet := newFleet(b, 50)
	measure := func(program poller) cost {
		return fleet.costPerReading(b, program, time.Second, 30_000)
	}

	peer := measure(modbusPoller)
	hideTimePerOp(b)
	b.ReportMetric(1e6*peer.cpuSeconds, "telegraf-µs")
	b.ReportMetric(peer.peakMiB, "telegraf-MiB")
	for _, program := range []poller{standalonePoller, builtInPoller, execdPoller} {
		own := measure(program)
		b.ReportMetric(own.cpuSeconds/peer.cpuSeconds, string(program)+"-cpu-ratio")
		b.ReportMetric(own.peakMiB/peer.peakMiB, string(program)+"-memory-ratio")
	}

	cpu, memory := ratioToPeer(3,
		func() cost { return measure(standalonePoller) },
		func() cost { return measure(releasedPoller) },
	)
	b.ReportMetric(cpu, "cpu/released")
	b.ReportMetric(memory, "memory/released")
}

// BenchmarkFleetFloor compares the cost of polling 1,000 meters with that of a bare client, which only
// sends the same reads and prints their values. It needs no Telegraf.
func BenchmarkFleetFloor(b *testing.B) {
	const polls = 30
	fleet := newFleet(b, 50)
	readings := int64(polls * fleet.meterCount())

	lastOutput := map[poller]*readingCounter{}
	measure := func(program poller) cost {
		p, counter := fleet.startPolling(b, program, time.Second)
		used := measureAndStop(b, p, counter, readings)
		b.Logf("%s: %.1f µs for a reading, %.1f MiB", program, 1e6*used.cpuSeconds, used.peakMiB)

		fleet.requireEveryMeterRead(b, counter, polls)
		lastOutput[program] = counter
		return used
	}

	cpu, memory := ratioToPeer(3,
		func() cost { return measure(standalonePoller) },
		func() cost { return measure(barePoller) },
	)
	requireSameValues(b, lastOutput[standalonePoller], lastOutput[barePoller])

	hideTimePerOp(b)
	b.ReportMetric(cpu, "cpu/bare")
	b.ReportMetric(memory, "memory/bare")
}

// requireEveryMeterRead checks that a program has printed each meter of the site in nearly all polls.
// On a busy machine, one gateway may be a few polls behind the others.
func (s site) requireEveryMeterRead(b *testing.B, counter *readingCounter, polls int) {
	require.Equal(b, s.meterCount(), len(counter.meters), "the number of meters that were printed")
	for name, output := range counter.meters {
		require.GreaterOrEqual(b, output.readings, polls*9/10, "the readings of %s", name)
	}
}

// requireSameValues checks the bare client's last reading of each meter against the standalone's.
// It must have the same fields, in the same units.
func requireSameValues(b *testing.B, standalone, bare *readingCounter) {
	// The simulated loads change between the two runs, but by far less than a wrong scale would.
	const tolerance = 0.5

	for series, output := range standalone.meters {
		_, fromName, _ := strings.Cut(series, "meter=")
		name, _, _ := strings.Cut(fromName, ",")
		require.NotNil(b, bare.meters[name], "the bare client has not printed %s", name)

		want := parseValues(b, output.lastValues)
		got := parseValues(b, bare.meters[name].lastValues)
		require.Len(b, got, len(want), name)
		for field, value := range want {
			require.Contains(b, got, field, name)

			// A small difference between the phases can change many times over.
			isImbalance := strings.HasSuffix(field, "_asymmetry") || field == "current_n"
			if !isImbalance {
				require.InEpsilon(b, value, got[field], tolerance, "%s of %s", field, name)
			}
		}
	}
}

// parseValues returns the name=number pairs of a line. Commas or spaces separate them.
func parseValues(b *testing.B, line []byte) map[string]float64 {
	values := map[string]float64{}
	words := strings.ReplaceAll(string(line), ",", " ")
	for word := range strings.FieldsSeq(words) {
		field, number, isPair := strings.Cut(word, "=")
		if !isPair {
			continue // This is the timestamp.
		}

		value, err := strconv.ParseFloat(number, 64)
		require.NoError(b, err)
		values[field] = value
	}
	return values
}

// BenchmarkTenThousandMeters compares the cost of 10,000 meters with that of 1,000.
func BenchmarkTenThousandMeters(b *testing.B) {
	const polls = 10
	measure := func(gateways int) (startUpSeconds float64, total cost) {
		fleet := newFleet(b, gateways)
		config := tempFile(b, fleet.wattlineConfig())
		startUpSeconds = secondsOf(func() {
			once := start(b, &readingCounter{}, wattline, "--once", "--config", config)
			require.NoError(b, once.Wait())
		})

		readings := int64(polls * fleet.meterCount())
		total = fleet.costPerReading(b, standalonePoller, 3*time.Second, readings)
		total.cpuSeconds *= float64(readings)
		return startUpSeconds, total
	}

	smallStartUp, small := measure(50)
	largeStartUp, large := measure(500)

	hideTimePerOp(b)
	b.ReportMetric(largeStartUp/smallStartUp, "start-up-x")
	b.ReportMetric(large.cpuSeconds/small.cpuSeconds, "cpu-x")
	b.ReportMetric(large.peakMiB/small.peakMiB, "memory-x")
	b.ReportMetric(large.peakMiB, "MiB")
}

// BenchmarkLongRun checks that memory does not grow with the number of readings.
func BenchmarkLongRun(b *testing.B) {
	p, counter := newFleet(b, 50).startPolling(b, standalonePoller, 100*time.Millisecond)

	counter.await(b, 200_000)
	early := peakMiB(p.Process.Pid)
	counter.await(b, 1_000_000)
	late := peakMiB(p.Process.Pid)

	hideTimePerOp(b)
	b.ReportMetric(late/early, "memory-late/early")
}
