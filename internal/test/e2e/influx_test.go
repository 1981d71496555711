//go:build e2e && linux

package e2e

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/sim"
)

const importField = "active_energy_import"

// simulatedMarch returns the readings of the demo's building in March 2024.
func simulatedMarch(t *testing.T) billing.Memory {
	return sim.History(time.Date(2024, time.March, 1, 0, 0, 0, 0, loadRome(t)))
}

// hourOf returns the time that lies some hours after the start of a day, in UTC.
func hourOf(year int, month time.Month, day, hours int) time.Time {
	return time.Date(year, month, day, hours, 0, 0, 0, time.UTC)
}

// farSamples is a meter whose nearest true readings lie weeks outside March 2024, behind many zeros.
func farSamples() []billing.Sample {
	const zeros = 100
	values := slices.Concat([]float64{1000, 1001}, make([]float64, zeros), []float64{2000, 2001})

	var samples []billing.Sample
	for i, value := range values {
		at := hourOf(2024, time.January, 10, i)
		if value >= 2000 {
			at = at.AddDate(0, 4, 0)
		}
		samples = append(samples, billing.Sample{Time: at, Value: value, Model: "DMK22"})
	}
	return samples
}

// returningSamples is a meter that is away for weeks, and comes back in March 2024 with a much higher
// reading. One of its points is written twice, with two values.
func returningSamples() []billing.Sample {
	const leaves, returns, ends = 20 * 24, 100 * 24, 150 * 24

	var samples []billing.Sample
	for hour := range ends {
		sample := billing.Sample{Time: hourOf(2023, time.December, 1, hour), Model: "DMK22"}
		switch {
		case hour < leaves:
			sample.Value = float64(5000 + hour)
		case hour > returns:
			sample.Value = float64(5000 + 2*hour)
		default:
			continue
		}
		samples = append(samples, sample)
	}

	rewritten := samples[1000]
	rewritten.Value += 0.25
	return append(samples, rewritten)
}

// goneSamples is a meter whose readings are too old to be neighbours of March 2024.
func goneSamples() []billing.Sample {
	var samples []billing.Sample
	for hour := range 50 {
		samples = append(samples, billing.Sample{Time: hourOf(2020, time.May, 1, hour), Value: float64(hour), Model: "DMK22"})
	}
	return samples
}

// idleSamples is a pulse counter that is read every eight days, and reads zero for months around March 2024.
func idleSamples() []billing.Sample {
	var samples []billing.Sample
	for i := range 50 {
		sample := billing.Sample{Time: hourOf(2023, time.September, 1+8*i, 0), Model: "DMECD"}
		if i == 1 || i >= 40 {
			sample.Value = float64(i)
		}
		samples = append(samples, sample)
	}
	return samples
}

// export returns the path of a gzipped export of the server's database.
func (db *influxServer) export(t *testing.T) string {
	path := tempFile(t, "")
	run(t, root+"/.tools/influx_inspect", "export", "-database", influxDatabase,
		"-datadir", db.folder+"/data", "-waldir", db.folder+"/wal", "-compress", "-out", path)
	return path
}

// report runs wattline report with all the given flags.
func report(t testing.TB, flags ...[]string) string {
	t.Helper()
	args := append([]string{"report"}, slices.Concat(flags...)...)
	return run(t, wattline, args...)
}

func TestEverySourceGivesTheSameBill(t *testing.T) {
	history := simulatedMarch(t)
	history[billing.Series{Meter: `O'Neil\ "far"`, Field: importField}] = farSamples()
	history[billing.Series{Meter: "back", Field: importField}] = returningSamples()
	history[billing.Series{Meter: "gone", Field: importField}] = goneSamples()
	history[billing.Series{Meter: "idle", Field: "counter_7"}] = idleSamples()
	lines := lineProtocol(history)

	db := startInflux(t, "auth-enabled = true")
	db.write(t, lines)
	t.Setenv("INFLUX_USERNAME", influxUser)
	t.Setenv("INFLUX_PASSWORD", influxPassword)

	fromFile := []string{"--input", tempFile(t, lines)}
	fromExport := []string{"--input", db.export(t)}
	fromDatabase := db.behindCoreLimit(t).flags()

	const farAccount = `[[account]]
name = 'far'
meters = ['''O'Neil "far"''']
values = {area = 50}`
	withAccounts := []string{"--config", tempFile(t, example(t, "billing-italy.toml")+farAccount)}
	withoutAccounts := []string{"--timezone", "Europe/Rome"}

	march := []string{"--month", "2024-03", "--by", "day", "--format", "json"}
	for _, accounts := range [][]string{withAccounts, withoutAccounts} {
		want := report(t, march, accounts, fromFile)
		require.Contains(t, want, "its 999 kWh are spread evenly")
		require.Equal(t, want, report(t, march, accounts, fromExport))
		require.Equal(t, want, report(t, march, accounts, fromDatabase))
	}
}

func TestWrongPasswordIsRefusedAndNotShown(t *testing.T) {
	db := startInflux(t, "auth-enabled = true")
	t.Setenv("INFLUX_USERNAME", influxUser)
	t.Setenv("INFLUX_PASSWORD", "wrong-hunter")

	args := append([]string{"report", "--month", "2024-03"}, db.flags()...)
	refused := start(t, nil, wattline, args...)

	require.EqualError(t, refused.Wait(), "exit status 1")
	require.Contains(t, refused.stderr.String(), "HTTP 401")
	require.NotContains(t, refused.stderr.String(), "hunter")
}

func TestRowLimitGivesNoSmallerBill(t *testing.T) {
	lines := lineProtocol(simulatedMarch(t))
	db := startInflux(t, "max-row-limit = 100")
	db.write(t, lines)

	march := []string{"--month", "2024-03", "--timezone", "UTC"}
	fromFile := []string{"--input", tempFile(t, lines)}
	require.Equal(t, report(t, march, fromFile), report(t, march, db.flags()))
}
