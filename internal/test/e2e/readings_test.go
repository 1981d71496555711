//go:build e2e && linux

package e2e

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

// readingsStart is the time of the first reading that writeReadings writes.
var readingsStart = time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)

// writeReadings writes line protocol in order of time, for the meters m0, m1 and so on, which each draw
// 60 kW. The lines are short, which is the worst case when billing is compared with decoding.
func writeReadings(w io.Writer, days, meters int, interval time.Duration) error {
	out := bufio.NewWriterSize(w, 1<<20)
	lastMinute := int64(days) * 24 * 60

	// The lines are built by hand, because fmt would be slower than the program that reads them.
	for minute := int64(0); minute <= lastMinute; minute += int64(interval / time.Minute) {
		for meter := range int64(meters) {
			line := out.AvailableBuffer()
			line = append(line, "lovato,meter=m"...)
			line = strconv.AppendInt(line, meter, 10)
			line = append(line, ",model=DMED330,slave_id=1 voltage_l1=230.14,active_power="...)
			line = strconv.AppendInt(line, 59_950+minute%101, 10)
			line = append(line, ".92,active_energy_import="...)
			line = strconv.AppendInt(line, 1000+minute+meter, 10)
			line = append(line, ".25 "...)
			line = strconv.AppendInt(line, readingsStart.UnixNano()+minute*int64(time.Minute), 10)
			line = append(line, '\n')
			if _, err := out.Write(line); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

// readingsFile returns the path of a new file with the lines of writeReadings.
func readingsFile(t testing.TB, days, meters int, interval time.Duration) string {
	var lines strings.Builder
	require.NoError(t, writeReadings(&lines, days, meters, interval))
	return tempFile(t, lines.String())
}

// lineProtocol writes a history as Wattline would have logged it. The meter "bakery" is a CONTO.
func lineProtocol(history billing.Memory) string {
	var text strings.Builder
	for series, samples := range history {
		measurement := "lovato"
		if series.Meter == "bakery" {
			measurement = "imeconto"
		}
		for _, sample := range samples {
			fmt.Fprintf(&text, "%s,meter=%s,model=%s %s=%.2f %d\n",
				measurement, series.Meter, sample.Model, series.Field, sample.Value, sample.Time.UnixNano())
		}
	}
	return text.String()
}

func loadRome(t testing.TB) *time.Location {
	rome, err := time.LoadLocation("Europe/Rome")
	require.NoError(t, err)
	return rome
}
