package cli_test

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

func TestScanWritesAConfigThatWorks(t *testing.T) {
	t.Parallel()

	for _, transport := range []rig.Transport{rig.RTU, rig.TCP, rig.RTUOverTCP} {
		t.Run(transport.Name, func(t *testing.T) {
			if testing.Short() && transport == rig.RTUOverTCP {
				t.Skip("the scan first has to wait out Modbus TCP at every address")
			}
			t.Parallel()

			dmg := recordedMeter(t, 2, "DMG610")
			unknown := meterWithTypeCode(t, 3, "DMED330", typeCodeUnknown)
			conto := recordedMeter(t, 5, "CONTOD4PD")
			ignoreFunction(conto, protocol.ReportID)
			controller := controllerOf(t, transport, dmg, unknown, conto)

			scan := run(t, statusDone, "scan --ids 1-6 --controller", controller)

			require.Contains(t, scan.out, "# Slave 3 is no known meter. It reports type 0x33")
			require.Contains(t, scan.errors, "%", "the scan shows no progress")
			require.Empty(t, takeWrites(dmg))
			require.Empty(t, takeWrites(conto))

			poll := run(t, statusDone, "--once --config", file(t, scan.out))
			require.Contains(t, poll.out, "model=DMG610,slave_id=2 ")
			require.Contains(t, poll.out, "model=CONTOD4PD,slave_id=5 ")
		})
	}
}

func TestScanFindsSlowGatewaysAndASCII(t *testing.T) {
	t.Parallel()

	for _, transport := range rig.Transports {
		t.Run(transport.Name, func(t *testing.T) {
			if testing.Short() && !transport.Serial {
				t.Skip("this scan of a gateway takes more than ten seconds")
			}
			t.Parallel()

			var wire sim.Wire
			if transport.Mode != protocol.ASCII {
				wire.Latency = 300 * time.Millisecond
			}
			bus := sim.Bus(wire, rig.Meter(t, 3, "DMED330"), rig.Meter(t, 4, "NEMO96HD"))
			controller := transport.Start(t, bus).Controller

			scan := run(t, statusDone, "scan --ids 1-6 --controller", controller)

			poll := run(t, statusDone, "--once --config", file(t, scan.out))
			require.Regexp(t, "(?s)model=DMED330.*model=NEMO96HD", poll.out)
		})
	}
}

func TestInterruptedScanPrintsWhatWasFound(t *testing.T) {
	t.Parallel()

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	bus := serveOn(t, rig.RTU, rig.Meter(t, 1, "DMED320"), interruptingMeter(t, 3, interrupt))

	r := runWith(ctx, "", strings.Fields("scan"+bus+impatient)...)

	require.Equal(t, statusDone, r.status)
	require.Contains(t, r.out, `model = "DMED320"`)
	require.Contains(t, r.errors, "interrupted")
}

// These three models have no known type code. A scan can only say which names fit their registers.
func TestScanNeverPicksAModel(t *testing.T) {
	t.Parallel()

	bus := serveOn(t, rig.RTU, rig.Meter(t, 1, "DMED301"), rig.Meter(t, 2, "CE4DF3DT"), rig.Meter(t, 3, "DMG900"))

	r := run(t, statusFailed, "scan --ids 1-3"+bus)

	require.Regexp(t, `fit: DMED301\..*\n.*\n.*fit: CE4DF3DT\..*\n.*\n.*fit: DMG900, DMG600, DMG611, DMG615\.`, r.out)
	require.NotContains(t, r.out, "model =")
	require.Contains(t, r.errors, "the devices above answer")
}

func TestScanOfAnEmptyBusGivesAdvice(t *testing.T) {
	t.Parallel()

	r := run(t, statusFailed, "scan --ids 1"+serveOn(t, rig.RTU)+" --timeout 50ms")

	require.Empty(t, r.out)
	require.Contains(t, r.errors, "check the A/B wires")
}

func TestScanAddsToAConfig(t *testing.T) {
	t.Parallel()

	controller := controllerOf(t, rig.ASCII, rig.Meter(t, 1, "DMED330"), rig.Meter(t, 2, "CONTOD4PD"))

	// The file has Windows line ends, and its last line has none.
	original := strings.Join([]string{
		"# mine",
		"[[inputs.lovato]]",
		fmt.Sprintf("controller = '%s'", controller),
		"baud_rate = 19200",
		"transmission_mode = 'ASCII'",
		"meter = [{slave_id = 1, name = 'main'}]",
	}, "\r\n")
	path := file(t, original)

	first := run(t, statusDone, "scan --ids 1-2 --timeout 30s --add-to", path)
	require.Contains(t, first.errors, path+": 1.")
	second := run(t, statusDone, "scan --ids 1-2 --timeout 30s --add-to", path)
	require.Contains(t, second.errors, path+": 0.")

	extended, err := os.ReadFile(path)
	require.NoError(t, err)
	require.True(t, strings.HasPrefix(string(extended), original), "the original text has changed")

	poll := run(t, statusDone, "--once --config", path)
	require.Regexp(t, "(?s)meter=main,.*model=CONTOD4PD", poll.out)
}

func TestScanAsksWhichBusOfAConfig(t *testing.T) {
	t.Parallel()

	config := lovatoBlock("/dev/wattline-test-a", "meter = [{slave_id = 1}]") +
		lovatoBlock("/dev/wattline-test-b", "meter = [{slave_id = 2}]")

	r := run(t, statusUsage, "scan --add-to", file(t, config))

	require.Contains(t, r.errors, "has 2 buses; say which with --controller")
}
