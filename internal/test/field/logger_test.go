package field

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/influxdata/telegraf"
	"github.com/influxdata/telegraf/config"
	"github.com/influxdata/telegraf/models"
	"github.com/influxdata/telegraf/plugins/parsers/influx"
	"github.com/influxdata/telegraf/testutil"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/cli"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/plugins/common/block"
	_ "github.com/wattline/wattline/plugins/inputs/imeconto" // Importing a plugin registers it.
	_ "github.com/wattline/wattline/plugins/inputs/lovato"
)

// logger is a running plugin or standalone with one meter.
type logger interface {
	// poll polls the meter once, and returns its metrics.
	poll() []telegraf.Metric
	// messages returns all that has been logged so far.
	messages() string
}

// setup says which program reads which model.
type setup struct {
	plugin string
	model  string
	// fieldCount is the number of fields in the model's groups instant and energy.
	fieldCount int
	isPlugin   bool
}

var (
	dmed  = setup{plugin: "lovato", model: "DMED330", fieldCount: 36 + 5}
	dmg   = setup{plugin: "lovato", model: "DMG800", fieldCount: 33 + 5}
	conto = setup{plugin: "imeconto", model: "CONTOD4PD", fieldCount: 21 + 2}

	bothVendors = []setup{dmed, conto}

	serialAndGateway = []rig.Transport{rig.RTU, rig.TCP}
	onlyModbusTCP    = []rig.Transport{rig.TCP}
)

// site is one run of a test: a program, a model and a transport.
type site struct {
	*testing.T
	setup
	transport rig.Transport
	logger    logger
}

// onEachSite runs a test with the plugin and with the standalone, for each setup and each transport.
func onEachSite(t *testing.T, setups []setup, transports []rig.Transport, test func(s *site)) {
	t.Parallel()
	rig.Together(t, func(group *rig.Group) {
		for _, setup := range setups {
			for _, transport := range transports {
				for _, program := range []string{"plugin", "standalone"} {
					setup.isPlugin = program == "plugin"
					s := &site{setup: setup, transport: transport}
					group.Run(strings.Join([]string{setup.model, transport.Name, program}, "/"), func(t *testing.T) {
						s.T = t
						test(s)
					})
				}
			}
		}
	})
}

// start starts the site's program on a controller. The options are further lines of its config block.
func (s *site) start(controller string, options ...string) {
	text := fmt.Sprintf("[[inputs.%[1]s]]\ncontroller = %[2]q\ntransmission_mode = %[3]q\nbaud_rate = 115200\n"+
		"%[4]s\n[[inputs.%[1]s.meter]]\nslave_id = 1\n",
		s.plugin, controller, s.transport.Name, strings.Join(options, "\n"))

	if s.isPlugin {
		s.logger = startPlugin(s.T, text)
	} else {
		s.logger = startStandalone(s.T, text)
	}
}

// poll polls the meter once, and returns the fields that are logged. There are none if it is down.
func (s *site) poll() map[string]any {
	for _, metric := range s.logger.poll() {
		if !strings.HasSuffix(metric.Name(), block.StatusSuffix) {
			return metric.Fields()
		}
	}
	return nil
}

// pollAllFields is poll for a meter that has to be fully read.
func (s *site) pollAllFields() map[string]any {
	s.Helper()
	fields := s.poll()
	require.Len(s, fields, s.fieldCount, s.logger.messages())
	return fields
}

// pollStatus polls the meter once, and returns the fields of its status line.
func (s *site) pollStatus() map[string]any {
	metrics := s.logger.poll()
	return metrics[len(metrics)-1].Fields()
}

// configLoading is held while Telegraf's loader runs, which is not safe for concurrent use.
var configLoading sync.Mutex

// pluginLogger drives a plugin as Telegraf does.
type pluginLogger struct {
	t      *testing.T
	plugin telegraf.ServiceInput
	log    testutil.CaptureLogger
}

func startPlugin(t *testing.T, configText string) *pluginLogger {
	configLoading.Lock()
	defer configLoading.Unlock()

	loaded := config.NewConfig()
	require.NoError(t, loaded.LoadConfigData([]byte(configText), config.EmptySourcePath))
	input := loaded.Inputs[0]
	plugin, isService := input.Input.(telegraf.ServiceInput)
	require.True(t, isService)

	p := &pluginLogger{t: t, plugin: plugin}
	models.SetLoggerOnPlugin(plugin, &p.log)
	require.NoError(t, input.Init())
	require.NoError(t, plugin.Start(&testutil.Accumulator{}))
	t.Cleanup(plugin.Stop)
	return p
}

func (p *pluginLogger) poll() []telegraf.Metric {
	var accumulator testutil.Accumulator
	require.NoError(p.t, p.plugin.Gather(&accumulator))
	for _, err := range accumulator.Errors {
		p.log.Error(err)
	}
	return accumulator.GetTelegrafMetrics()
}

func (p *pluginLogger) messages() string {
	var text strings.Builder
	for _, entry := range p.log.Messages() {
		fmt.Fprintln(&text, entry.Text)
	}
	return text.String()
}

// standaloneLogger drives the standalone as inputs.execd does, by lines on its standard input.
type standaloneLogger struct {
	t      *testing.T
	stdin  io.Writer
	stdout *bufio.Scanner

	mu     sync.Mutex // It guards stderr.
	stderr strings.Builder
}

func startStandalone(t *testing.T, configText string) *standaloneLogger {
	path := filepath.Join(t.TempDir(), "wattline.conf")
	require.NoError(t, os.WriteFile(path, []byte(configText), 0o600))

	stdinReader, stdinWriter := io.Pipe()
	stdoutReader, stdoutWriter := io.Pipe()
	s := &standaloneLogger{t: t, stdin: stdinWriter, stdout: bufio.NewScanner(stdoutReader)}

	// The end of its input ends the program, and only then does it close its bus.
	var running sync.WaitGroup
	running.Go(func() {
		args := []string{"--config", path, "--poll-interval-disabled"}
		cli.Run(context.WithoutCancel(t.Context()), args, stdinReader, stdoutWriter, s)
		_ = stdoutWriter.Close() // Closing a pipe in memory cannot fail.
	})
	t.Cleanup(func() {
		require.NoError(t, stdinWriter.Close())
		running.Wait()
	})
	return s
}

// Write takes the program's standard error.
func (s *standaloneLogger) Write(data []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.stderr.Write(data)
}

func (s *standaloneLogger) poll() []telegraf.Metric {
	_, err := io.WriteString(s.stdin, "\n")
	require.NoError(s.t, err)

	var parser influx.Parser
	require.NoError(s.t, parser.Init())

	// The status line is the last of a poll.
	var metrics []telegraf.Metric
	for {
		require.True(s.t, s.stdout.Scan(), "the program has ended: %s", s.messages())
		metric, err := parser.ParseLine(s.stdout.Text())
		require.NoError(s.t, err)

		metrics = append(metrics, metric)
		if strings.HasSuffix(metric.Name(), block.StatusSuffix) {
			return metrics
		}
	}
}

func (s *standaloneLogger) messages() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.stderr.String()
}
