package inputs_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/influxdata/telegraf"
	"github.com/influxdata/telegraf/plugins/parsers/influx"
	"github.com/influxdata/telegraf/testutil"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/plugins/common/block"
)

// TestCases runs each folder below PLUGIN/testcases. It has Telegraf load the case's config, gathers
// once, and compares the result. The cases of all plugins are run from this one package, because
// Telegraf's config loader is slow to link. A case has these files:
//
//   - telegraf.conf has one block of the plugin. ${CONTROLLER} stands for the test's gateway.
//   - meters.toml, if there is one, gives the registers of the meters behind that gateway. See
//     [fixedMeter] for its keys.
//   - expected.out, if there is one, has the metrics in line protocol, without timestamps. A reading
//     must have exactly the fields that are given. Of a status, only the given fields are compared.
//   - expected.err, if there is one, has a line for each error, with a part of its text.
//
// Work out the expected values from the manual and the registers, and never copy them from the output.
func TestCases(t *testing.T) {
	for _, plugin := range catalog.PluginNames() {
		folders, err := os.ReadDir(filepath.Join(plugin, "testcases"))
		require.NoError(t, err)
		require.NotEmpty(t, folders)

		for _, folder := range folders {
			t.Run(plugin+"/"+folder.Name(), func(t *testing.T) {
				runCase(t, filepath.Join(plugin, "testcases", folder.Name()))
			})
		}
	}
}

func runCase(t *testing.T, folder string) {
	controller := serveFixedMeters(t, readOptional(t, folder, "meters.toml"))
	t.Setenv("CONTROLLER", controller)

	plugins := parseConfig(t, readOptional(t, folder, "telegraf.conf"))
	require.Len(t, plugins, 1)
	acc := gatherOnce(plugins[0])

	wantErrors := os.ExpandEnv(readOptional(t, folder, "expected.err"))
	requireErrors(t, wantErrors, acc.Errors)
	requireMetrics(t, readOptional(t, folder, "expected.out"), acc.GetTelegrafMetrics())
}

// readOptional returns the text of a file, or "" if it does not exist.
func readOptional(t *testing.T, folder, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(folder, name))
	if errors.Is(err, fs.ErrNotExist) {
		return ""
	}
	require.NoError(t, err)
	return string(content)
}

// gatherOnce takes the plugin through the steps that Telegraf would, up to the first that fails.
// The accumulator holds that error too.
func gatherOnce(p plugin) *testutil.Accumulator {
	acc := &testutil.Accumulator{}
	err := p.Init()
	if err == nil {
		err = p.Start(acc)
	}
	if err == nil {
		err = p.Gather(acc)
	}
	acc.AddError(err) // It ignores nil.
	return acc
}

// requireErrors requires one error for each line of want, which contains that line.
func requireErrors(t *testing.T, want string, got []error) {
	t.Helper()
	wantParts := strings.FieldsFunc(want, func(r rune) bool { return r == '\n' || r == '\r' })
	require.Len(t, got, len(wantParts))
	for i, part := range wantParts {
		require.ErrorContains(t, got[i], part)
	}
}

// requireMetrics compares metrics with the expected line protocol.
func requireMetrics(t *testing.T, wantLines string, got []telegraf.Metric) {
	t.Helper()
	parser := &influx.Parser{}
	require.NoError(t, parser.Init())
	want, err := parser.Parse([]byte(wantLines))
	require.NoError(t, err)
	require.Len(t, got, len(want))

	for i, metric := range got {
		if strings.HasSuffix(metric.Name(), block.StatusSuffix) {
			keepOnlyFieldsOf(want[i], metric)
		}
	}
	testutil.RequireMetricsEqual(t, want, got, testutil.IgnoreTime())
}

// keepOnlyFieldsOf removes from metric the fields that model does not have.
func keepOnlyFieldsOf(model, metric telegraf.Metric) {
	for key := range metric.Fields() {
		if !model.HasField(key) {
			metric.RemoveField(key)
		}
	}
}
