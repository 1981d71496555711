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

// startSer2net puts a serial port on a loopback port, and returns that address. Like many gateways,
// it greets each connection with a banner.
func startSer2net(t *testing.T, port string) string {
	address := rig.FreeAddress(t)
	host, number, _ := strings.Cut(address, ":")
	config := fmt.Sprintf(`connection: &line
  accepter: tcp,%s,%s
  connector: serialdev,%s,9600n81,local
  options: {banner: 'ser2net: port \p\r\n', kickolduser: true}
`, host, number, port)

	// ser2net chooses the syntax of its config by the name of the file.
	path := filepath.Join(t.TempDir(), "ser2net.yaml")
	require.NoError(t, os.WriteFile(path, []byte(config), 0o600))
	start(t, nil, "ser2net", "-n", "-u", "-c", path)
	awaitListener(t, address)
	return address
}

func TestThroughSer2net(t *testing.T) {
	wire := sim.Wire{Baud: 9600, Latency: 20 * time.Millisecond}
	line := rig.RTU.Start(t, sim.Bus(wire, rig.Meter(t, 1, "DMED330"), rig.Meter(t, 2, "NEMO96HD")))
	address := startSer2net(t, line.Controller)

	scanned := run(t, wattline, "scan", "--ids", "1-3", "--controller", "tcp://"+address)
	require.Contains(t, scanned, `"RTUoverTCP"`)

	automatic := strings.ReplaceAll(scanned, `"RTUoverTCP"`, `"auto"`)
	for _, config := range []string{scanned, automatic} {
		lines := run(t, wattline, "--once", "--config", tempFile(t, config))
		require.Regexp(t, `(?s)model=DMED330,slave_id=1 voltage_l1=2[23].*model=NEMO96HD,slave_id=2 voltage_l1=2[23]`, lines)
	}
}
