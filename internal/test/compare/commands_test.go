//go:build compare

package compare

import (
	"fmt"
	"regexp"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// TestCommands runs the commands that talk to a meter, for every model, on real ptys and sockets.
// Its transcript has their output and the requests that the meter got.
func TestCommands(t *testing.T) {
	conditions := append([]sim.Condition{sim.Healthy, sim.Healthy}, sim.Conditions...)
	links := []link{
		{modeName: "RTU", mode: protocol.RTU, isSerial: true},
		{modeName: "TCP", mode: protocol.TCP},
		{modeName: "ASCII", mode: protocol.ASCII, isSerial: true},
		{modeName: "RTUoverTCP", mode: protocol.RTU},
		{modeName: "ASCIIoverTCP", mode: protocol.ASCII},
	}

	turn := 0
	for _, vendor := range catalog.Vendors() {
		for _, model := range vendor.Models {
			turn++
			link := links[turn%len(links)]
			condition := conditions[turn%len(conditions)]
			t.Run(model.Name, func(t *testing.T) {
				t.Parallel()
				runCommands(t, link, newStillMeter(t, vendor, model, condition))
			})
		}
	}
}

// link is a framing on a pty or a socket.
type link struct {
	modeName string
	mode     protocol.Mode
	isSerial bool
}

func (l link) serve(t *testing.T, device sim.Device) (controller string) {
	server := slave.New(l.mode, sim.Bus(sim.Wire{}, device))
	t.Cleanup(server.Close)
	if l.isSerial {
		require.NoError(t, server.OpenPTY())
	} else {
		require.NoError(t, server.Listen("127.0.0.1:0"))
	}
	return server.Controller
}

const pollConfig = `
[[inputs.%s]]
  controller = %q
  transmission_mode = %q
  baud_rate = 115200
  timeout = "20s"
  [inputs.%[1]s.tags]
    site = "a b,c=d"
  [[inputs.%[1]s.meter]]
    name = "main"
    slave_id = 1
    model = %[4]q
    groups = ["all"]
`

func runCommands(t *testing.T, link link, device *stillMeter) {
	controller := link.serve(t, device)
	model := device.model
	s := newSession(t)
	s.mask(regexp.QuoteMeta(strings.TrimPrefix(controller, "tcp://")), "CONTROLLER")
	s.mask(`(?m) \d{19}$`, " TIME")
	s.mask(`\d{4}-\d\d-\d\d[T ]\d\d:\d\d[0-9:.+Z-]*`, "TIME")
	s.mask(`(duration"?[=:]|"timestamp":)[0-9.e-]+`, "${1}TIME")
	s.writeFile("poll.conf", fmt.Sprintf(pollConfig, catalog.Plugin(device.vendor), controller, link.modeName, model.Name))

	// The long timeout keeps a busy machine from causing a retry.
	connection := fmt.Sprintf(" --controller %s --transmission-mode %s --baud-rate 115200 --timeout 20s", controller, link.modeName)
	named := connection + " --model " + model.Name
	commands := []string{
		"--config poll.conf --once",
		"--config poll.conf --once --format json",
		"plan --config poll.conf",
		"scan --ids 1" + connection,
		"read" + connection,
		"read --groups all" + named,
		"read --format json --config poll.conf --meter main",
		fmt.Sprintf("read --address %d --count 4", model.Rows[0].Address) + named,
		"check --capture capture.json" + named,
		"command" + named,
		"command reset-partial-energy --yes" + named,
		"command set-tariff 2 --dry-run" + named,
		"param list" + named,
		"param set P01.01 200 --dry-run" + named,
		"param set P01.01 99999999 --yes" + named,
		"param backup backup.toml" + named,
		"param restore backup.toml --dry-run" + named,
	}
	for _, command := range commands {
		s.run(command)
		s.printf("requests:\n%s", device.takeRequests())
	}
	s.showFolder(".")
	s.check(t)
}

// stillMeter is a simulated meter whose clock stands still, so that it gives the same values in every run.
type stillMeter struct {
	t      *testing.T
	vendor *meter.Vendor
	model  *meter.Model

	mu       sync.Mutex
	device   sim.Device
	requests strings.Builder
}

func newStillMeter(t *testing.T, vendor *meter.Vendor, model *meter.Model, condition sim.Condition) *stillMeter {
	m := &stillMeter{t: t, vendor: vendor, model: model}
	// Every fake clock starts at the same moment.
	synctest.Test(t, func(*testing.T) { m.device = sim.NewMeter(1, vendor, model, condition) })
	return m
}

func (m *stillMeter) Address() byte { return 1 }

func (m *stillMeter) Answer(pdu []byte, mode protocol.Mode) (reply []byte) {
	m.mu.Lock()
	defer m.mu.Unlock()
	fmt.Fprintf(&m.requests, "% X\n", pdu)
	synctest.Test(m.t, func(*testing.T) { reply = m.device.Answer(pdu, mode) })
	return reply
}

// takeRequests returns the requests since the last call, one on each line.
func (m *stillMeter) takeRequests() string {
	m.mu.Lock()
	defer m.mu.Unlock()
	defer m.requests.Reset()
	return m.requests.String()
}

func TestHelpAndDemo(t *testing.T) {
	t.Parallel()
	s := newSession(t)
	commands := []string{
		"", "check", "command", "demo", "param", "param backup", "param get", "param list", "param restore",
		"param set", "plan", "read", "report", "scan", "simulate", "version",
	}
	for _, command := range commands {
		s.run(command + " --help")
		s.run(command + " --no-such-flag")
	}
	for _, format := range reportFormats {
		s.run("demo --report --format " + format)
	}
	s.check(t)
}
