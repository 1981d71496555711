//go:build e2e && linux

package e2e

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/influxdata/line-protocol/v2/lineprotocol"
	"github.com/stretchr/testify/require"
)

const reportMeters = 100

// BenchmarkReport bills a month of one-minute readings. It compares that with only decoding them,
// with the release, and with ten times as many days.
func BenchmarkReport(b *testing.B) {
	const days = 31
	path := filepath.Join(b.TempDir(), "month.lp")
	month, err := os.Create(path)
	require.NoError(b, err)
	defer func() { require.NoError(b, month.Close()) }()
	require.NoError(b, writeReadings(month, days, reportMeters, time.Minute))
	_, err = month.Seek(0, io.SeekStart)
	require.NoError(b, err)

	decoding := secondsOf(func() { require.NoError(b, decodeOnly(month)) })
	var fromFile cost
	billing := secondsOf(func() { fromFile = billAllMeters(b, wattline, days, path, nil) })
	hideTimePerOp(b)
	b.ReportMetric(billing/decoding, "report/decoding")
	b.ReportMetric(billing, "s")
	b.ReportMetric(fromFile.peakMiB, "MiB")

	cpu, memory := ratioToPeer(9,
		func() cost { return billAllMeters(b, wattline, days, path, nil) },
		func() cost { return billAllMeters(b, releasedWattline, days, path, nil) },
	)
	b.ReportMetric(cpu, "cpu/released")
	b.ReportMetric(memory, "memory/released")

	small := billFromPipe(b, days)
	large := billFromPipe(b, 10*days)
	b.ReportMetric(large.cpuSeconds/small.cpuSeconds, "tenfold-cpu-x")
	b.ReportMetric(large.peakMiB/small.peakMiB, "tenfold-memory-x")
}

// decodeOnly decodes every part of every line, and does nothing with it.
func decodeOnly(text io.Reader) error {
	decoder := lineprotocol.NewDecoder(text)
	for decoder.Next() {
		// The lines are known to be sound, so only the last step's error is checked.
		key, _ := decoder.Measurement()
		for key != nil {
			key, _, _ = decoder.NextTag()
		}
		key, _, _ = decoder.NextField()
		for key != nil {
			key, _, _ = decoder.NextField()
		}
		if _, err := decoder.Time(lineprotocol.Nanosecond, time.Time{}); err != nil {
			return err
		}
	}
	return nil
}

// billFromPipe bills readings that are written while the report runs, so that they need no file.
func billFromPipe(b *testing.B, days int) cost {
	reader, writer := io.Pipe()
	go func() {
		writer.CloseWithError(writeReadings(writer, days, reportMeters, time.Minute))
	}()
	return billAllMeters(b, wattline, days, "-", reader)
}

// billAllMeters runs a report with a time band for each meter of writeReadings, and checks its totals.
func billAllMeters(b *testing.B, binary string, days int, input string, stdin io.Reader) cost {
	config := billingConfig("price = 1, band = [{name = 'day', from = '08:00', to = '19:00', price = 2}]", reportMeters)
	end := readingsStart.AddDate(0, 0, days)

	var stdout strings.Builder
	cmd := exec.CommandContext(b.Context(), binary, "report", "--config", tempFile(b, config), "--input", input,
		"--from", readingsStart.Format(time.DateOnly), "--to", end.Format(time.DateOnly))
	cmd.Stdin = stdin
	cmd.Stdout = &stdout
	used := runAndMeasure(b, cmd)

	// Each day has 24 hours at 60 kW, and 11 of them cost double.
	total := fmt.Sprintf(" %d.00\n", days*60*(24+11))
	require.Equal(b, reportMeters, strings.Count(stdout.String(), total))
	return used
}

// runAndMeasure runs a command to its end. It watches the memory meanwhile, because the figure that
// the kernel gives afterwards includes the memory of the parent at the time of the fork.
func runAndMeasure(b *testing.B, cmd *exec.Cmd) cost {
	require.NoError(b, cmd.Start())
	ended := make(chan error)
	go func() { ended <- cmd.Wait() }()

	var used cost
	for {
		select {
		case <-time.After(10 * time.Millisecond):
			used.peakMiB = max(used.peakMiB, peakMiB(cmd.Process.Pid))
		case err := <-ended:
			require.NoError(b, err)
			used.cpuSeconds = cpuSeconds(cmd.ProcessState)
			return used
		}
	}
}

// BenchmarkDynamicPrices bills a year for 200 accounts, at a flat price and at a price for each quarter hour.
func BenchmarkDynamicPrices(b *testing.B) {
	const accounts, days = 200, 365
	const quarter = 15 * time.Minute
	readings := readingsFile(b, days, accounts, quarter)

	// The price changes between 0.20 and 0.30, so its average is the flat price.
	var prices strings.Builder
	prices.WriteString("time,price\n")
	for i := range days * 96 {
		at := readingsStart.Add(time.Duration(i) * quarter)
		fmt.Fprintf(&prices, "%s,0.%02d\n", at.Format(time.RFC3339), 20+10*(i%2))
	}

	secondsForYear := func(priceKey string) float64 {
		line := fmt.Sprintf("line = [{name = 'Energy', per = 'kWh', %s}]", priceKey)
		config := tempFile(b, billingConfig(line, accounts))
		return secondsOf(func() {
			bills := run(b, wattline, "report", "--config", config,
				"--from", "2024-03-01", "--to", "2025-03-01", "--format", "json", readings)
			require.Equal(b, accounts, strings.Count(bills, `"total": "131400.00"`), "60 kW × 8760 h × 0.25")
		})
	}
	flat := secondsForYear("price = 0.25")
	dynamic := secondsForYear(fmt.Sprintf("price_file = %q", tempFile(b, prices.String())))

	hideTimePerOp(b)
	b.ReportMetric(dynamic/flat, "dynamic/flat")
	b.ReportMetric(dynamic, "s")
}

// The database of BenchmarkInflux has this many meters, which are read every 10 seconds for 31 days.
const (
	influxMeters   = 5
	readingsPerDay = 8640
	influxReadings = 31 * readingsPerDay
)

// BenchmarkInflux compares billing a month from InfluxDB with downloading only its counters as JSON.
func BenchmarkInflux(b *testing.B) {
	db := startInflux(b, "log-enabled = false")
	fillInflux(b, db)
	flags := []string{"--config", tempFile(b, billingConfig("price = 1", influxMeters)), "--month", "2024-03", "--format", "json"}

	// The runs come in pairs, because the speed of a shared machine drifts.
	var ratios []float64
	for range 5 {
		downloading := secondsOf(func() { downloadCounters(b, db) })
		billing := secondsOf(func() {
			bills := report(b, db.flags(), flags)
			require.Equal(b, influxMeters, strings.Count(bills, `"total": "26784.00"`), "36 kW × 744 h")
		})
		ratios = append(ratios, billing/downloading)
	}

	b.Log(ratios)
	hideTimePerOp(b)
	b.ReportMetric(median(ratios), "report/download")
}

// fillInflux writes the readings of March 2024, a day at a time. Each meter draws 36 kW, and logs its power.
func fillInflux(b *testing.B, db *influxServer) {
	var lines strings.Builder
	for i := 0; i <= influxReadings; i++ {
		at := readingsStart.Add(time.Duration(i) * 10 * time.Second)
		for meter := range influxMeters {
			fmt.Fprintf(&lines, "lovato,meter=m%d,model=DMED330 active_power=%d.25,active_energy_import=%.2f %d\n",
				meter, 35_950+i%101, 1000+0.1*float64(i), at.UnixNano())
		}
		if i%readingsPerDay == 0 {
			db.write(b, lines.String())
			lines.Reset()
		}
	}
}

// downloadCounters fetches the month's counters with one query, and throws them away.
func downloadCounters(b *testing.B, db *influxServer) {
	const statement = `SELECT active_energy_import FROM lovato ` +
		`WHERE time >= '2024-03-01T00:00:00Z' AND time <= '2024-04-01T00:00:00Z' GROUP BY meter, model`
	arguments := url.Values{"db": {influxDatabase}, "epoch": {"ns"}, "chunked": {"true"}, "q": {statement}}
	uncompressed := http.Client{Timeout: 10 * patience, Transport: &http.Transport{DisableCompression: true}}

	response, err := uncompressed.Get(db.url + "/query?" + arguments.Encode())
	require.NoError(b, err)
	size, err := io.Copy(io.Discard, response.Body)
	require.NoError(b, err)
	require.NoError(b, response.Body.Close())

	const shortestRow = 25
	require.Greater(b, size, int64(influxMeters*influxReadings*shortestRow))
}
