//go:build e2e && linux

package e2e

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
)

// site is a number of buses that each have the same meters, at addresses from 1.
type site struct {
	controllers []string
	baud        int
	models      []string
}

// newFleet starts Modbus TCP gateways that each have 20 DMED330, and that answer at once.
func newFleet(b *testing.B, gateways int) site {
	s := site{baud: 9600, models: slices.Repeat([]string{"DMED330"}, 20)}
	for range gateways {
		gateway := rig.TCP.Start(b, sim.Bus(sim.Wire{}, s.newMeters(b)...))
		s.controllers = append(s.controllers, gateway.Controller)
	}
	return s
}

// newMeters returns the simulated meters of one bus.
func (s site) newMeters(b *testing.B) []sim.Device {
	var meters []sim.Device
	for i, model := range s.models {
		meters = append(meters, rig.Meter(b, byte(i+1), model))
	}
	return meters
}

func (s site) meterCount() int {
	return len(s.controllers) * len(s.models)
}

// wattlineConfig reads the default groups, instant and energy, of all meters.
func (s site) wattlineConfig() string {
	var config strings.Builder
	for _, controller := range s.controllers {
		fmt.Fprintf(&config, "[[inputs.lovato]]\ncontroller = %q\nbaud_rate = %d\n", controller, s.baud)
		for i := range s.models {
			fmt.Fprintf(&config, "[[inputs.lovato.meter]]\nslave_id = %d\n", i+1)
		}
	}
	return config.String()
}

// modbusConfig has Telegraf's inputs.modbus read the same registers.
func (s site) modbusConfig(b *testing.B) string {
	var config strings.Builder
	for _, controller := range s.controllers {
		if !strings.HasPrefix(controller, "tcp:") {
			controller = "file://" + controller
		}
		fmt.Fprintf(&config, `[[inputs.modbus]]
name = %[1]q
controller = %[1]q
baud_rate = %[2]d
data_bits = 8
parity = 'N'
stop_bits = 1
timeout = '1s'
configuration_type = 'request'
`, controller, s.baud)
		for i, model := range s.models {
			config.WriteString(modbusRequest(b, i+1, model))
		}
	}
	return config.String()
}

// modbusRequest returns the request of inputs.modbus for the groups instant and energy of one meter.
func modbusRequest(b *testing.B, slaveID int, modelName string) string {
	vendor, model, err := catalog.Find(modelName)
	require.NoError(b, err)

	var fields strings.Builder
	for _, row := range model.Rows {
		if row.Group == meter.Instant || row.Group == meter.Energy {
			fmt.Fprintf(&fields, "{address = %d, name = %q, type = %q, scale = %f},\n",
				vendor.Wire(row.Address), row.Field, row.Type, math.Pow10(row.Exponent))
		}
	}
	return fmt.Sprintf(`[[inputs.modbus.request]]
slave_id = %d
byte_order = 'ABCD'
register = 'input'
fields = [
%s]
`, slaveID, &fields)
}

// poller is a program that can poll a site. Its text starts the names of its metrics.
type poller string

const (
	standalonePoller poller = "wattline"
	releasedPoller   poller = "released" // This is the standalone of the last release.
	builtInPoller    poller = "built-in" // This is Telegraf with Wattline's plugins compiled in.
	execdPoller      poller = "execd"    // This is the standalone under Telegraf's inputs.execd.
	modbusPoller     poller = "telegraf" // This is Telegraf's own inputs.modbus.
	barePoller       poller = "bare"     // This is the program in internal/test/bareclient.
)

// bareClient is built by the Makefile.
var bareClient = root + "/bin/bareclient"

// bareClientArgs returns the arguments with which the bare client polls a site from newFleet.
func (s site) bareClientArgs(interval time.Duration) []string {
	args := []string{"-poll-interval", interval.String(), "-meters", strconv.Itoa(len(s.models))}
	for _, controller := range s.controllers {
		args = append(args, strings.TrimPrefix(controller, "tcp://"))
	}
	return args
}

// startPolling starts a program that polls the site, and counts the readings that it prints.
func (s site) startPolling(b *testing.B, program poller, interval time.Duration) (*process, *readingCounter) {
	counter := &readingCounter{}
	startStandalone := func(binary string) *process {
		return start(b, counter, binary, "--poll-interval", interval.String(), "--config", tempFile(b, s.wattlineConfig()))
	}
	startAgent := func(binary, input string) *process {
		return start(b, counter, binary, "--config", tempFile(b, telegrafConfig(interval, input, toStdout)))
	}

	switch program {
	case standalonePoller:
		return startStandalone(wattline), counter
	case releasedPoller:
		return startStandalone(releasedWattline), counter
	case barePoller:
		return start(b, counter, bareClient, s.bareClientArgs(interval)...), counter
	case builtInPoller:
		return startAgent(builtInTelegraf, s.wattlineConfig()), counter
	case execdPoller:
		return startAgent(stockTelegraf, execdInput(b, s.wattlineConfig())), counter
	default:
		return startAgent(stockTelegraf, s.modbusConfig(b)), counter
	}
}

// costPerReading polls until there are that many readings. It returns the CPU time for each reading,
// start-up included, and the peak memory. Both include the child process of inputs.execd.
func (s site) costPerReading(b *testing.B, program poller, interval time.Duration, readings int64) cost {
	p, counter := s.startPolling(b, program, interval)
	return measureAndStop(b, p, counter, readings)
}

// measureAndStop is costPerReading for a program that has just been started.
func measureAndStop(b *testing.B, p *process, counter *readingCounter, readings int64) cost {
	counter.await(b, readings)

	mebibytes := peakMiB(p.Process.Pid)
	for _, child := range childrenOf(b, p.Process.Pid) {
		mebibytes += peakMiB(child)
	}
	p.stop()
	return cost{cpuSeconds: cpuSeconds(p.ProcessState) / float64(counter.readings.Load()), peakMiB: mebibytes}
}

// readingCounter is a writer that counts the lines which hold a meter's values.
type readingCounter struct {
	readings atomic.Int64
	// unfinished is the start of a line whose end has not been written yet.
	unfinished []byte
	// meters holds what has been printed for each meter, by the text before the first space of its
	// lines. It may be read only after the program has ended.
	meters map[string]*meterOutput
}

// meterOutput is what a program has printed for one meter.
type meterOutput struct {
	readings int
	// lastValues is the rest of the meter's last line, with its values and its timestamp.
	lastValues []byte
}

func (c *readingCounter) Write(data []byte) (int, error) {
	c.unfinished = append(c.unfinished, data...)
	wholeLength := bytes.LastIndexByte(c.unfinished, '\n') + 1

	for line := range bytes.Lines(c.unfinished[:wholeLength]) {
		isReading := bytes.Contains(line, []byte("apparent_energy="))
		if isReading {
			c.addReading(line)
		}
	}
	c.unfinished = slices.Delete(c.unfinished, 0, wholeLength)
	return len(data), nil
}

func (c *readingCounter) addReading(line []byte) {
	if c.meters == nil {
		c.meters = map[string]*meterOutput{}
	}

	name, values, _ := bytes.Cut(line, []byte(" "))
	output := c.meters[string(name)]
	if output == nil {
		output = &meterOutput{}
		c.meters[string(name)] = output
	}
	output.readings++
	output.lastValues = append(output.lastValues[:0], values...)
	c.readings.Add(1)
}

// await waits until that many readings have been counted.
func (c *readingCounter) await(b *testing.B, readings int64) {
	hasEnough := func() bool { return c.readings.Load() >= readings }
	require.Eventually(b, hasEnough, 10*time.Minute, 100*time.Millisecond)
}
