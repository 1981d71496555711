package cli_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
)

func TestMeterIsTakenFromAConfig(t *testing.T) {
	t.Parallel()

	controller := controllerOf(t, rig.TCP, rig.Meter(t, 1, "DMED330"), rig.Meter(t, 2, "DMG700"))
	config := file(t, lovatoBlock(controller,
		"timeout = '30s'",
		"meter = [{slave_id = 1, name = 'main'}, {slave_id = 2, name = 'chiller', model = 'DMG700', groups = ['thd']}]",
	))

	tests := []struct {
		name       string
		flags      string
		wantStatus int
		wantText   string
	}{
		{name: "by its name", flags: "--meter main", wantStatus: statusDone, wantText: "DMED330"},
		{name: "with its groups", flags: "--meter chiller", wantStatus: statusDone, wantText: `_thd"`},
		{
			name:       "with other groups",
			flags:      "--meter chiller --groups energy",
			wantStatus: statusDone,
			wantText:   `"active_energy_import"`,
		},
		{
			name:       "as another model",
			flags:      "--meter chiller --model DMK22",
			wantStatus: statusFailed,
			wantText:   "reports DMG700",
		},
		{
			name:       "with no name",
			wantStatus: statusUsage,
			wantText:   `has 2 meters; say which with --meter, such as "main"`,
		},
		{
			name:       "by a misspelt name",
			flags:      "--meter chiler",
			wantStatus: statusUsage,
			wantText:   `has no meter "chiler"; the nearest name is "chiller"`,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			r := run(t, test.wantStatus, "read --format json "+test.flags+" --config", config)
			require.Contains(t, r.out+r.errors, test.wantText)
		})
	}
}

// configWithProxy returns the path of a config file whose one meter, "main", is behind a gateway that
// has a Modbus proxy.
func configWithProxy(t *testing.T, gateway, transmissionMode, proxy string) string {
	t.Helper()

	return file(t, lovatoBlock(gateway,
		fmt.Sprintf("transmission_mode = %q", transmissionMode),
		fmt.Sprintf("share = %q", proxy),
		"timeout = '30s'",
		"meter = [{slave_id = 1, name = 'main'}]",
	))
}

// A simulated meter stands in for the proxy of a process that is logging the gateway.
func TestLoggedBusIsReachedThroughItsProxy(t *testing.T) {
	t.Parallel()

	direct := recordedMeter(t, 1, "DMED330")
	proxied := recordedMeter(t, 1, "DMED330")
	gateway := controllerOf(t, rig.ASCIIOverTCP, direct)
	proxy := controllerOf(t, rig.TCP, proxied)
	config := configWithProxy(t, gateway, "ASCIIoverTCP", proxy)

	read := run(t, statusDone, "read --meter main --config", config)
	require.Contains(t, read.errors, "is being logged, so it is read through its share")

	// The line behind the proxy is ASCII, in which a DMED330 takes shorter reads than in Modbus TCP.
	_, model, err := catalog.Find("DMED330")
	require.NoError(t, err)
	requests := proxied.Asked()
	require.NotEmpty(t, requests)
	for _, pdu := range requests {
		_, count, _ := sim.ReadOf(pdu)
		require.LessOrEqual(t, count, model.ASCIILimit)
	}

	write := run(t, statusFailed, "command reset-hi-lo --yes --config", config)
	require.Contains(t, write.errors, "its share only reads")
	require.Empty(t, takeWrites(proxied))

	require.Empty(t, direct.Asked())
}

// A serial port that is not locked is not being logged, whatever listens at the proxy's address.
func TestFreeSerialPortIsUsedDirectly(t *testing.T) {
	t.Parallel()

	direct := recordedMeter(t, 1, "DMED330")
	proxied := recordedMeter(t, 1, "DMED330")
	config := configWithProxy(t, controllerOf(t, rig.RTU, direct), "RTU", controllerOf(t, rig.TCP, proxied))

	run(t, statusDone, "command reset-hi-lo --yes --config", config)

	require.Equal(t, []string{resetHiLoPDU}, takeWrites(direct))
	require.Empty(t, proxied.Asked())
}
