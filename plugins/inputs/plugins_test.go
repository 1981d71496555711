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

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/plugins/common/block"
	"github.com/wattline/wattline/plugins/inputs/imeconto"
	"github.com/wattline/wattline/plugins/inputs/lovato"
	"github.com/wattline/wattline/protocol"
)

// load has Telegraf's own loader read a config.
func load(t *testing.T, text string) (plugins []telegraf.ServiceInput) {
	c := config.NewConfig()
	require.NoError(t, c.LoadConfigData([]byte(text), config.EmptySourcePath))
	for _, in := range c.Inputs {
		require.NoError(t, in.Init())
		plugin, ok := in.Input.(telegraf.ServiceInput)
		require.True(t, ok)
		t.Cleanup(plugin.Stop)
		plugins = append(plugins, plugin)
	}
	return plugins
}

var commentedOption = regexp.MustCompile(`(?m)^(\s*)# (\s*(\[|[a-z_]+ = ))`)

var example = regexp.MustCompile(`(?s)## Example.*?(\n\n|$)`)

func TestSampleConfigs(t *testing.T) {
	top, err := os.ReadFile("../../sample.conf")
	require.NoError(t, err)
	for _, name := range []string{lovato.Name, imeconto.Name} {
		sample := inputs.Inputs[name]().SampleConfig()
		require.Contains(t, string(top), sample)
		require.Len(t, load(t, commentedOption.ReplaceAllString(sample, "$1$2")), 1, "with its examples too")

		defaults := example.ReplaceAllString(sample, "")
		var file struct{ Inputs map[string][]block.Config }
		require.NoError(t, toml.Unmarshal([]byte(commentedOption.ReplaceAllString(defaults, "$1$2")), &file))
		got, want := file.Inputs[name][0], block.DefaultConfig()
		want.Controller, want.Intervals = got.Controller, map[string]protocol.Duration{"energy": 0}
		want.Meters = []block.MeterConfig{{Unit: got.Meters[0].Unit, Model: "auto", Groups: []string{"instant", "energy"}}}
		require.Equal(t, want, got)
	}
}

func TestGather(t *testing.T) {
	dmed, conto := rig.NewSocket(rig.Meter(t, 1, "DMED330")), rig.NewSocket(rig.Meter(t, 2, "CONTOD4PD"))
	port := rig.RTU.Start(t, sim.Bus(sim.Wire{}, dmed, conto)).Controller
	plugins := load(t, strings.ReplaceAll(`
		[[inputs.lovato]]
		  controller = "PORT"
		  timeout = "250ms"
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
		  [[inputs.lovato.meter]]
		    slave_id = 9
		    name = "dead"
		[[inputs.imeconto]]
		  controller = "PORT"
		  [[inputs.imeconto.meter]]
		    slave_id = 2`, "PORT", port))
	require.Empty(t, dmed.Asked(), "Init does not connect")

	var acc testutil.Accumulator
	for _, p := range plugins {
		require.NoError(t, p.Start(&acc))
	}
	for range 2 {
		for _, p := range plugins {
			require.NoError(t, p.Gather(&acc))
		}
	}
	require.Len(t, acc.Errors, 1, "only the change of state is reported")
	require.ErrorContains(t, acc.Errors[0], `meter "dead" (slave 9 on `+port)
	require.Len(t, acc.Metrics, 2*5)

	reading, _ := acc.Get("lovato")
	require.Equal(t, map[string]string{"meter": "main", "model": "DMED330", "slave_id": "1", "tenant": "bakery"}, reading.Tags)
	require.InDelta(t, 50000, reading.Fields["millihertz"], 100)
	require.IsType(t, true, reading.Fields["limit_1"])
	require.True(t, acc.HasPoint("lovato_status", map[string]string{"meter": "dead", "slave_id": "9"}, "up", false))
	require.True(t, acc.HasFloatField("imeconto", "active_energy_import"))
	require.Empty(t, append(dmed.Writes(), conto.Writes()...))

	twin := load(t, "[[inputs.lovato]]\ncontroller = '"+port+"'\ntimeout = '1s'\n[[inputs.lovato.meter]]\nslave_id = 2")
	require.ErrorContains(t, twin[0].Start(&acc), "2 is used twice")
}
