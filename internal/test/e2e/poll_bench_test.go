//go:build e2e && linux

package e2e

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
)

const latency = 20 * time.Millisecond

// site is buses with the same meters, at addresses from 1.
type site struct {
	controllers []string
	baud        int
	models      []string
}

func devices(b *testing.B, models []string) (list []sim.Device) {
	for i, model := range models {
		list = append(list, rig.Meter(b, byte(i+1), model))
	}
	return list
}

func (s site) wattlineConfig() string {
	var text strings.Builder
	for _, controller := range s.controllers {
		fmt.Fprintf(&text, "[[inputs.lovato]]\ncontroller = %q\nbaud_rate = %d\n", controller, s.baud)
		for i := range s.models {
			fmt.Fprintf(&text, "[[inputs.lovato.meter]]\nslave_id = %d\n", i+1)
		}
	}
	return text.String()
}

// telegrafConfig sets inputs.modbus to the registers of the groups instant and energy.
func (s site) telegrafConfig(b *testing.B) string {
	var text strings.Builder
	for _, controller := range s.controllers {
		if !strings.HasPrefix(controller, "tcp:") {
			controller = "file://" + controller
		}
		fmt.Fprintf(&text, "[[inputs.modbus]]\nname = %q\ncontroller = %[1]q\nbaud_rate = %d\ndata_bits = 8\nparity = 'N'\nstop_bits = 1\ntimeout = '1s'\nconfiguration_type = 'request'\n", controller, s.baud)
		for i, name := range s.models {
			vendor, model, err := catalog.Find(name)
			require.NoError(b, err)
			fmt.Fprintf(&text, "[[inputs.modbus.request]]\nslave_id = %d\nbyte_order = 'ABCD'\nregister = 'input'\nfields = [\n", i+1)
			for _, row := range model.Rows {
				if row.Group <= meter.Energy {
					fmt.Fprintf(&text, "{address = %d, name = %q, type = %q, scale = %f},\n", vendor.Wire(row.Address), row.Field, row.Type, math.Pow10(row.Exponent))
				}
			}
			text.WriteString("]\n")
		}
	}
	return text.String()
}

// readings counts the lines that hold a meter's values.
type readings struct {
	atomic.Int64
	tail []byte
}

func (r *readings) Write(data []byte) (int, error) {
	r.tail = append(r.tail, data...)
	whole := bytes.LastIndexByte(r.tail, '\n') + 1
	r.Add(int64(bytes.Count(r.tail[:whole], []byte("apparent_energy="))))
	r.tail = r.tail[:copy(r.tail, r.tail[whole:])]
	return len(data), nil
}

var programs = []string{"wattline", "telegraf"}

func (s site) poll(b *testing.B, program string, interval time.Duration) (*process, *readings) {
	out := &readings{}
	switch program {
	case "wattline":
		return start(b, out, wattline, "--poll-interval", interval.String(), "--config", file(b, s.wattlineConfig())), out
	case "built-in":
		return start(b, out, builtInTelegraf, "--config", file(b, agent(interval)+s.wattlineConfig()+toStdout)), out
	case "execd":
		return start(b, out, stockTelegraf, "--config", file(b, agent(interval)+execdBlock(b, s.wattlineConfig())+toStdout)), out
	}
	return start(b, out, stockTelegraf, "--config", file(b, agent(interval)+s.telegrafConfig(b)+toStdout)), out
}

// stopwatch times polls at the meters' end of the wire, from the first request to the last reply.
type stopwatch struct {
	mu         sync.Mutex
	first, end time.Time
	polls      []time.Duration
}

func (w *stopwatch) around(handler slave.Handler) slave.Handler {
	return func(ctx context.Context, r *slave.Request) {
		handler(ctx, r)
		w.mu.Lock()
		defer w.mu.Unlock()
		if r.Arrived.Sub(w.end) > 300*time.Millisecond {
			w.polls, w.first = append(w.polls, 0), r.Arrived
		}
		w.end = time.Now()
		w.polls[len(w.polls)-1] = w.end.Sub(w.first)
	}
}

// seconds leaves out the first poll, which identifies the meters, and the last, which was cut short.
// The mean also holds the later identifications, and any time that a shared machine has stolen.
func (w *stopwatch) seconds() (median, mean float64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	polls := slices.Sorted(slices.Values(w.polls[1 : len(w.polls)-1]))
	for _, poll := range polls {
		mean += poll.Seconds() / float64(len(polls))
	}
	return polls[len(polls)/2].Seconds(), mean
}

func BenchmarkWire(b *testing.B) {
	// Each DMED takes reads of 72 and 20 registers, and each DMG of 42, 24 and 20. A read is 13 bytes besides its registers.
	const reads, registers = 2*2 + 2*3, 2*(72+20) + 2*(42+24+20)
	for _, line := range []struct {
		baud     int
		interval time.Duration
	}{{9600, 2 * time.Second}, {115200, time.Second}} {
		b.Run(fmt.Sprint(line.baud), func(b *testing.B) {
			character := 10 / float64(line.baud)
			limit := (13*reads+2*registers+3.5*reads)*character + reads*latency.Seconds()
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(limit, "limit-s")
			for _, program := range programs {
				var watch stopwatch
				s := site{baud: line.baud, models: []string{"DMED330", "DMED320", "DMG700", "DMG210"}}
				s.controllers = []string{rig.RTU.Start(b, watch.around(sim.Bus(sim.Wire{Baud: line.baud, Latency: latency}, devices(b, s.models)...))).Controller}
				p, out := s.poll(b, program, line.interval)
				time.Sleep(66 * time.Second) // long enough for Wattline to identify each meter again
				p.stop()
				require.Greater(b, out.Load(), int64(100), p.log.String())
				median, mean := watch.seconds()
				took := median + 3.5*character
				b.ReportMetric((mean+3.5*character)/limit, program+"-mean/limit")
				b.ReportMetric(took/limit, program+"/limit")
				if program == "wattline" {
					_, rest, _ := strings.Cut(output(b, wattline, "plan", "--config", file(b, s.wattlineConfig())), "Expected poll time:")
					var planned float64
					_, err := fmt.Sscan(rest, &planned)
					require.NoError(b, err)
					b.ReportMetric(planned/took, "plan/measured")
				}
			}
		})
	}
}

func BenchmarkTwoDeadOfEight(b *testing.B) {
	const interval, settling, measuring = 2 * time.Second, 90 * time.Second, 124 * time.Second
	var outs []*readings
	for _, program := range programs {
		s := site{baud: 9600, models: slices.Repeat([]string{"DMED330"}, 8)}
		all := devices(b, s.models)
		live := []sim.Device{all[0], all[1], all[3], all[4], all[6], all[7]}
		s.controllers = []string{rig.RTU.Start(b, sim.Bus(sim.Wire{Baud: s.baud, Latency: latency}, live...)).Controller}
		_, out := s.poll(b, program, interval)
		outs = append(outs, out)
	}
	time.Sleep(settling)
	for _, out := range outs {
		out.Store(0)
	}
	time.Sleep(measuring)
	b.ReportMetric(0, "ns/op")
	for i, out := range outs {
		b.ReportMetric(100*(1-float64(out.Load())/float64(6*measuring/interval)), programs[i]+"-%lost")
	}
}

// fleet is 20 DMED330 behind each gateway.
func fleet(b *testing.B, gateways int) site {
	s := site{baud: 9600, models: slices.Repeat([]string{"DMED330"}, 20)}
	for range gateways {
		s.controllers = append(s.controllers, rig.TCP.Start(b, sim.Bus(sim.Wire{}, devices(b, s.models)...)).Controller)
	}
	return s
}

// cost polls until there are that many readings, and returns the CPU seconds of each, start-up included, and the peak memory. Both include a child process.
func (s site) cost(b *testing.B, program string, interval time.Duration, count int64) (seconds, mebibytes float64) {
	p, out := s.poll(b, program, interval)
	require.Eventually(b, func() bool { return out.Load() >= count }, 5*time.Minute, 100*time.Millisecond)
	for _, own := range append(children(p.Process), p.Process) {
		mebibytes += memory(own, "VmHWM")
	}
	p.stop()
	return cpu(p.ProcessState) / float64(out.Load()), mebibytes
}

func BenchmarkFleet(b *testing.B) {
	s := fleet(b, 50)
	peerCPU, peerMemory := s.cost(b, "telegraf", time.Second, 30_000)
	b.ReportMetric(0, "ns/op")
	for _, program := range []string{"wattline", "built-in", "execd"} {
		ownCPU, ownMemory := s.cost(b, program, time.Second, 30_000)
		b.ReportMetric(ownCPU/peerCPU, program+"-cpu-ratio")
		b.ReportMetric(ownMemory/peerMemory, program+"-memory-ratio")
	}
	b.ReportMetric(1e6*peerCPU, "telegraf-µs")
	b.ReportMetric(peerMemory, "telegraf-MiB")
}

func BenchmarkTenThousandMeters(b *testing.B) {
	measure := func(gateways int) (startUp, seconds, mebibytes float64) {
		s := fleet(b, gateways)
		config, began := file(b, s.wattlineConfig()), time.Now()
		require.NoError(b, start(b, &readings{}, wattline, "--once", "--config", config).Wait())
		startUp = time.Since(began).Seconds()
		seconds, mebibytes = s.cost(b, "wattline", 3*time.Second, int64(10*20*gateways))
		return startUp, seconds * float64(gateways), mebibytes
	}
	smallStart, smallCPU, smallMemory := measure(50)
	largeStart, largeCPU, largeMemory := measure(500)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(largeStart/smallStart, "start-up-x")
	b.ReportMetric(largeCPU/smallCPU, "cpu-x")
	b.ReportMetric(largeMemory/smallMemory, "memory-x")
	b.ReportMetric(largeMemory, "MiB")
}

func BenchmarkLongRun(b *testing.B) {
	p, out := fleet(b, 50).poll(b, "wattline", 100*time.Millisecond)
	memoryAt := func(count int64) float64 {
		require.Eventually(b, func() bool { return out.Load() >= count }, 10*time.Minute, 100*time.Millisecond)
		return memory(p.Process, "VmHWM")
	}
	early := memoryAt(200_000)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(memoryAt(1_000_000)/early, "memory-late/early")
}
