//go:build e2e && linux

package e2e

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/commission/capture"
	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
)

const tenant = `Caffè "A", b=c\d`

// simulate starts wattline simulate, and returns its controller.
func simulate(t *testing.T, listen string, args ...string) string {
	var out log
	start(t, &out, wattline, append([]string{"simulate", "--listen", listen}, args...)...)
	require.Eventually(t, func() bool { return strings.HasSuffix(out.String(), "\n") }, patience, 10*time.Millisecond)
	return strings.TrimSpace(out.String())
}

func metersConfig(port string) string {
	return fmt.Sprintf(`[global_tags]
  site = "north"
[[inputs.lovato]]
  controller = %q
  [inputs.lovato.tags]
    floor = "1"
  [[inputs.lovato.meter]]
    slave_id = 1
    name = '%s'
    groups = ["all"]
    [[inputs.lovato.meter.register]]
      name = "kilovolts"
      address = "0x0002"
      type = "UINT32"
      scale = 0.00001
[[inputs.imeconto]]
  controller = %[1]q
  [[inputs.imeconto.meter]]
    slave_id = 2
`, port, tenant)
}

// execdBlock is the example that the packages ship, for this build and a quicker pace.
func execdBlock(t testing.TB, config string) string {
	return example(t, "telegraf-execd.conf", "/usr/bin/wattline", wattline, "/etc/wattline/wattline.conf", file(t, config), `"10s"`, `"1s"`)
}

func TestMetersToInfluxToDashboardAndBill(t *testing.T) {
	db, port := startInflux(t, ""), simulate(t, "pty", "--meter", "1=DMED330", "--meter", "2=CONTOD4PD")
	telegraf := start(t, nil, stockTelegraf, "--config", file(t, agent(time.Second)+execdBlock(t, metersConfig(port))+
		fmt.Sprintf("[[outputs.influxdb]]\nurls = [%q]\ndatabase = 'energy'\n", db.url)))
	for end := time.Now().Add(patience); len(db.query(t, `SELECT "voltage_l1" FROM "imeconto" LIMIT 1 OFFSET 6`)) == 0; time.Sleep(200 * time.Millisecond) {
		require.True(t, time.Now().Before(end), "no readings arrive\n%s", &telegraf.log)
	}
	require.NotContains(t, telegraf.log.String(), " E! ")
	telegraf.stop()

	stored := db.query(t, `SELECT last("voltage_l1"), first("active_energy_import"), last("active_energy_import") FROM "lovato" GROUP BY *`)[0]
	require.Equal(t, map[string]string{"meter": tenant, "model": "DMED330", "slave_id": "1", "site": "north", "floor": "1"}, stored.Tags)
	number := func(column int) float64 {
		n, err := strconv.ParseFloat(string(stored.Values[0][column]), 64)
		require.NoError(t, err)
		return n
	}
	require.InDelta(t, 230, number(1), 5)

	now := time.Now().UTC()
	config := file(t, "timezone = 'UTC'\ntariff = [{name = 't', price = 100}]\naccount = [{name = 'a', tariff = 't', meters = ['"+tenant+"']}]")
	var bill struct{ Accounts []struct{ Total string } }
	require.NoError(t, json.Unmarshal([]byte(output(t, wattline, append(db.flags(), "report", "--config", config, "--format", "json",
		"--from", now.AddDate(0, 0, -1).Format(time.DateOnly), "--to", now.AddDate(0, 0, 1).Format(time.DateOnly))...)), &bill))
	require.Greater(t, number(3), number(2))
	require.Equal(t, fmt.Sprintf("%.2f", 100*(number(3)-number(2))), bill.Accounts[0].Total)

	db.write(t, lineProtocol(sim.History(now.AddDate(0, -1, -1)))) // earlier days, for the energy of each
	requireDashboardData(t, db)
}

func requireDashboardData(t *testing.T, db *influx) {
	text, err := os.ReadFile(root + "/examples/grafana-dashboard.json")
	require.NoError(t, err)
	var dashboard struct {
		Templating struct {
			List []struct{ Type, Query string }
		}
		Panels []struct{ Targets []struct{ Query string } }
	}
	require.NoError(t, json.Unmarshal(text, &dashboard))
	require.Len(t, dashboard.Panels, 6)
	for _, variable := range dashboard.Templating.List {
		if variable.Type == "query" {
			require.Len(t, db.query(t, variable.Query), 2, "a list of meters for each plugin")
		}
	}
	asGrafana := strings.NewReplacer("$meter", ".*", "$timeFilter", "time >= now() - 7d AND time <= now()", "$__interval", "1s", "${timezone:raw}", "Europe/Rome")
	// 4 kW, with a spike as one day's last reading and a reset on the next day.
	rome, err := time.LoadLocation("Europe/Rome")
	require.NoError(t, err)
	year, month, day := time.Now().In(rome).AddDate(0, 0, -6).Date()
	var lines strings.Builder
	for minute := 0; minute < 5*1440; minute += 3 {
		kWh := float64(1000+minute%(3*1440+600)) / 15
		if minute == 3*1440-3 {
			kWh = 21474836.47
		}
		fmt.Fprintf(&lines, "lovato,meter=faulty active_energy_import=%v %d\n", kWh, time.Date(year, month, day, 0, minute, 0, 0, rome).UnixNano())
	}
	db.write(t, lines.String())
	days := db.query(t, asGrafana.Replace(strings.Replace(dashboard.Panels[1].Targets[0].Query, "$meter", "faulty", 1)))[0].Values
	require.Len(t, days, 5)
	for _, bar := range days {
		kWh, err := strconv.ParseFloat(string(bar[1]), 64)
		require.NoError(t, err)
		require.InDelta(t, 96, kWh, 2.1, "a reset costs its quarter hour")
	}
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			found := db.query(t, asGrafana.Replace(target.Query))
			require.NotEmpty(t, found, target.Query)
			require.NotContains(t, found[0].Values[0], json.RawMessage("null"), target.Query)
		}
	}
}

// frozen returns a meter whose values stand still.
func frozen(t *testing.T, address byte, model string) sim.Device {
	path := file(t, "")
	controller := rig.TCP.Start(t, sim.Bus(sim.Wire{}, rig.Meter(t, address, model))).Controller
	output(t, wattline, "check", "--controller", controller, "--slave-id", fmt.Sprint(address), "--capture", path)
	saved, err := capture.Load(path)
	require.NoError(t, err)
	return capture.Replay{File: saved}
}

func awaitPolls(t *testing.T, p *process, out *log, count int) {
	t.Helper()
	for end := time.Now().Add(patience); strings.Count(out.String(), "imeconto_status,") < count || strings.Count(out.String(), "lovato_status,") < count; {
		require.True(t, time.Now().Before(end), "%s", &p.log)
		time.Sleep(50 * time.Millisecond)
	}
}

func TestBuiltInGivesTheSameMetrics(t *testing.T) {
	config := metersConfig(rig.RTU.Start(t, sim.Bus(sim.Wire{}, frozen(t, 1, "DMED330"), frozen(t, 2, "CONTOD4PD"))).Controller)
	changing := regexp.MustCompile(`(duration=|requests=)[0-9.]+| [0-9]{19}\n`)
	metrics := func(program, inputs string) (lines []string) {
		var out log
		p := start(t, &out, program, "--config", file(t, agent(time.Second)+inputs+toStdout+"influx_sort_fields = true\n"))
		awaitPolls(t, p, &out, 2)
		require.NotContains(t, p.log.String(), " E! ")
		p.stop()
		for line := range strings.Lines(out.String()) {
			lines = append(lines, changing.ReplaceAllString(line, "$1"))
		}
		slices.Sort(lines)
		return slices.Compact(lines)
	}
	throughExecd := metrics(stockTelegraf, execdBlock(t, config))
	require.Len(t, throughExecd, 4)
	require.Equal(t, throughExecd, metrics(builtInTelegraf, config))
}

func TestReloadReleasesAndReopensThePort(t *testing.T) {
	port := func() string { return simulate(t, "pty", "--meter", "1=DMED330", "--meter", "2=CONTOD4PD") }
	first, second := port(), port()
	var out log
	config := file(t, agent(time.Second)+metersConfig(first)+toStdout)
	telegraf := start(t, &out, builtInTelegraf, "--config", config)
	awaitPolls(t, telegraf, &out, 1)
	for _, next := range []string{first, second} {
		require.Error(t, start(t, nil, wattline, "read", "--controller", first).Wait(), "Telegraf holds the port")
		require.NoError(t, os.WriteFile(config, []byte(agent(time.Second)+metersConfig(next)+toStdout), 0o600))
		require.NoError(t, telegraf.Process.Signal(syscall.SIGHUP))
		awaitPolls(t, telegraf, &out, strings.Count(out.String(), "imeconto_status,")+5)
	}
	require.Contains(t, output(t, wattline, "read", "--controller", first), "DMED330")
	require.Equal(t, 2, strings.Count(telegraf.log.String(), "Reloading Telegraf config"))
	require.NotContains(t, telegraf.log.String(), " E! ")
	require.NotContains(t, out.String(), "up=false")
}

func TestMbpollReadsTheSimulator(t *testing.T) {
	host, port, _ := strings.Cut(strings.TrimPrefix(simulate(t, "tcp://127.0.0.1:0", "--meter", "1=DMED330"), "tcp://"), ":")
	for _, link := range [][]string{{"-m", "tcp", "-p", port, host}, {"-m", "rtu", "-b", "9600", "-P", "none", simulate(t, "pty", "--meter", "1=DMED330")}} {
		// mbpoll counts registers from 1, as Lovato's manuals do.
		out := output(t, "mbpoll", append([]string{"-1", "-a", "1", "-t", "3:int", "-B", "-r", "2", "-c", "3"}, link...)...)
		require.Regexp(t, `\[2\]:\s+2[23]\d{3}\n\[4\]:\s+2[23]\d{3}\n\[6\]:\s+2[23]\d{3}\n`, out)
	}
}

func TestTelegrafLoadsItsExamplesInTheDocs(t *testing.T) {
	t.Setenv("INFLUX_TOKEN", "token")
	pages, err := filepath.Glob(root + "/docs/*.md")
	require.NoError(t, err)
	var examples []string
	for _, page := range append(pages, root+"/README.md") {
		for _, match := range regexp.MustCompile("(?s)```toml\n(.*?)```").FindAllStringSubmatch(output(t, "cat", page), -1) {
			if regexp.MustCompile(`\[\[(outputs\.|inputs\.execd|inputs\.modbus)`).MatchString(match[1]) {
				examples = append(examples, match[1])
			}
		}
	}
	require.NotEmpty(t, examples)
	for _, example := range examples {
		output(t, stockTelegraf, "config", "check", "--config", file(t, example)) // it connects to nothing
	}
}

func TestTelegrafOnceLosesNoLine(t *testing.T) {
	config := file(t, agent(time.Second)+execdBlock(t, metersConfig(simulate(t, "pty", "--meter", "1=DMED330", "--meter", "2=CONTOD4PD")))+toStdout)
	for range 60 {
		require.Equal(t, 4, strings.Count(output(t, stockTelegraf, "--once", "--config", config), "\n"))
	}
}

// A round of these meters would take 20 minutes.
func TestBuiltInStopsAmidDeadMeters(t *testing.T) {
	asked := make(chan struct{}, 1)
	config := fmt.Sprintf("[[inputs.lovato]]\ncontroller = %q\ntimeout = '1m'\n", rig.RTU.Start(t, func(context.Context, *slave.Request) { asked <- struct{}{} }).Controller)
	for id := range 10 {
		config += fmt.Sprintf("[[inputs.lovato.meter]]\nslave_id = %d\n", id+1)
	}
	telegraf := start(t, nil, builtInTelegraf, "--config", file(t, agent(time.Second)+config+toStdout))
	<-asked
	telegraf.stop()
	require.True(t, telegraf.ProcessState.Success(), "it had to be killed")
}

func TestAPromptThatEndsTheTimedPollsIsTold(t *testing.T) {
	address := rig.FreeAddress(t)
	p := start(t, nil, wattline, "--config", file(t, liveAndDead(t)), "--http", address)
	awaitListener(t, address)
	require.NoError(t, p.Process.Signal(syscall.SIGHUP))
	awaitText(t, "W! .*--poll-interval", p.log.String)
}
