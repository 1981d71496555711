//go:build e2e && linux

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
)

// tempFile writes text to a new file, and returns its path.
func tempFile(t testing.TB, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.conf")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func readFile(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

// example returns a file from the folder examples. The replacements are pairs of old and new text,
// and the file must hold each old text.
func example(t testing.TB, name string, replacements ...string) string {
	t.Helper()
	text := readFile(t, filepath.Join(root, "examples", name))
	for i := 0; i < len(replacements); i += 2 {
		require.Contains(t, text, replacements[i])
	}
	return strings.NewReplacer(replacements...).Replace(text)
}

// toStdout is a Telegraf output that prints line protocol.
const toStdout = `[[outputs.file]]
files = ['stdout']
`

// telegrafConfig returns a config for Telegraf that polls at an interval, with the given plugins.
func telegrafConfig(interval time.Duration, plugins ...string) string {
	agent := fmt.Sprintf(`[agent]
interval = %q
flush_interval = '1s'
omit_hostname = true
skip_processors_after_aggregators = true
`, interval)
	return agent + strings.Join(plugins, "")
}

// startTelegraf starts one of the Telegraf programs with the given plugins, polling each second.
// It returns the process and its standard output.
func startTelegraf(t testing.TB, program string, plugins ...string) (*process, *liveText) {
	t.Helper()
	stdout := &liveText{}
	config := tempFile(t, telegrafConfig(time.Second, plugins...))
	return start(t, stdout, program, "--config", config), stdout
}

// execdInput returns the inputs.execd block that the packages ship. It runs this build of Wattline with
// the given config, and polls each second.
func execdInput(t testing.TB, wattlineConfig string) string {
	t.Helper()
	return example(t, "telegraf-execd.conf",
		"/usr/bin/wattline", wattline,
		"/etc/wattline/wattline.conf", tempFile(t, wattlineConfig),
		`"10s"`, `"1s"`,
	)
}

// liveAndDeadConfig starts a DMG700, and returns a config that polls it as "main". The config also polls
// a meter named "dead", which is not there.
func liveAndDeadConfig(t *testing.T) string {
	line := rig.RTU.Start(t, sim.Bus(sim.Wire{}, rig.Meter(t, 1, "DMG700")))
	return fmt.Sprintf(`[[inputs.lovato]]
controller = %q
timeout = '200ms'
[[inputs.lovato.meter]]
slave_id = 1
name = 'main'
groups = ['all']
[[inputs.lovato.meter]]
slave_id = 2
name = 'dead'
`, line.Controller)
}

// billingConfig returns a config in UTC with one tariff, which has the given keys beside its name.
// It has the accounts a0, a1 and so on, and each has one of the meters m0, m1 and so on.
func billingConfig(tariffKeys string, accounts int) string {
	var config strings.Builder
	fmt.Fprintf(&config, "timezone = 'UTC'\ntariff = [{name = 't', %s}]\n", tariffKeys)
	for number := range accounts {
		config.WriteString(accountTable(number))
	}
	return config.String()
}

// accountTable returns the table of one of the accounts of billingConfig.
func accountTable(number int) string {
	return fmt.Sprintf("[[account]]\nname = 'a%d'\ntariff = 't'\nmeters = ['m%d']\n", number, number)
}
