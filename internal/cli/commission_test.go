package cli_test

import (
	"context"
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/commission/capture"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
)

// posing returns a meter that gives another type as its identity.
func posing(t *testing.T, address byte, model string, code byte) *rig.Socket {
	s := rig.NewSocket(rig.Meter(t, address, model))
	s.Override(func(pdu []byte) ([]byte, bool) { return []byte{17, 4, code, 1, 0, 0}, pdu[0] == 17 })
	return s
}

func fields(t *testing.T, flags string) map[string]float64 {
	var reading struct{ Fields map[string]float64 }
	require.NoError(t, json.Unmarshal([]byte(run(t, 0, "read --format json "+flags).out), &reading))
	return reading.Fields
}

func TestScanWritesAConfigThatWorks(t *testing.T) {
	rig.Together(t, func(g *rig.Group) {
		for _, tr := range []rig.Transport{rig.RTU, rig.TCP, rig.RTUOverTCP} {
			g.Run(tr.Name, func(t *testing.T) {
				dmg, conto := rig.NewSocket(rig.Meter(t, 2, "DMG610")), rig.NewSocket(rig.Meter(t, 5, "CONTOD4PD"))
				conto.Override(func(pdu []byte) ([]byte, bool) { return nil, pdu[0] == 17 })
				controller := tr.Start(t, sim.Bus(sim.Wire{}, dmg, posing(t, 3, "DMED330", 0x33), conto)).Controller
				r := run(t, 0, "scan --ids 1-6 --controller", controller)
				require.Contains(t, r.out, "# Slave 3 is no known meter. It reports type 0x33")
				require.Contains(t, r.errors, "%")
				require.Empty(t, append(dmg.Writes(), conto.Writes()...))
				readings := run(t, 0, "--once --config", file(t, r.out)).out
				require.Contains(t, readings, "model=DMG610,slave_id=2 ")
				require.Contains(t, readings, "model=CONTOD4PD,slave_id=5 ")
			})
		}
	})
}

func TestInterruptedScanPrintsWhatWasFound(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	third := rig.NewSocket(rig.Meter(t, 3, "DMK22"))
	third.Override(func([]byte) ([]byte, bool) { interrupt(); return nil, true })
	r := runWith(ctx, "", strings.Fields("scan"+serve(t, rig.Meter(t, 1, "DMED320"), third))...)
	require.Zero(t, r.status)
	require.Contains(t, r.out, `model = "DMED320"`)
	require.Contains(t, r.errors, "interrupted")
}

func TestRead(t *testing.T) {
	bus := serve(t, loadWritten(t, "../../testdata/models/DMK22/registers.txt"), rig.Meter(t, 2, "DMED330"))
	require.Regexp(t, `voltage +224 +221 +239 +233 +V`, run(t, 0, "read"+bus).out)
	require.Regexp(t, `0x0003 +0x00E0 +224`, run(t, 0, "read --address 0x0002 --count 2"+bus).out)
	require.Regexp(t, `type 0xE9, software 4.*\nStatus +0x00`, run(t, 0, "read --slave-id 2"+bus).out)
	require.Contains(t, run(t, 1, "read --slave-id 2 --model DMG700"+bus).errors, "reports DMED330")
	require.Contains(t, run(t, 1, "read --slave-id 3 --retries 0"+bus).errors, "A/B wires")
}

func TestCheck(t *testing.T) {
	faults := map[sim.Condition]string{sim.ReversedCT: "reversed CT on L2", sim.MissingPhase: "missing phase"}
	rig.Together(t, func(g *rig.Group) {
		for _, vendor := range catalog.Vendors() {
			for _, model := range vendor.Models {
				for _, condition := range append([]sim.Condition{sim.Healthy}, sim.Conditions...) {
					g.Run(model.Name+"/"+string(condition), func(t *testing.T) {
						line := "check --model " + model.Name + serve(t, rig.Meter(t, 1, model.Name, condition))
						if cause := faults[condition]; cause != "" && model.Name != "DMECD" {
							require.Contains(t, run(t, 1, line).out, cause)
						} else {
							require.NotContains(t, run(t, 0, line).out, "FAULT")
						}
					})
				}
			}
		}
	})
	require.Contains(t, run(t, 1, "check"+serve(t, posing(t, 1, "DMED320", 0xE9))).out, "the scale does not fit this model")
}

func TestCaptureReplays(t *testing.T) {
	path := filepath.Join(t.TempDir(), "capture.json")
	run(t, 1, "check"+serve(t, rig.Meter(t, 1, "DMG700", sim.ReversedCT))+" --capture", path)
	saved, err := capture.Load(path)
	require.NoError(t, err)
	replay := serve(t, capture.Replay{File: saved})
	require.Contains(t, run(t, 1, "check"+replay).out, "reversed CT on L2")
	require.Contains(t, fields(t, "--groups harmonics"+replay), "current_l3_h31")
}

// Users keep these files, so each released format stays in testdata.
func TestStoredFormatsOpen(t *testing.T) {
	saved, err := capture.Load("../../testdata/formats/capture-1.json")
	require.NoError(t, err)
	require.Equal(t, `{"address":22,"registers":[1,64256]}`+"\n", run(t, 0, "read --address 0x16 --format json"+serve(t, capture.Replay{File: saved})).out)

	bus := serve(t, rig.Meter(t, 1, "DMED310T2"))
	run(t, 0, "param restore ../../testdata/formats/backup-1.toml --communication --yes"+bus)
	require.Regexp(t, `= 200 .*\n.*= 400000 .*\n.*= -500 .*\n.*= "Café" .*\n.*= 10.0.0.7 `, run(t, 0, "param get P01.01 P01.03 P08.2.03 P10.1.05 P07.06"+bus).out)
}
