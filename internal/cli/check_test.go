package cli_test

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/commission/capture"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
)

// faultByCondition holds the cause that a check must name. Any other condition must pass.
var faultByCondition = map[sim.Condition]string{
	sim.ReversedCT:   "reversed CT on L2",
	sim.MissingPhase: "missing phase",
}

// TestCheck tries every model in every condition. With -short, the models take turns at the
// conditions.
func TestCheck(t *testing.T) {
	t.Parallel()

	conditions := append([]sim.Condition{sim.Healthy}, sim.Conditions...)

	for _, vendor := range catalog.Vendors() {
		for modelIndex, model := range vendor.Models {
			for conditionIndex, condition := range conditions {
				isItsTurn := conditionIndex == modelIndex%len(conditions)
				if testing.Short() && !isItsTurn {
					continue
				}

				t.Run(model.Name+"/"+string(condition), func(t *testing.T) {
					t.Parallel()
					requireVerdict(t, model.Name, condition)
				})
			}
		}
	}
}

// requireVerdict checks a simulated meter, and compares the outcome with faultByCondition.
func requireVerdict(t *testing.T, model string, condition sim.Condition) {
	t.Helper()

	line := "check --model " + model + serve(t, rig.Meter(t, 1, model, condition))

	cause, isFault := faultByCondition[condition]
	onlyCountsPulses := model == "DMECD"
	if isFault && !onlyCountsPulses {
		r := run(t, statusFailed, line)
		require.Contains(t, r.out, cause)
	} else {
		r := run(t, statusDone, line)
		require.NotContains(t, r.out, "FAULT")
	}
}

func TestCheckFindsAWrongScale(t *testing.T) {
	t.Parallel()

	bus := serve(t, meterWithTypeCode(t, 1, "DMED320", typeCodeDMED330))

	r := run(t, statusFailed, "check"+bus)

	require.Contains(t, r.out, "the scale does not fit this model")
}

func TestCheckSumsUpTheMetersOfAConfig(t *testing.T) {
	t.Parallel()

	controller := controllerOf(t, rig.TCP,
		rig.Meter(t, 1, "DMED330"),
		rig.Meter(t, 2, "DMED330", sim.ReversedCT),
		meterWithTypeCode(t, 3, "DMED330", typeCodeUnknown),
	)
	const sound = "{slave_id = 1, name = 'main'}"
	const unsound = "{slave_id = 2, name = 'shop'}, {slave_id = 3, name = 'lift'}"

	config := file(t, lovatoBlock(controller, "meter = ["+sound+"]"))
	r := run(t, statusDone, "check --timeout 30s --config", config)
	require.Regexp(t, `\nOf 1 meters, 1 pass\.\n$`, r.out)

	config = file(t, lovatoBlock(controller, "meter = ["+sound+", "+unsound+"]"))
	r = run(t, statusFailed, "check --timeout 30s --config", config)
	require.Regexp(t, `(?s)^main: .*\nshop: .*reversed CT on L2.*\nlift: not read\n`, r.out)
	require.Regexp(t, `\nOf 3 meters, 1 pass\.\nWith a fault: shop\nNot read: lift\n$`, r.out)
	require.Empty(t, r.errors)
}

func TestCaptureReplays(t *testing.T) {
	t.Parallel()

	path := filepath.Join(t.TempDir(), "capture.json")
	original := serveOn(t, rig.RTU, rig.Meter(t, 1, "DMG700", sim.ReversedCT))
	run(t, statusFailed, "check"+original+" --capture", path)

	replay := serveCapture(t, path)

	r := run(t, statusFailed, "check"+replay)
	require.Contains(t, r.out, "reversed CT on L2")
	require.Contains(t, readFields(t, "--groups harmonics"+replay), "current_l3_h31")
}

func TestCaptureThatCannotBeSaved(t *testing.T) {
	t.Parallel()

	path := filepath.Join(t.TempDir(), "absent-folder", "capture.json")

	tests := []struct {
		name       string
		device     sim.Device
		wantErrors string
	}{
		{
			name:       "fails a check that passes",
			device:     rig.Meter(t, 1, "CONTOD4PD"),
			wantErrors: `^E! .*absent-folder.*\n$`,
		},
		{
			name:       "does not hide why the check failed",
			device:     meterWithTypeCode(t, 1, "DMK22", typeCodeUnknown),
			wantErrors: `^E! .*absent-folder.*\nE! .*type 0x33.*\n$`,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			r := run(t, statusFailed, "check"+serve(t, test.device)+" --capture", path)
			require.Regexp(t, test.wantErrors, r.errors)
		})
	}
}

func TestReleasedCaptureOpens(t *testing.T) {
	t.Parallel()

	replay := serveCapture(t, formatsDir+"capture-1.json")

	r := run(t, statusDone, "read --address 0x16 --format json"+replay)

	require.Equal(t, `{"address":22,"registers":[1,64256]}`+"\n", r.out)
}

// serveCapture serves a capture file, and returns the flags that lead to it.
func serveCapture(t *testing.T, path string) string {
	t.Helper()

	captured, err := capture.Load(path)
	require.NoError(t, err)
	return serve(t, capture.Replay{File: captured})
}
