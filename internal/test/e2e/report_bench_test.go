//go:build e2e && linux

package e2e

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/influxdata/line-protocol/v2/lineprotocol"
	"github.com/stretchr/testify/require"
)

const reportMeters = 100

var reportStart = time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)

// writeReadings writes one-minute readings of 60 kW in order of time. The lines are short, which is the worst case for the ratio to decoding.
func writeReadings(w io.Writer, days int) error {
	out := bufio.NewWriterSize(w, 1<<20)
	for minute := range int64(days*24*60 + 1) {
		for m := range int64(reportMeters) {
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
	require.NoError(b, writeReadings(month, 31))
	_, err = month.Seek(0, io.SeekStart)
	require.NoError(b, err)
	began := time.Now()
	require.NoError(b, decodeOnly(month))
	decoding := time.Since(began).Seconds()
	wall, _, mebibytes := bills(b, 31, month.Name(), nil)

	piped := func(days int) (seconds, mebibytes float64) {
		out, in := io.Pipe()
		go func() { in.CloseWithError(writeReadings(in, days)) }()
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
