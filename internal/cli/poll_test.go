package cli_test

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
)

func block(controller, more string) string {
	return fmt.Sprintf("[[inputs.lovato]]\ncontroller = %q\ntimeout = '250ms'\n%s\n", controller, more)
}

func TestDemoReadsFiveFamilies(t *testing.T) {
	r := run(t, 0, "demo --once")
	for _, model := range []string{"DMED330", "DMK22", "DMG700", "DMECD", "CONTOD4PD"} {
		require.Contains(t, r.out, ",model="+model+",")
	}
	require.Equal(t, 5, strings.Count(r.out, " up=true,"))
}

func TestTagsAndNamesArriveUnchanged(t *testing.T) {
	const name = `Caffè "A", b=c\d`
	controller := rig.TCP.Start(t, sim.Bus(sim.Wire{}, rig.Meter(t, 1, "DMK22"))).Controller
	config := file(t, "[global_tags]\nsite = 'x'\nfloor = '0'\n"+block(controller,
		"name_override = 'my power'\ntags = {floor = '1', room = '2'}\nmeter = [{slave_id = 1, name = '"+name+"', tags = {room = '3'}}]"))
	require.Contains(t, points(t, run(t, 0, "--once --config", config).out), "my power|floor=1|meter="+name+"|model=DMK22|room=3|site=x|slave_id=1")

	lines := strings.Split(strings.TrimSpace(run(t, 0, "--once --format json -config", config).out), "\n")
	var objects [2]struct {
		Name      string
		Tags      map[string]string
		Fields    map[string]json.RawMessage
		Timestamp int64
	}
	require.Len(t, lines, 2)
	for i, line := range lines {
		require.NoError(t, json.Unmarshal([]byte(line), &objects[i]))
	}
	require.Equal(t, name, objects[0].Tags["meter"])
	require.Equal(t, objects[0].Timestamp, objects[1].Timestamp)
	require.WithinDuration(t, time.Now(), time.Unix(0, objects[0].Timestamp), time.Minute)
	require.Equal(t, []string{"checksum_errors", "duration", "errors", "exceptions", "reconnects", "requests", "stale", "timeouts", "up"}, slices.Sorted(maps.Keys(objects[1].Fields)))
}

func TestDeadMeterCostsTheOthersNothing(t *testing.T) {
	controller := rig.RTU.Start(t, sim.Bus(sim.Wire{}, rig.Meter(t, 2, "DMED330"))).Controller
	config := file(t, block(controller, "meter = [{slave_id = 1, name = 'dead'}, {slave_id = 2, name = 'live'}]"))
	once := run(t, 1, "--once --trace --config", config)
	status := points(t, once.out)["lovato_status|meter=dead|slave_id=1"]
	require.Equal(t, "false 2i 2i", status["up"]+" "+status["requests"]+" "+status["timeouts"])
	require.Contains(t, once.errors, "T! "+controller+" > 01 11 C0 2C\n")

	r := runWith(t.Context(), "\n\n\n", "-config", config, "-poll_interval_disabled")
	require.Zero(t, r.status)
	require.Equal(t, 3, strings.Count(r.out, "lovato,meter=live"))
	require.Equal(t, 3, strings.Count(r.out, "up=false"))
	require.Regexp(t, `^E! meter "dead" \(slave 1 on `+controller+`\).* A/B wires\n$`, r.errors)
}

func TestPlan(t *testing.T) {
	// Reads of 72 and 20 registers are 2 x 8 + 149 + 45 bytes. With 2 x 3.5 characters at 9600 baud and 2 x 20 ms, that is 266 ms.
	r := run(t, 0, "plan --config", file(t, block("/dev/wattline-test", "meter = [{slave_id = 1, model = 'DMED330'}]")))
	require.Contains(t, r.out, "Expected poll time: 0.266 s (2 requests)")
	require.Regexp(t, `0x1B20 +20 `, r.out)
	require.Contains(t, r.out, "lovato has 41 fields")
	require.Empty(t, r.errors)
	r = run(t, 0, "plan --config", file(t, block("/dev/wattline-test", "meter = [{slave_id = 1, model = 'DMG700', groups = ['all']}]")))
	require.Regexp(t, "^W! lovato has 512 fields.*Core allows 500", r.errors)
}

func TestWatchEndsOnInterrupt(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	device, statuses := rig.NewSocket(rig.Meter(t, 1, "DMED330")), 0
	device.Override(func(pdu []byte) ([]byte, bool) {
		if pdu[0] == 7 {
			if statuses++; statuses == 4 {
				interrupt()
			}
		}
		return nil, false
	})
	r := runWith(ctx, "", strings.Fields("read --watch --interval 1ms --format json"+serve(t, device))...)
	require.Zero(t, r.status)
	require.Equal(t, 2, strings.Count(r.out, "\n"))
}
