package cli_test

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/influxdata/line-protocol/v2/lineprotocol"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/cli"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// These are the exit statuses that the help text promises.
const (
	statusDone   = 0
	statusFailed = 1
	statusUsage  = 2
)

// formatsDir holds a file of each released format. Users keep such files, so they must still open.
const formatsDir = "../../testdata/formats/"

// impatient is added to the flags of a command that has to wait out a timeout: because a meter is
// absent, or because it restarts in place of answering. It overrides the long timeout of serve.
const impatient = " --timeout 1s"

func TestMain(m *testing.M) {
	// These tests spend most of their time waiting for a timeout, so more of them can run at once
	// than there are processors. The flag -parallel still overrides this.
	if err := flag.Set("test.parallel", "16"); err != nil {
		log.Fatal(err)
	}
	os.Exit(m.Run())
}

// result is the exit status of a command, and what it wrote to stdout and to stderr.
type result struct {
	status int
	out    string
	errors string
}

// runWith runs a command line with the given text as its input.
func runWith(ctx context.Context, stdin string, args ...string) result {
	var stdout, stderr strings.Builder
	status := cli.Run(ctx, args, strings.NewReader(stdin), &stdout, &stderr)
	return result{status: status, out: stdout.String(), errors: stderr.String()}
}

// run runs a command line, and checks its exit status. The line is split at spaces. Arguments that
// may hold a space, such as paths, go after it.
func run(t *testing.T, wantStatus int, line string, moreArgs ...string) result {
	t.Helper()

	args := append(strings.Fields(line), moreArgs...)
	r := runWith(t.Context(), "", args...)
	require.Equal(t, wantStatus, r.status, "%s\n%s%s", line, r.out, r.errors)
	return r
}

// file writes a text to a temporary file, and returns its path.
func file(t *testing.T, text string) string {
	t.Helper()

	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// controllerOf serves devices that answer at once, and returns the controller that leads to them.
func controllerOf(t *testing.T, transport rig.Transport, devices ...sim.Device) string {
	t.Helper()
	return transport.Start(t, sim.Bus(sim.Wire{}, devices...)).Controller
}

// serveOn serves devices, and returns the flags that lead to them, with a space in front. The
// timeout is so long that a busy machine cannot cause a failure.
func serveOn(t *testing.T, transport rig.Transport, devices ...sim.Device) string {
	t.Helper()

	controller := controllerOf(t, transport, devices...)
	return " --timeout 30s --transmission-mode " + transport.Name + " --controller " + controller
}

// serve is serveOn for Modbus TCP. That is the quickest transport, since it has no pauses between
// frames.
func serve(t *testing.T, devices ...sim.Device) string {
	t.Helper()
	return serveOn(t, rig.TCP, devices...)
}

// lovatoBlock returns a config block for a controller, followed by further lines.
func lovatoBlock(controller string, lines ...string) string {
	return fmt.Sprintf("[[inputs.lovato]]\ncontroller = %q\n%s\n", controller, strings.Join(lines, "\n"))
}

// recordedMeter returns a simulated meter that records its requests, and whose replies can be
// overridden.
func recordedMeter(t *testing.T, slaveID byte, model string) *rig.Socket {
	t.Helper()
	return rig.NewSocket(rig.Meter(t, slaveID, model))
}

// These are type codes by which a Lovato meter can identify itself.
const (
	typeCodeDMED330 = 0xE9
	typeCodeUnknown = 0x33
)

// meterWithTypeCode returns a Lovato meter that has the registers of the model, but identifies
// itself by another type code.
func meterWithTypeCode(t *testing.T, slaveID byte, model string, typeCode byte) *rig.Socket {
	t.Helper()

	const byteCount, softwareRevision = 4, 1
	identity := []byte{byte(protocol.ReportID), byteCount, typeCode, softwareRevision, 0, 0}

	device := recordedMeter(t, slaveID, model)
	device.Override(func(pdu []byte) (reply []byte, handled bool) {
		return identity, hasFunction(pdu, protocol.ReportID)
	})
	return device
}

// ignoreFunction makes a device stay silent to all requests of one function.
func ignoreFunction(device *rig.Socket, function protocol.Function) {
	device.Override(func(pdu []byte) (reply []byte, handled bool) {
		return nil, hasFunction(pdu, function)
	})
}

func hasFunction(pdu []byte, function protocol.Function) bool {
	return protocol.Function(pdu[0]) == function
}

// takeWrites returns the PDUs of the writes that a device has got since the last call, in
// hexadecimal.
func takeWrites(device *rig.Socket) []string {
	var pdus []string
	for _, pdu := range device.Writes() {
		pdus = append(pdus, fmt.Sprintf("%X", pdu))
	}
	return pdus
}

// readFields runs "wattline read" with the flags, and returns the values by field name.
func readFields(t *testing.T, flags string) map[string]float64 {
	t.Helper()

	r := run(t, statusDone, "read --format json "+flags)

	var reading struct{ Fields map[string]float64 }
	require.NoError(t, json.Unmarshal([]byte(r.out), &reading))
	return reading.Fields
}

// parsePoints parses line protocol. It returns the values by series and by field name. A series is
// written as "measurement|tag=value|tag=value", with nothing escaped.
func parsePoints(t *testing.T, text string) map[string]map[string]string {
	t.Helper()

	points := map[string]map[string]string{}
	decoder := lineprotocol.NewDecoderWithBytes([]byte(text))
	for decoder.Next() {
		series := decodeSeries(t, decoder)
		if points[series] == nil {
			points[series] = map[string]string{}
		}
		decodeFields(t, decoder, points[series])
	}
	return points
}

// decodeSeries decodes the measurement and the tags of the decoder's current line.
func decodeSeries(t *testing.T, decoder *lineprotocol.Decoder) string {
	t.Helper()

	measurement, err := decoder.Measurement()
	require.NoError(t, err)

	series := string(measurement)
	for {
		key, value, err := decoder.NextTag()
		require.NoError(t, err)
		if key == nil {
			return series
		}
		series += fmt.Sprintf("|%s=%s", key, value)
	}
}

// decodeFields adds the fields of the decoder's current line to a map.
func decodeFields(t *testing.T, decoder *lineprotocol.Decoder, fields map[string]string) {
	t.Helper()

	for {
		key, value, err := decoder.NextField()
		require.NoError(t, err)
		if key == nil {
			return
		}
		fields[string(key)] = value.String()
	}
}
