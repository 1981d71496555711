package cli_test

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/influxdata/line-protocol/v2/lineprotocol"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/cli"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
)

type result struct {
	status      int
	out, errors string
}

func runWith(ctx context.Context, stdin string, args ...string) result {
	var out, errors strings.Builder
	status := cli.Run(ctx, args, strings.NewReader(stdin), &out, &errors)
	return result{status, out.String(), errors.String()}
}

// run takes the words of a command line, then any arguments that may hold spaces.
func run(t *testing.T, status int, line string, more ...string) result {
	t.Helper()
	r := runWith(t.Context(), "", append(strings.Fields(line), more...)...)
	require.Equal(t, status, r.status, "%s\n%s%s", line, r.out, r.errors)
	return r
}

func file(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// serve puts devices on a pty, and returns the flags that lead to them.
func serve(t *testing.T, devices ...sim.Device) string {
	return " --timeout 250ms --controller " + rig.RTU.Start(t, sim.Bus(sim.Wire{}, devices...)).Controller
}

// points returns the fields of line protocol by series.
func points(t *testing.T, text string) map[string]map[string]string {
	all := map[string]map[string]string{}
	for d := lineprotocol.NewDecoderWithBytes([]byte(text)); d.Next(); {
		name, err := d.Measurement()
		require.NoError(t, err)
		series := string(name)
		for key, value, err := d.NextTag(); key != nil || err != nil; key, value, err = d.NextTag() {
			require.NoError(t, err)
			series += "|" + string(key) + "=" + string(value)
		}
		if all[series] == nil {
			all[series] = map[string]string{}
		}
		for key, value, err := d.NextField(); key != nil || err != nil; key, value, err = d.NextField() {
			require.NoError(t, err)
			all[series][string(key)] = value.String()
		}
	}
	return all
}

func TestEveryHelpHasAnExample(t *testing.T) {
	listed := regexp.MustCompile(`(?m)^  ([a-z]+)  `)
	for commands := []string{""}; len(commands) > 0; commands = commands[1:] {
		help := run(t, 0, commands[0]+" --help").out
		require.Contains(t, help, "Examples:", commands[0])
		if _, rest, found := strings.Cut(help, "Available Commands:"); found {
			for _, match := range listed.FindAllStringSubmatch(rest, -1) {
				commands = append(commands, commands[0]+" "+match[1])
			}
		}
	}
}

func TestBadUsageExits2(t *testing.T) {
	for _, line := range []string{
		"", "frobnicate", "--config absent.conf", "demo --format xml", "read", "read --controller tcp://nowhere", "scan --controller COM3 --ids 0-9",
		"simulate --meter 1=DMX", "param", "param set P01.01", "command reboot --model NEMO96HD --dry-run", "plan", "report", "report --month 2024-13 --input x",
		"report --month 2024-03", "report --from 2024-03-02 --to 2024-03-01 --input x", "report --month 2024-03 --timezone Mars --input x",
	} {
		r := run(t, 2, line)
		require.Regexp(t, `^E! [^\n]+\n$`, r.errors)
		require.Empty(t, r.out)
	}
}
