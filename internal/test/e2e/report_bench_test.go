//go:build e2e && linux

package e2e

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/influxdata/line-protocol/v2/lineprotocol"
	"github.com/stretchr/testify/require"
)

const reportMeters = 100

var reportStart = time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)

// writeReadings writes readings of 60 kW in order of time. The lines are short, which is the worst case for the ratio to decoding.
func writeReadings(w io.Writer, days, meters int, step time.Duration) error {
	out := bufio.NewWriterSize(w, 1<<20)
	for minute := int64(0); minute <= int64(days*24*60); minute += int64(step / time.Minute) {
		for m := range int64(meters) {
			line := strconv.AppendInt(append(out.AvailableBuffer(), "lovato,meter=m"...), m, 10)
			line = strconv.AppendInt(append(line, ",model=DMED330,slave_id=1 voltage_l1=230.14,active_power="...), 59_950+minute%101, 10)
			line = append(line, ".92,active_energy_import="...)
			line = append(strconv.AppendInt(line, 1000+minute+m, 10), ".25 "...)
			_, _ = out.Write(append(strconv.AppendInt(line, reportStart.UnixNano()+minute*int64(time.Minute), 10), '\n'))
		}
	}
	return out.Flush()
}

func decodeOnly(file io.Reader) (err error) {
	d := lineprotocol.NewDecoder(file)
	for err == nil && d.Next() {
		key, _ := d.Measurement()
		for key != nil {
			key, _, _ = d.NextTag()
		}
		for key = []byte{}; key != nil; {
			key, _, _ = d.NextField()
		}
		_, err = d.Time(lineprotocol.Nanosecond, time.Time{})
	}
	return err
}

// bills runs a report with a time band for every meter, and returns its wall and CPU seconds and its peak memory.
func bills(b *testing.B, days int, input string, stdin io.Reader) (wall, seconds, mebibytes float64) {
	config := "timezone = 'UTC'\ntariff = [{name = 't', price = 1, band = [{name = 'day', from = '08:00', to = '19:00', price = 2}]}]\n"
	for m := range reportMeters {
		config += fmt.Sprintf("[[account]]\nname = 'a%d'\ntariff = 't'\nmeters = ['m%[1]d']\n", m)
	}
	var out strings.Builder
	cmd := exec.CommandContext(b.Context(), wattline, "report", "--config", file(b, config), "--input", input,
		"--from", "2024-03-01", "--to", reportStart.AddDate(0, 0, days).Format(time.DateOnly))
	cmd.Stdin, cmd.Stdout = stdin, &out
	began, done := time.Now(), make(chan error)
	require.NoError(b, cmd.Start())
	go func() { done <- cmd.Wait() }()
	for {
		select {
		case <-time.After(10 * time.Millisecond):
			mebibytes = max(mebibytes, memory(cmd.Process, "VmHWM"))
		case err := <-done:
			require.NoError(b, err)
			require.Equal(b, reportMeters, strings.Count(out.String(), fmt.Sprintf(" %d.00\n", days*60*(24+11))), "totals")
			return time.Since(began).Seconds(), cpu(cmd.ProcessState), mebibytes
		}
	}
}

func BenchmarkReport(b *testing.B) {
	month, err := os.Create(b.TempDir() + "/month.lp")
	require.NoError(b, err)
	defer func() { require.NoError(b, month.Close()) }()
	require.NoError(b, writeReadings(month, 31, reportMeters, time.Minute))
	_, err = month.Seek(0, io.SeekStart)
	require.NoError(b, err)
	began := time.Now()
	require.NoError(b, decodeOnly(month))
	decoding := time.Since(began).Seconds()
	wall, _, mebibytes := bills(b, 31, month.Name(), nil)

	piped := func(days int) (seconds, mebibytes float64) {
		out, in := io.Pipe()
		go func() { in.CloseWithError(writeReadings(in, days, reportMeters, time.Minute)) }()
		_, seconds, mebibytes = bills(b, days, "-", out)
		return seconds, mebibytes
	}
	smallCPU, smallMemory := piped(31)
	largeCPU, largeMemory := piped(310)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(wall/decoding, "report/decoding")
	b.ReportMetric(wall, "s")
	b.ReportMetric(mebibytes, "MiB")
	b.ReportMetric(largeCPU/smallCPU, "tenfold-cpu-x")
	b.ReportMetric(largeMemory/smallMemory, "tenfold-memory-x")
}

// BenchmarkDynamicPrices bills a year for 200 accounts, at a flat price and at one for each quarter hour.
func BenchmarkDynamicPrices(b *testing.B) {
	const accounts, days = 200, 365
	var readings, prices strings.Builder
	require.NoError(b, writeReadings(&readings, days, accounts, 15*time.Minute))
	for i := range days * 96 {
		fmt.Fprintf(&prices, "%s,0.%02d\n", reportStart.Add(time.Duration(i)*15*time.Minute).Format(time.RFC3339), 20+10*(i%2))
	}
	input := file(b, readings.String())
	year := func(price string) float64 {
		config := fmt.Sprintf("timezone = 'UTC'\ntariff = [{name = 't', line = [{name = 'Energy', per = 'kWh', %s}]}]\n", price)
		for m := range accounts {
			config += fmt.Sprintf("[[account]]\nname = 'a%d'\ntariff = 't'\nmeters = ['m%[1]d']\n", m)
		}
		began := time.Now()
		out := output(b, wattline, "report", "--config", file(b, config), "--from", "2024-03-01", "--to", "2025-03-01", "--format", "json", input)
		require.Equal(b, accounts, strings.Count(out, `"total": "131400.00"`), "60 kW × 8760 h × 0.25")
		return time.Since(began).Seconds()
	}
	flat, dynamic := year("price = 0.25"), year(fmt.Sprintf("price_file = %q", file(b, "time,price\n"+prices.String())))
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(dynamic/flat, "dynamic/flat")
	b.ReportMetric(dynamic, "s")
}

// BenchmarkInflux bills a month of 10-second readings, with their power, against downloading only the counters as JSON.
func BenchmarkInflux(b *testing.B) {
	const meters = 5
	db, config := startInflux(b, "log-enabled = false"), "timezone = 'UTC'\ntariff = [{name = 't', price = 1}]\n"
	for m := range meters {
		config += fmt.Sprintf("[[account]]\nname = 'a%d'\ntariff = 't'\nmeters = ['m%[1]d']\n", m)
	}
	var lines strings.Builder
	for step := range 31*8640 + 1 {
		for m := range meters {
			fmt.Fprintf(&lines, "lovato,meter=m%d,model=DMED330 active_power=%d.25,active_energy_import=%.2f %d\n", m, 35_950+step%101, 1000+0.1*float64(step), reportStart.UnixNano()+int64(step)*10e9)
		}
		if step%8640 == 0 {
			db.write(b, lines.String())
			lines.Reset()
		}
	}
	download := func() {
		plain := http.Client{Timeout: 10 * patience, Transport: &http.Transport{DisableCompression: true}}
		response, err := plain.Get(db.url + "/query?db=energy&epoch=ns&chunked=true&q=" + url.QueryEscape(
			`SELECT active_energy_import FROM lovato WHERE time >= '2024-03-01T00:00:00Z' AND time <= '2024-04-01T00:00:00Z' GROUP BY meter, model`))
		require.NoError(b, err)
		size, err := io.Copy(io.Discard, response.Body)
		require.NoError(b, errors.Join(err, response.Body.Close()))
		require.Greater(b, size, int64(meters*31*8640*25))
	}
	report := func() {
		require.Equal(b, meters, strings.Count(output(b, wattline, append(db.flags(), "report", "--config", file(b, config), "--month", "2024-03", "--format", "json")...), `"total": "26784.00"`), "36 kW × 744 h")
	}
	var ratios []float64
	for range 5 { // in pairs, since a shared machine's speed drifts
		began := time.Now()
		download()
		between := time.Now()
		report()
		ratios = append(ratios, float64(time.Since(between))/float64(between.Sub(began)))
	}
	b.Log(ratios)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(slices.Sorted(slices.Values(ratios))[2], "report/download")
}
