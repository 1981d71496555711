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

// tenantName holds every character that line protocol has to escape in a tag.
const tenantName = `Caffè "A", b=c\d`

// errorLevel marks an error in Telegraf's log.
const errorLevel = " E! "

// simulate starts wattline simulate with meters such as "1=DMED330", and returns its controller.
func simulate(t *testing.T, listen string, meters ...string) string {
	args := []string{"simulate", "--listen", listen}
	for _, meter := range meters {
		args = append(args, "--meter", meter)
	}

	var stdout liveText
	start(t, &stdout, wattline, args...)
	awaitText(t, `\n$`, stdout.String)
	return strings.TrimSpace(stdout.String())
}

// simulateTwoMeters starts the meters that twoMetersConfig reads, and returns their serial port.
func simulateTwoMeters(t *testing.T) string {
	return simulate(t, "pty", "1=DMED330", "2=CONTOD4PD")
}

// twoMetersConfig reads a Lovato meter and a CONTO on one port.
func twoMetersConfig(port string) string {
	return fmt.Sprintf(`[global_tags]
  site = "north"
[[inputs.lovato]]
  controller = %[1]q
  [inputs.lovato.tags]
    floor = "1"
  [[inputs.lovato.meter]]
    slave_id = 1
    name = '%[2]s'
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
`, port, tenantName)
}

// awaitPolls waits until Telegraf has printed that many polls of both meters of twoMetersConfig.
func awaitPolls(t *testing.T, telegraf *process, stdout *liveText, count int) {
	t.Helper()
	hasPolled := func() bool {
		return stdout.count("lovato_status,") >= count && stdout.count("imeconto_status,") >= count
	}
	await(t, hasPolled, "too few polls\n%s", &telegraf.stderr)
}

func TestMetersToInfluxToDashboardAndBill(t *testing.T) {
	db := startInflux(t, "")
	toInflux := fmt.Sprintf("[[outputs.influxdb]]\nurls = [%q]\ndatabase = %q\n", db.url, influxDatabase)
	telegraf, _ := startTelegraf(t, stockTelegraf, execdInput(t, twoMetersConfig(simulateTwoMeters(t))), toInflux)
	hasSevenReadings := func() bool {
		return len(db.query(t, `SELECT "voltage_l1" FROM "imeconto" LIMIT 1 OFFSET 6`)) > 0
	}
	await(t, hasSevenReadings, "no readings arrive\n%s", &telegraf.stderr)
	require.NotContains(t, telegraf.stderr.String(), errorLevel)
	telegraf.stop()

	const statement = `SELECT last("voltage_l1"), first("active_energy_import"), last("active_energy_import") ` +
		`FROM "lovato" GROUP BY *`
	stored := db.query(t, statement)[0]
	wantTags := map[string]string{"meter": tenantName, "model": "DMED330", "slave_id": "1", "site": "north", "floor": "1"}
	require.Equal(t, wantTags, stored.Tags)
	row := stored.Values[0]
	require.InDelta(t, 230, numberOf(t, row[1]), 5)

	usedKWh := numberOf(t, row[3]) - numberOf(t, row[2])
	require.Positive(t, usedKWh)
	require.Equal(t, fmt.Sprintf("%.2f", 100*usedKWh), billTenantAt100(t, db))

	// The dashboard needs earlier days too, to show the energy of each.
	db.write(t, lineProtocol(sim.History(time.Now().UTC().AddDate(0, -1, -1))))
	requireDashboardWorks(t, db)
}

// billTenantAt100 returns the total of the tenant's bill for yesterday and today, at 100 for each kWh.
func billTenantAt100(t *testing.T, db *influxServer) string {
	config := fmt.Sprintf(`timezone = 'UTC'
tariff = [{name = 't', price = 100}]
account = [{name = 'a', tariff = 't', meters = ['%s']}]`, tenantName)
	now := time.Now().UTC()

	text := report(t, db.flags(), []string{
		"--config", tempFile(t, config),
		"--format", "json",
		"--from", now.AddDate(0, 0, -1).Format(time.DateOnly),
		"--to", now.AddDate(0, 0, 1).Format(time.DateOnly),
	})

	var bills struct{ Accounts []struct{ Total string } }
	require.NoError(t, json.Unmarshal([]byte(text), &bills))
	return bills.Accounts[0].Total
}

// frozenMeter returns a meter whose values never change. It replays a capture of a simulated meter.
func frozenMeter(t *testing.T, address byte, model string) sim.Device {
	gateway := rig.TCP.Start(t, sim.Bus(sim.Wire{}, rig.Meter(t, address, model)))
	path := tempFile(t, "")
	run(t, wattline, "check", "--controller", gateway.Controller, "--slave-id", fmt.Sprint(address), "--capture", path)

	saved, err := capture.Load(path)
	require.NoError(t, err)
	return capture.Replay{File: saved}
}

func TestBuiltInGivesTheSameMetricsAsExecd(t *testing.T) {
	line := rig.RTU.Start(t, sim.Bus(sim.Wire{}, frozenMeter(t, 1, "DMED330"), frozenMeter(t, 2, "CONTOD4PD")))
	config := twoMetersConfig(line.Controller)

	// distinctLines polls twice. It drops the timestamps, and the values that differ from poll to poll.
	changingParts := regexp.MustCompile(`(duration=|requests=)[0-9.]+| [0-9]{19}\n`)
	distinctLines := func(program, inputs string) []string {
		telegraf, stdout := startTelegraf(t, program, inputs, toStdout+"influx_sort_fields = true\n")
		awaitPolls(t, telegraf, stdout, 2)
		require.NotContains(t, telegraf.stderr.String(), errorLevel)
		telegraf.stop()

		var lines []string
		for line := range strings.Lines(stdout.String()) {
			lines = append(lines, changingParts.ReplaceAllString(line, "$1"))
		}
		slices.Sort(lines)
		return slices.Compact(lines)
	}

	throughExecd := distinctLines(stockTelegraf, execdInput(t, config))
	require.Len(t, throughExecd, 4)
	require.Equal(t, throughExecd, distinctLines(builtInTelegraf, config))
}

func TestReloadReleasesAndReopensThePort(t *testing.T) {
	firstPort := simulateTwoMeters(t)
	secondPort := simulateTwoMeters(t)
	configFor := func(port string) string {
		return telegrafConfig(time.Second, twoMetersConfig(port), toStdout)
	}

	var stdout liveText
	configPath := tempFile(t, configFor(firstPort))
	telegraf := start(t, &stdout, builtInTelegraf, "--config", configPath)
	awaitPolls(t, telegraf, &stdout, 1)

	for _, nextPort := range []string{firstPort, secondPort} {
		rival := start(t, nil, wattline, "read", "--controller", firstPort)
		require.Error(t, rival.Wait(), "Telegraf holds the port")

		require.NoError(t, os.WriteFile(configPath, []byte(configFor(nextPort)), 0o600))
		require.NoError(t, telegraf.Process.Signal(syscall.SIGHUP))
		awaitPolls(t, telegraf, &stdout, stdout.count("imeconto_status,")+5)
	}

	require.Contains(t, run(t, wattline, "read", "--controller", firstPort), "DMED330")
	require.Equal(t, 2, telegraf.stderr.count("Reloading Telegraf config"))
	require.NotContains(t, telegraf.stderr.String(), errorLevel)
	require.NotContains(t, stdout.String(), "up=false")
}

func TestMbpollReadsTheSimulator(t *testing.T) {
	controller := simulate(t, "tcp://127.0.0.1:0", "1=DMED330")
	host, port, _ := strings.Cut(strings.TrimPrefix(controller, "tcp://"), ":")
	overTCP := []string{"-m", "tcp", "-p", port, host}
	overRTU := []string{"-m", "rtu", "-b", "9600", "-P", "none", simulate(t, "pty", "1=DMED330")}

	// This reads the three phase voltages once. mbpoll counts registers from 1, as Lovato's manuals do.
	readVoltages := []string{"-1", "-a", "1", "-t", "3:int", "-B", "-r", "2", "-c", "3"}
	for _, connection := range [][]string{overTCP, overRTU} {
		values := run(t, "mbpoll", slices.Concat(readVoltages, connection)...)
		require.Regexp(t, `\[2\]:\s+2[23]\d{3}\n\[4\]:\s+2[23]\d{3}\n\[6\]:\s+2[23]\d{3}\n`, values)
	}
}

func TestTelegrafLoadsItsExamplesInTheDocs(t *testing.T) {
	t.Setenv("INFLUX_TOKEN", "token")
	tomlBlock := regexp.MustCompile("(?s)```toml\n(.*?)```")
	telegrafPlugin := regexp.MustCompile(`\[\[(outputs\.|inputs\.execd|inputs\.modbus)`)
	pages, err := filepath.Glob(root + "/docs/*.md")
	require.NoError(t, err)
	pages = append(pages, root+"/README.md")

	var configs []string
	for _, page := range pages {
		for _, match := range tomlBlock.FindAllStringSubmatch(readFile(t, page), -1) {
			if telegrafPlugin.MatchString(match[1]) {
				configs = append(configs, match[1])
			}
		}
	}

	require.NotEmpty(t, configs)
	for _, config := range configs {
		// This command only loads the config, and connects to nothing.
		run(t, stockTelegraf, "config", "check", "--config", tempFile(t, config))
	}
}

func TestTelegrafOnceLosesNoLine(t *testing.T) {
	input := execdInput(t, twoMetersConfig(simulateTwoMeters(t)))
	config := tempFile(t, telegrafConfig(time.Second, input, toStdout))

	// A line would be lost in a race with Telegraf's exit, so this needs many tries.
	for range 60 {
		lines := run(t, stockTelegraf, "--once", "--config", config)
		require.Equal(t, 4, strings.Count(lines, "\n"))
	}
}

func TestBuiltInStopsAmidDeadMeters(t *testing.T) {
	asked := make(chan struct{}, 1)
	silentLine := rig.RTU.Start(t, func(context.Context, *slave.Request) {
		asked <- struct{}{}
	})

	// One round of these meters would take 20 minutes.
	config := fmt.Sprintf("[[inputs.lovato]]\ncontroller = %q\ntimeout = '1m'\n", silentLine.Controller)
	for id := 1; id <= 10; id++ {
		config += fmt.Sprintf("[[inputs.lovato.meter]]\nslave_id = %d\n", id)
	}
	telegraf, _ := startTelegraf(t, builtInTelegraf, config, toStdout)

	await(t, func() bool { return len(asked) > 0 }, "no meter is asked\n%s", &telegraf.stderr)
	<-asked
	telegraf.stop()
	require.True(t, telegraf.ProcessState.Success(), "it had to be killed")
}

func TestSignalsThatEndTheTimedPollsGiveAWarning(t *testing.T) {
	address := rig.FreeAddress(t)
	standalone := start(t, nil, wattline, "--config", tempFile(t, liveAndDeadConfig(t)), "--http", address)
	awaitListener(t, address)

	require.NoError(t, standalone.Process.Signal(syscall.SIGHUP))
	require.NoError(t, standalone.Process.Signal(syscall.SIGUSR1))
	awaitText(t, "W! .*--poll-interval", standalone.stderr.String)
}
