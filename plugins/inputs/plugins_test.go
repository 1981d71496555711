package inputs_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/influxdata/telegraf"
	"github.com/influxdata/telegraf/config"
	"github.com/influxdata/telegraf/plugins/inputs"
	"github.com/influxdata/telegraf/testutil"
	"github.com/pelletier/go-toml/v2"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/plugins/common/block"
	_ "github.com/wattline/wattline/plugins/inputs/imeconto" // Importing a plugin registers it.
	_ "github.com/wattline/wattline/plugins/inputs/lovato"
	"github.com/wattline/wattline/protocol"
)

// plugin is what Telegraf calls on one of Wattline's inputs.
type plugin interface {
	telegraf.Initializer
	telegraf.ServiceInput
}

// parseConfig has Telegraf's own loader read a config. The plugins are stopped when the test ends.
func parseConfig(t *testing.T, text string) []plugin {
	t.Helper()
	loaded := config.NewConfig()
	require.NoError(t, loaded.LoadConfigData([]byte(text), config.EmptySourcePath))

	var plugins []plugin
	for _, input := range loaded.Inputs {
		p, ok := input.Input.(plugin)
		require.True(t, ok)
		t.Cleanup(p.Stop)
		plugins = append(plugins, p)
	}
	return plugins
}

// load is parseConfig, and also initialises the plugins.
func load(t *testing.T, text string) []plugin {
	t.Helper()
	plugins := parseConfig(t, text)
	for _, p := range plugins {
		require.NoError(t, p.Init())
	}
	return plugins
}

// sampleConfig returns the sample of a plugin, which must be registered with Telegraf.
func sampleConfig(t *testing.T, name string) string {
	t.Helper()
	require.Contains(t, inputs.Inputs, name)
	return inputs.Inputs[name]().SampleConfig()
}

var (
	// commentedOption matches the start of an option or a table's header that is commented out.
	commentedOption = regexp.MustCompile(`(?m)^(\s*)# (\s*(\[|[a-z_]+ = ))`)
	// exampleParagraph matches a paragraph of a sample whose values are no defaults.
	exampleParagraph = regexp.MustCompile(`(?s)## Example.*?(\n\n|$)`)
)

// uncomment turns on every option of a sample.
func uncomment(sample string) string {
	return commentedOption.ReplaceAllString(sample, "$1$2")
}

func TestSampleOfTheProjectHasThoseOfThePlugins(t *testing.T) {
	projectSample, err := os.ReadFile("../../sample.conf")
	require.NoError(t, err)
	for _, name := range catalog.PluginNames() {
		require.Contains(t, string(projectSample), sampleConfig(t, name))
	}
}

func TestSamplesLoadWithEveryOption(t *testing.T) {
	for _, name := range catalog.PluginNames() {
		t.Run(name, func(t *testing.T) {
			require.Len(t, load(t, uncomment(sampleConfig(t, name))), 1)
		})
	}
}

func TestSamplesShowTheDefaults(t *testing.T) {
	for _, name := range catalog.PluginNames() {
		t.Run(name, func(t *testing.T) {
			withoutExamples := exampleParagraph.ReplaceAllString(sampleConfig(t, name), "")
			var file struct {
				Inputs map[string][]block.Config
			}
			require.NoError(t, toml.Unmarshal([]byte(uncomment(withoutExamples)), &file))
			got := file.Inputs[name][0]

			// The controller and the address have no default. The rest is what an empty value means.
			want := block.DefaultConfig()
			want.Controller = got.Controller
			want.Intervals = map[string]protocol.Duration{"energy": 0}
			want.Meters = []block.MeterConfig{{
				Unit:   got.Meters[0].Unit,
				Model:  "auto",
				Groups: []string{"instant", "energy"},
			}}
			require.Equal(t, want, got)
		})
	}
}

// bothPluginsOnOnePort has a Lovato meter, an absent one, and an IME meter. Only the absent one has
// a short timeout, so that a busy machine does not make the others fail.
const bothPluginsOnOnePort = `
[[inputs.lovato]]
  controller = "PORT"
  timeout = "30s"
  [inputs.lovato.workarounds]
    close_connection_after_gather = true
  [inputs.lovato.intervals]
    energy = "1h"

  [[inputs.lovato.meter]]
    slave_id = 1
    name = "main"
    groups = ["all"]
    [inputs.lovato.meter.tags]
      tenant = "bakery"
    [[inputs.lovato.meter.register]]
      name = "millihertz"
      address = "0x0032"
      type = "UINT32"
      scale = 1.0

[[inputs.lovato]]
  controller = "PORT"
  timeout = "50ms"
  [[inputs.lovato.meter]]
    slave_id = 9
    name = "dead"

[[inputs.imeconto]]
  controller = "PORT"
  timeout = "30s"
  [[inputs.imeconto.meter]]
    slave_id = 2
`

// takenAddress has a meter at the address of the IME meter of bothPluginsOnOnePort.
const takenAddress = `
[[inputs.lovato]]
  controller = "PORT"
  timeout = "1s"
  [[inputs.lovato.meter]]
    slave_id = 2
`

func TestBothPluginsOnOneSerialLine(t *testing.T) {
	dmed := rig.NewSocket(rig.Meter(t, 1, "DMED330"))
	conto := rig.NewSocket(rig.Meter(t, 2, "CONTOD4PD"))
	port := rig.RTU.Start(t, sim.Bus(sim.Wire{}, dmed, conto)).Controller

	plugins := load(t, strings.ReplaceAll(bothPluginsOnOnePort, "PORT", port))
	require.Empty(t, dmed.Asked(), "Init does not connect")

	var acc testutil.Accumulator
	for _, p := range plugins {
		require.NoError(t, p.Start(&acc))
	}
	const rounds = 2
	for range rounds {
		for _, p := range plugins {
			require.NoError(t, p.Gather(&acc))
		}
	}

	require.Len(t, acc.Errors, 1, "only the change of state is reported")
	require.ErrorContains(t, acc.Errors[0], `meter "dead" (slave 9 on `+port)
	require.Len(t, acc.Metrics, rounds*5, "each round has two readings and three statuses")

	reading, found := acc.Get("lovato")
	require.True(t, found)
	wantTags := map[string]string{"meter": "main", "model": "DMED330", "slave_id": "1", "tenant": "bakery"}
	require.Equal(t, wantTags, reading.Tags)
	require.InDelta(t, 50000, reading.Fields["millihertz"], 100)
	require.IsType(t, true, reading.Fields["limit_1"])
	require.True(t, acc.HasPoint("lovato_status", map[string]string{"meter": "dead", "slave_id": "9"}, "up", false))
	require.True(t, acc.HasFloatField("imeconto", "active_energy_import"))

	require.Empty(t, dmed.Writes())
	require.Empty(t, conto.Writes())

	latecomer := load(t, strings.ReplaceAll(takenAddress, "PORT", port))[0]
	require.ErrorContains(t, latecomer.Start(&acc), "2 is used twice")
}
