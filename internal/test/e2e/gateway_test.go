//go:build e2e && linux

package e2e

import (
	"fmt"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
)

func awaitListener(t testing.TB, address string) {
	require.Eventually(t, func() bool {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
		return err == nil && conn.Close() == nil
	}, patience, 50*time.Millisecond, "nothing listens on %s", address)
}

func TestThroughSer2net(t *testing.T) {
	port := rig.RTU.Start(t, sim.Bus(sim.Wire{Baud: 9600, Latency: 20 * time.Millisecond}, rig.Meter(t, 1, "DMED330"), rig.Meter(t, 2, "NEMO96HD"))).Controller
	address := rig.FreeAddress(t)
	yaml := t.TempDir() + "/ser2net.yaml"
	require.NoError(t, os.WriteFile(yaml, fmt.Appendf(nil, `connection: &line
  accepter: tcp,%s
  connector: serialdev,%s,9600n81,local
  options: {banner: 'ser2net: port \p\r\n', kickolduser: true}
`, strings.Replace(address, ":", ",", 1), port), 0o600))
	start(t, nil, "ser2net", "-n", "-u", "-c", yaml)
	awaitListener(t, address)
	config := output(t, wattline, "scan", "--ids", "1-3", "--controller", "tcp://"+address)
	require.Contains(t, config, `"RTUoverTCP"`)
	for _, text := range []string{config, strings.ReplaceAll(config, `"RTUoverTCP"`, `"auto"`)} {
		require.Regexp(t, `(?s)model=DMED330,slave_id=1 voltage_l1=2[23].*model=NEMO96HD,slave_id=2 voltage_l1=2[23]`, output(t, wattline, "--once", "--config", file(t, text)))
	}
}
