package billing_test

import (
	"cmp"
	"context"
	"fmt"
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

var april = between("2024-04-01", "2024-05-01", billing.Whole)

func following(t require.TestingT, issued *billing.Report, config string, span billing.Range, history billing.History) *billing.Report {
	job, err := newJob(t, config, span)
	require.NoError(t, err)
	job.Follow(issued.Statements, issued.Pools)
	r, err := job.Run(context.Background(), history)
	require.NoError(t, err)
	return r
}

func TestLateEnergyIsBilledOnceAtItsPrices(t *testing.T) {
	// March is billed while the logger is off, from the 25th at 19:00. That leaves 148 hours, 73 of them by day, and 595 before.
	inOutage := only(without(steady(1), "2024-03-25 19:00", "2025-01-01"))
	for name, x := range map[string]struct {
		then, now string
		want      []string
	}{
		"a price that has been rewritten since": {
			"tariff = [{name = 't', price = 0.25, tax_percent = 10}]", "tariff = [{name = 't', price = 0.5, tax_percent = 10}]",
			[]string{"Energy: 720 x 0.5 = 360", "Adjustment: Energy: 148 x 0.25 = 37", "Tax 10%: 397 x 0.1 = 39.7", "total 436.7"},
		},
		"bands and a change of price": {
			"tariff = [{name = 't', price = 0.1, band = [{name = 'day', from = '08:00', to = '20:00', price = 0.2}], change = [{from = 2024-04-01, price = 1}]}]", "",
			[]string{"Energy, day: 360 x 0.2 = 72", "Energy, other hours: 360 x 1 = 360", "Adjustment: Energy, day: 73 x 0.2 = 14.6", "Adjustment: Energy, other hours: 75 x 0.1 = 7.5", "total 454.1"},
		},
		"blocks go on where March stopped": {
			"tariff = [{name = 't', line = [{name = 'Low', per = 'kWh', up_to = 700, price = 1}, {name = 'High', per = 'kWh', above = 700, price = 2}]}]", "",
			[]string{"Low: 700 x 1 = 700", "Adjustment: Low: 105 x 1 = 105", "High: 20 x 2 = 40", "Adjustment: High: 43 x 2 = 86", "total 931"},
		},
		"a price file": { // 6 days x 1.56, the evening's 0.80, and 0.03 for the hour that the clock skips
			"tariff = [{name = 't', line = [{name = 'E', per = 'kWh', price_file = 'quarters.csv', price_unit = 'MWh'}]}]", "",
			[]string{"E: 720 x 0.065 = 46.8", "Adjustment: E: 148 x 0.06885 = 10.19", "total 56.99"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			issued := report(t, x.then+oneAccount, march, inOutage)
			for source, samples := range map[string][]billing.Sample{
				"the readings came late": steady(1), "they never came": without(steady(1), "2024-03-25 19:00", "2024-04-01"), "only April's are at hand": without(steady(1), "2024-01-01", "2024-04-01"),
			} {
				s := following(t, issued, cmp.Or(x.now, x.then)+oneAccount, april, only(samples)).Statements[0]
				require.Equal(t, x.want, lines(s), source)
				require.Equal(t, []string{"6583 - 5715 = 868 "}, rows(s), source)
				require.False(t, s.Doubtful || s.Incomplete, notes(s))
			}
		})
	}
}

const atOne = "tariff = [{name = 't', price = 1}]" + oneAccount

func TestTooHighAnEstimateIsCredited(t *testing.T) {
	// Nothing is used on 31 March, and twice as much on 1 April. Across a gap of those 47 hours, March gets 23 x 48 / 47.
	truth := load(func(t time.Time) float64 { return map[int]float64{91: -1, 92: 1}[t.YearDay()] + 1 })
	issued := report(t, atOne, march, only(without(truth, "2024-03-31", "2024-04-02")))
	s := following(t, issued, atOne, april, only(truth)).Statements[0]
	require.Equal(t, []string{"Energy: 744 x 1 = 744", "Adjustment: Energy: -23.489 x 1 = -23.49", "total 720.51"}, lines(s))
	require.Equal(t, issued.Statements[0].Readings[0].Closing.Value.String(), s.Readings[0].Opening.Value.String())
}

func TestNothingLateIsNoLine(t *testing.T) {
	history := only(steady(1))
	require.Equal(t, lines(run(t, atOne, april, history)[0]), lines(following(t, report(t, atOne, march, history), atOne, april, history).Statements[0]))
}

func TestWhatCannotBeAdjustedIsMarked(t *testing.T) {
	inOutage := only(without(steady(1), "2024-03-25 19:00", "2025-01-01"))
	spare := changed(steady(1), "2024-03-28", "2025-01-01", func(v float64) float64 { return v - 5700 })
	s := following(t, report(t, atOne, march, inOutage), atOne, april, only(spare)).Statements[0]
	require.Equal(t, "Adjustment: Energy: 147.75 x 1 = 147.75", lines(s)[1], "all but the quarter of the reset")
	require.True(t, s.Incomplete)
	requireNothingVanishes(t, &s)

	other := only(changed(steady(1), "2024-01-01", "2025-01-01", func(v float64) float64 { return v + 9000 }))
	s = following(t, report(t, atOne, march, only(steady(1))), atOne, april, other).Statements[0]
	require.Equal(t, "720 true", fmt.Sprint(s.Total, s.Doubtful))

	renamed := "tariff = [{name = 't', line = [{name = 'Power', per = 'kWh', price = 1}]}]" + oneAccount
	require.True(t, following(t, report(t, atOne, march, inOutage), renamed, april, only(steady(1))).Statements[0].Doubtful)
}

func TestLateEnergyOfAPool(t *testing.T) {
	config := "tariff = [{name = 't', price = 1}]\naccount = [{name = 'a'}]\npool = [{name = 'P', meters = ['m'], tariff = 't', by = 'equal'}]"
	issued := report(t, config, march, only(without(steady(1), "2024-03-25 19:00", "2025-01-01")))
	require.Equal(t, "868", text(following(t, issued, config, april, only(steady(1))).Statements[0].Total))
}

func TestSuccessiveBillsAddUpToTheCounter(t *testing.T) {
	seeded.Property(t, func(t *rapid.T) {
		var all []billing.Sample
		for now, reading := at("2024-02-29"), 999_900.0; now.Before(at("2024-03-12")); now = now.Add(50 * time.Minute) {
			reading += float64(rapid.IntRange(100, 200).Draw(t, "use")) / 100
			all = append(all, billing.Sample{Time: now, Value: math.Mod(reading, 1e6), Model: "CONTOD4PD"})
		}
		config := "tariff = [{name = 't', price = 1, band = [{name = 'day', from = '07:10', to = '19:00', price = 2}]}]" + oneAccount
		issued, billed := &billing.Report{}, decimal.Decimal{}
		for day := 1; day < 10; day += 3 {
			span, known := billing.Range{From: at("2024-03-01").AddDate(0, 0, day-1), To: at("2024-03-01").AddDate(0, 0, day+2)}, all
			if day < 7 { // an outage hides the end of the range, and may be over
				from, to := span.To.Add(-time.Duration(rapid.IntRange(0, 30).Draw(t, "before"))*time.Hour), span.To.Add(time.Duration(rapid.SampledFrom([]int{0, 5, 500}).Draw(t, "after"))*time.Hour)
				known = slices.DeleteFunc(slices.Clone(all), func(s billing.Sample) bool { return s.Time.After(from) && s.Time.Before(to) })
			}
			issued = following(t, issued, config, span, only(known))
			for _, l := range issued.Statements[0].Lines {
				billed = billed.Add(l.Quantity)
			}
			if issued.Statements[0].Doubtful { // an estimate on the wrong side of the wrap
				t.Skip()
			}
		}
		require.Equal(t, text(run(t, config, between("2024-03-01", "2024-03-10", billing.Whole), only(all))[0].Energy), billed.String())
	})
}
