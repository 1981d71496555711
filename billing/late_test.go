package billing_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/test/seeded"
)

// The tests in this file bill a range that follows an issued bill, with [billing.Job.Follow].

// onePerKWh charges 1 for each kWh, so that an amount equals its energy.
const onePerKWh = `tariff = [{name = "t", price = 1}]` + oneAccount

// outageStart is when the logger stops. It leaves 595 hours of March before it, and 148 after it.
// Of those, 73 are from 08:00 to 20:00.
const outageStart = "2024-03-25 19:00"

// issueMarchInOutage bills a steady kW for March, while the logger is still off.
func issueMarchInOutage(t *testing.T, config string) *billing.Report {
	t.Helper()
	samples := withGap(steady(1), outageStart, afterLog)
	return billAll(t, config, march, oneMeter(samples))
}

// billAfter returns the report for the meter "m" in a range that follows an issued report.
func billAfter(
	t require.TestingT, issued *billing.Report, config string, span billing.Range, samples []billing.Sample,
) *billing.Report {
	job := newJob(t, config, span)
	job.Follow(issued.Statements, issued.Pools)
	return runJob(t, job, oneMeter(samples))
}

func TestLateEnergyIsBilledOnceAtItsPrices(t *testing.T) {
	tests := []struct {
		name   string
		tariff string
		// editedTariff replaces the tariff before April is billed, unless it is empty.
		editedTariff string
		want         []string
	}{
		{
			name:         "a price that has been rewritten since",
			tariff:       `tariff = [{name = "t", price = 0.25, tax_percent = 10}]`,
			editedTariff: `tariff = [{name = "t", price = 0.5, tax_percent = 10}]`,
			want: []string{
				"Energy: 720 x 0.5 = 360",
				"Adjustment: Energy: 148 x 0.25 = 37",
				"Tax 10%: 397 x 0.1 = 39.7",
				"total 436.7",
			},
		},
		{
			name: "bands and a change of price",
			tariff: `
				[[tariff]]
				name = "t"
				price = 0.1
				band = [{name = "day", from = "08:00", to = "20:00", price = 0.2}]
				change = [{from = 2024-04-01, price = 1}]`,
			want: []string{
				"Energy, day: 360 x 0.2 = 72",
				"Energy, other hours: 360 x 1 = 360",
				"Adjustment: Energy, day: 73 x 0.2 = 14.6",
				"Adjustment: Energy, other hours: 75 x 0.1 = 7.5",
				"total 454.1",
			},
		},
		{
			name: "slices go on where March stopped",
			tariff: `
				[[tariff]]
				name = "t"
				line = [
					{name = "Low", per = "kWh", up_to = 700, price = 1},
					{name = "High", per = "kWh", above = 700, price = 2},
				]`,
			want: []string{
				"Low: 700 x 1 = 700",
				"Adjustment: Low: 105 x 1 = 105",
				"High: 20 x 2 = 40",
				"Adjustment: High: 43 x 2 = 86",
				"total 931",
			},
		},
		{
			name:   "a price file",
			tariff: "tariff = [{name = 't', line = [" + priceFileLine + "]}]",
			want: []string{
				"E: 720 x 0.065 = 46.8",
				// That is 6 days x 1.56, the first evening's 0.80, and 0.03 for the skipped hour.
				"Adjustment: E: 148 x 0.06885 = 10.19",
				"total 56.99",
			},
		},
	}
	sources := []struct {
		name    string
		samples []billing.Sample
	}{
		{name: "the readings came late", samples: steady(1)},
		{name: "the readings never came", samples: withGap(steady(1), outageStart, "2024-04-01")},
		{name: "only April's readings are at hand", samples: withGap(steady(1), beforeLog, "2024-04-01")},
	}

	for _, test := range tests {
		issued := issueMarchInOutage(t, test.tariff+oneAccount)
		aprilConfig := test.tariff + oneAccount
		if test.editedTariff != "" {
			aprilConfig = test.editedTariff + oneAccount
		}

		for _, source := range sources {
			t.Run(test.name+"/"+source.name, func(t *testing.T) {
				statement := billAfter(t, issued, aprilConfig, april, source.samples).Statements[0]

				require.Equal(t, test.want, linesOf(statement))
				require.Equal(t, []string{"6583 - 5715 = 868"}, readingsOf(statement))
				require.False(t, statement.Doubtful, notesOf(statement))
				require.False(t, statement.Incomplete, notesOf(statement))
			})
		}
	}
}

func TestTooHighAnEstimateIsCredited(t *testing.T) {
	// Nothing is used on 31 March, and twice as much as usual on 1 April.
	// A gap covers those 47 hours, so March is billed for 23 x 48 / 47 kWh that it did not use.
	truth := metered(func(now time.Time) float64 {
		switch {
		case now.Month() == time.March && now.Day() == 31:
			return 0
		case now.Month() == time.April && now.Day() == 1:
			return 2
		default:
			return 1
		}
	})
	issued := billAll(t, onePerKWh, march, oneMeter(withGap(truth, "2024-03-31", "2024-04-02")))

	statement := billAfter(t, issued, onePerKWh, april, truth).Statements[0]

	want := []string{
		"Energy: 744 x 1 = 744",
		"Adjustment: Energy: -23.489 x 1 = -23.49",
		"total 720.51",
	}
	require.Equal(t, want, linesOf(statement))

	issuedClosing := issued.Statements[0].Readings[0].Closing
	require.Equal(t, issuedClosing.Value.String(), statement.Readings[0].Opening.Value.String())
}

func TestNothingLateIsNoLine(t *testing.T) {
	samples := steady(1)
	issued := billAll(t, onePerKWh, march, oneMeter(samples))

	following := billAfter(t, issued, onePerKWh, april, samples).Statements[0]

	alone := billFirst(t, onePerKWh, april, oneMeter(samples))
	require.Equal(t, linesOf(alone), linesOf(following))
}

func TestResetInTheLateTimeIsMarked(t *testing.T) {
	issued := issueMarchInOutage(t, onePerKWh)
	withReset := withOffset(steady(1), "2024-03-28", afterLog, -5700)

	statement := billAfter(t, issued, onePerKWh, april, withReset).Statements[0]

	require.Equal(t, "Adjustment: Energy: 147.75 x 1 = 147.75", linesOf(statement)[1],
		"all but the quarter hour of the reset is billed")
	require.True(t, statement.Incomplete)
	requireNothingVanishes(t, statement)
}

func TestReadingsOfAnotherMeterAreNotAdjusted(t *testing.T) {
	issued := billAll(t, onePerKWh, march, oneMeter(steady(1)))
	otherMeter := withOffset(steady(1), beforeLog, afterLog, 9000)

	statement := billAfter(t, issued, onePerKWh, april, otherMeter).Statements[0]

	require.Equal(t, "720", figure(statement.Total))
	require.True(t, statement.Doubtful)
}

func TestLateEnergyOfARenamedLineIsDoubtful(t *testing.T) {
	const renamed = `tariff = [{name = "t", line = [{name = "Power", per = "kWh", price = 1}]}]` + oneAccount
	issued := issueMarchInOutage(t, onePerKWh)

	statement := billAfter(t, issued, renamed, april, steady(1)).Statements[0]

	require.True(t, statement.Doubtful)
}

func TestLateEnergyOfAPool(t *testing.T) {
	const config = `
		tariff = [{name = "t", price = 1}]
		account = [{name = "a"}]
		pool = [{name = "P", meters = ["m"], tariff = "t", by = "equal"}]`
	issued := issueMarchInOutage(t, config)

	statement := billAfter(t, issued, config, april, steady(1)).Statements[0]

	require.Equal(t, "868", figure(statement.Total), "720 kWh of April, and 148 of March")
	require.Equal(t, "868", figure(statement.Lines[0].Basis.Share.Energy), "the cost is for both")
}

// drawWrappingCounter returns the samples of a counter that wraps to zero early in March.
func drawWrappingCounter(t *rapid.T) []billing.Sample {
	const wrapsAt = 1_000_000 // This is where a CONTOD4PD wraps.

	var samples []billing.Sample
	reading := 999_900.0
	logged := between("2024-02-29", "2024-03-12")
	for now := logged.From; now.Before(logged.To); now = now.Add(50 * time.Minute) {
		hundredths := drawInt(t, "use", 100, 200)
		reading += float64(hundredths) / 100
		samples = append(samples, billing.Sample{Time: now, Value: math.Mod(reading, wrapsAt), Model: "CONTOD4PD"})
	}
	return samples
}

// withOutageAround returns a copy of the samples that lacks those around a time. The outage may
// end soon after that time, or outlast the samples.
func withOutageAround(t *rapid.T, samples []billing.Sample, around time.Time) []billing.Sample {
	hoursBefore := drawInt(t, "before", 0, 30)
	hoursAfter := drawOneOf(t, "after", 0, 5, 500)
	from := around.Add(-time.Duration(hoursBefore) * time.Hour)
	to := around.Add(time.Duration(hoursAfter) * time.Hour)

	return slices.DeleteFunc(slices.Clone(samples), func(sample billing.Sample) bool {
		return sample.Time.After(from) && sample.Time.Before(to)
	})
}

func TestSuccessiveBillsAddUpToTheCounter(t *testing.T) {
	const tariff = `tariff = [{name = "t", price = 1, band = [{name = "day", from = "07:10", to = "19:00", price = 2}]}]`
	const config = tariff + oneAccount
	spans := []billing.Range{
		between("2024-03-01", "2024-03-04"),
		between("2024-03-04", "2024-03-07"),
		between("2024-03-07", "2024-03-10"),
	}

	seeded.Property(t, func(t *rapid.T) {
		all := drawWrappingCounter(t)

		var billedEnergy decimal.Decimal
		issued := &billing.Report{}
		for i, span := range spans {
			// Only the last bill is sure to have the samples around its end.
			known := all
			if i < len(spans)-1 {
				known = withOutageAround(t, all, span.To)
			}

			issued = billAfter(t, issued, config, span, known)
			statement := issued.Statements[0]
			if statement.Doubtful {
				t.Skip("an estimate fell on the wrong side of the wrap")
			}
			for _, line := range statement.Lines {
				billedEnergy = billedEnergy.Add(line.Quantity)
			}
		}

		whole := billFirst(t, config, between("2024-03-01", "2024-03-10"), oneMeter(all))
		require.Equal(t, figure(whole.Energy), billedEnergy.String())
	})
}
