package cli_test

import (
	"context"
	"encoding/json"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/cli"
	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/test/rig"
)

// awkwardName has every character that line protocol or JSON has to escape.
const awkwardName = `Caffè "A", b=c\d`

// taggedConfig returns the path of a config file with tags at all three levels. A tag of the block
// overrides a global one, and a tag of the meter overrides one of the block.
func taggedConfig(t *testing.T) string {
	t.Helper()

	const globalTags = "[global_tags]\nsite = 'x'\nfloor = '0'\n"
	controller := controllerOf(t, rig.TCP, rig.Meter(t, 1, "DMK22"))
	return file(t, globalTags+lovatoBlock(controller,
		"timeout = '30s'",
		"name_override = 'my power'",
		"tags = {floor = '1', room = '2'}",
		"meter = [{slave_id = 1, name = '"+awkwardName+"', tags = {room = '3'}}]",
	))
}

func TestTagsAndNamesArriveUnchanged(t *testing.T) {
	t.Parallel()

	r := run(t, statusDone, "--once --config", taggedConfig(t))

	wantSeries := "my power|floor=1|meter=" + awkwardName + "|model=DMK22|room=3|site=x|slave_id=1"
	require.Contains(t, parsePoints(t, r.out), wantSeries)
}

// jsonMetric is one line of --format json.
type jsonMetric struct {
	Tags      map[string]string
	Fields    map[string]json.RawMessage
	Timestamp int64
}

func TestPollAsJSON(t *testing.T) {
	t.Parallel()

	r := run(t, statusDone, "--once --format json -config", taggedConfig(t))

	lines := strings.Split(strings.TrimSpace(r.out), "\n")
	require.Len(t, lines, 2)
	var reading, status jsonMetric
	require.NoError(t, json.Unmarshal([]byte(lines[0]), &reading))
	require.NoError(t, json.Unmarshal([]byte(lines[1]), &status))

	require.Equal(t, awkwardName, reading.Tags["meter"])
	require.Equal(t, reading.Timestamp, status.Timestamp)
	require.WithinDuration(t, time.Now(), time.Unix(0, reading.Timestamp), time.Minute)

	wantStatusFields := []string{
		"checksum_errors", "duration", "errors", "exceptions", "reconnects", "requests", "stale", "timeouts", "up",
	}
	require.Equal(t, wantStatusFields, slices.Sorted(maps.Keys(status.Fields)))
}

// busWithDeadMeter serves a serial line on which the meter "live" answers and the meter "dead" does
// not. It returns the port, and the path of a config file for both meters.
func busWithDeadMeter(t *testing.T) (port, config string) {
	t.Helper()

	port = controllerOf(t, rig.RTU, rig.Meter(t, 2, "DMED330"))
	config = file(t, lovatoBlock(port,
		"timeout = '500ms'",
		"meter = [{slave_id = 1, name = 'dead'}, {slave_id = 2, name = 'live'}]",
	))
	return port, config
}

func TestDeadMeterFailsASinglePoll(t *testing.T) {
	t.Parallel()

	port, config := busWithDeadMeter(t)

	r := run(t, statusFailed, "--once --trace --config", config)

	status := parsePoints(t, r.out)["lovato_status|meter=dead|slave_id=1"]
	require.Equal(t, "false", status["up"])
	require.Equal(t, "2i", status["requests"])
	require.Equal(t, "2i", status["timeouts"])

	const identityRequest = "01 11 C0 2C"
	require.Contains(t, r.errors, "T! "+port+" > "+identityRequest+"\n")
}

func TestDeadMeterCostsTheOthersNothing(t *testing.T) {
	t.Parallel()

	port, config := busWithDeadMeter(t)
	const threePrompts = "\n\n\n"

	r := runWith(t.Context(), threePrompts, "-config", config, "-poll_interval_disabled")

	require.Equal(t, statusDone, r.status)
	require.Equal(t, 3, strings.Count(r.out, "lovato,meter=live"))
	require.Equal(t, 3, strings.Count(r.out, "up=false"))
	require.Regexp(t, `^E! meter "dead" \(slave 1 on `+port+`\).* A/B wires\n$`, r.errors)
}

// The timeouts make each poll overrun its interval. That must not be reported as a bus that is too
// slow.
func TestDeadMeterDrawsNoAdviceOnTheBaudRate(t *testing.T) {
	t.Parallel()

	ctx, stop := context.WithCancel(t.Context())
	defer stop()

	requestCount := 0
	neverAnswer := func(context.Context, *slave.Request) {
		requestCount++
		if requestCount == 7 {
			stop()
		}
	}
	port := rig.RTU.Start(t, neverAnswer).Controller
	config := file(t, lovatoBlock(port, "timeout = '250ms'", "meter = [{slave_id = 1}]"))

	// The command would end with its input, so that is kept open.
	stdin, keepOpen := io.Pipe()
	var stderr strings.Builder
	cli.Run(ctx, []string{"--poll-interval", "50ms", "--config", config}, stdin, io.Discard, &stderr)
	require.NoError(t, keepOpen.Close())

	require.Regexp(t, `^E! [^\n]*\n$`, stderr.String())
}

func TestTakenPortOfTheLivePageDoesNotStopTheLogging(t *testing.T) {
	t.Parallel()

	gateway := controllerOf(t, rig.TCP, rig.Meter(t, 1, "DMED330"))
	config := file(t, lovatoBlock(gateway, "timeout = '30s'", "meter = [{slave_id = 1}]"))
	takenAddress := strings.TrimPrefix(gateway, "tcp://")

	r := runWith(t.Context(), "\n", "--config", config, "--poll-interval-disabled", "--http", takenAddress)

	require.Equal(t, statusDone, r.status)
	require.Contains(t, r.out, " up=true,")
	require.Regexp(t, `^W! cannot serve the live page: [^\n]*\n$`, r.errors)
}

func TestWronglyWrittenAddressOfTheLivePageIsAUsageError(t *testing.T) {
	t.Parallel()

	for _, address := range []string{"localhost", "127.0.0.1:65536", "127.0.0.300:8502"} {
		r := run(t, statusUsage, "demo --http", address)
		require.Contains(t, r.errors, "--http: expected")
	}
}

func TestSlaveZero(t *testing.T) {
	t.Parallel()

	gateway := controllerOf(t, rig.TCP, rig.Meter(t, 0, "DMED330"))

	tests := []struct {
		name       string
		config     string
		wantStatus int
		wantOut    string
		wantErrors string
	}{
		{
			name:       "is a meter in Modbus TCP",
			config:     lovatoBlock(gateway, "timeout = '30s'", "meter = [{slave_id = 0}]"),
			wantStatus: statusDone,
			wantOut:    "slave_id=0 voltage",
		},
		{
			name:       "is not the default",
			config:     lovatoBlock(gateway, "meter = [{name = 'a'}]"),
			wantStatus: statusUsage,
			wantErrors: "every meter needs one",
		},
		{
			name:       "is the broadcast address on a serial line",
			config:     lovatoBlock("/dev/wattline-test", "meter = [{slave_id = 0}]"),
			wantStatus: statusUsage,
			wantErrors: "broadcast",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			r := run(t, test.wantStatus, "--once --config", file(t, test.config))

			require.Contains(t, r.out, test.wantOut)
			require.Contains(t, r.errors, test.wantErrors)
		})
	}
}
