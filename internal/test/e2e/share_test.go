//go:build e2e && linux

package e2e

import (
	"fmt"
	"io"
	"net"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

var ptyPath = regexp.MustCompile(`/dev/[^"]+`)

// sharedLine has two meters of ours, and at slave 7 a foreign one whose first register holds 1234.
func sharedLine(t testing.TB, wire sim.Wire) (config, address string, main *rig.Socket) {
	foreign, main := rig.NewSocket(rig.Meter(t, 7, "DMECD")), rig.NewSocket(rig.Meter(t, 1, "DMED330"))
	foreign.Override(func([]byte) ([]byte, bool) { return []byte{3, 2, 0x04, 0xD2}, true })
	address = rig.FreeAddress(t)
	return fmt.Sprintf("[[inputs.lovato]]\ncontroller = %q\nshare = 'tcp://%s'\n[[inputs.lovato.meter]]\nslave_id = 1\nname = 'main'\n[[inputs.lovato.meter]]\nslave_id = 2\nname = '<script>alert(1)</script>'\n",
		rig.RTU.Start(t, sim.Bus(wire, main, rig.Meter(t, 2, "DMG700", sim.ReversedCT), foreign)).Controller, address), address, main
}

func TestInputsModbusReadsThroughTheShare(t *testing.T) {
	for program, ours := range map[string]func(string) string{builtInTelegraf: func(config string) string { return config }, stockTelegraf: func(config string) string { return execdBlock(t, config) }} {
		config, address, _ := sharedLine(t, sim.Wire{})
		var out log
		telegraf := start(t, &out, program, "--config", file(t, agent(time.Second)+toStdout+ours(config)+fmt.Sprintf(`[[inputs.modbus]]
name = "foreign"
controller = "tcp://%s"
slave_id = 7
timeout = "5s"
holding_registers = [{name = "flow", byte_order = "AB", data_type = "UINT16", scale = 1.0, address = [0]}]
`, address)))
		require.Eventually(t, func() bool {
			return strings.Count(out.String(), "flow=1234") >= 2 && strings.Count(out.String(), "lovato,meter=main") >= 2
		}, patience, 50*time.Millisecond, "%s", &telegraf.log)
		require.NotContains(t, out.String(), "up=false")
		telegraf.stop()
	}
}

func TestCommissioningBesideTheLogger(t *testing.T) {
	text, address, main := sharedLine(t, sim.Wire{})
	var out log
	config := file(t, text)
	start(t, &out, wattline, "--config", config, "--poll-interval", "200ms")
	require.Eventually(t, func() bool { return strings.Contains(out.String(), "up=true") }, patience, 10*time.Millisecond)
	require.Contains(t, output(t, "mbpoll", "-1", "-a", "7", "-p", address[len("127.0.0.1:"):], "127.0.0.1"), "1234")
	require.Regexp(t, `DMED330[^$]*voltage +2[23]`, output(t, wattline, "read", "--config", config, "--meter", "main"))
	port := ptyPath.FindString(text)
	for line, want := range map[string]string{
		"check --config " + config:                                  `(?s)reversed CT.*Of 2 meters, 1 pass.*With a fault: <script>`,
		"command reset-hi-lo --yes --meter main --config " + config: "logging must be stopped",
		"param get P02.01 --meter main --config " + config:          "logging must be stopped",
		"read --controller " + port:                                 "locked.*set share",
	} {
		var shown log
		p := start(t, &shown, wattline, strings.Fields(line)...)
		require.EqualError(t, p.Wait(), "exit status 1", line)
		require.Regexp(t, want, shown.String()+p.log.String())
	}
	require.Empty(t, main.Writes())
	require.NotContains(t, out.String(), "up=false")
}

func modbusTCP(b *testing.B, address string) func(id byte) time.Duration {
	conn, err := new(net.Dialer).DialContext(b.Context(), "tcp", address)
	require.NoError(b, err)
	b.Cleanup(func() { _ = conn.Close() })
	return func(id byte) time.Duration {
		began := time.Now()
		_, _ = conn.Write(protocol.Frame{Transaction: 1, Slave: id, PDU: []byte{3, 0, 0, 0, 1}}.Append(nil, protocol.TCP))
		_, err := io.ReadAtLeast(conn, make([]byte, 20), 9)
		require.NoError(b, err)
		return time.Since(began)
	}
}

// BenchmarkShare times a read through an idle share against the same read on the line, and counts the polls beside four clients that never pause.
func BenchmarkShare(b *testing.B) {
	median := func(read func() time.Duration) float64 {
		var times []time.Duration
		for range 501 {
			time.Sleep(5 * time.Millisecond)
			times = append(times, read())
		}
		slices.Sort(times)
		return times[250].Seconds() * 1000
	}
	config, address, _ := sharedLine(b, sim.Wire{})
	port := ptyPath.FindString(config)
	bus := rig.Open(b, rig.RTU.Options(port))
	direct := median(func() time.Duration {
		began := time.Now()
		_, err := bus.Client(7).Read(b.Context(), nil, protocol.Request{Function: protocol.ReadHolding, Count: 1})
		require.NoError(b, err)
		return time.Since(began)
	})
	bus.Close()
	idle := start(b, nil, wattline, "--config", file(b, config), "--poll-interval-disabled")
	awaitListener(b, address)
	ask := modbusTCP(b, address)
	shared := median(func() time.Duration { return ask(7) })
	idle.stop()

	const seconds = 60
	config, address, _ = sharedLine(b, sim.Wire{Baud: 9600, Latency: 20 * time.Millisecond})
	var out log
	start(b, &out, wattline, "--config", file(b, config), "--poll-interval", "1s")
	awaitListener(b, address)
	time.Sleep(3 * time.Second)
	polls := func() int { return strings.Count(out.String(), "lovato,meter=main") }
	before, end := polls(), time.Now().Add(seconds*time.Second)
	var clients sync.WaitGroup
	for _, id := range []byte{7, 7, 20, 21} {
		ask := modbusTCP(b, address)
		clients.Go(func() {
			for time.Now().Before(end) {
				ask(id)
			}
		})
	}
	time.Sleep(time.Until(end))
	b.ReportMetric(float64(polls()-before)/seconds, "polls/due")
	clients.Wait()
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(shared-direct, "added-ms")
	b.ReportMetric(shared/direct, "shared/direct")
}
