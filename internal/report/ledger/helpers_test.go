package ledger_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/ledger"
	"github.com/wattline/wattline/internal/test/office"
)

// The tests issue months of 2024 in Rome. February has 696 hours there, March 743, April 720 and
// May 744. A steady 2 kW at 0.25 so cost 348, 371.50, 360 and 372.

var rome, _ = time.LoadLocation("Europe/Rome") // Package billing embeds the zones.

// These are parts of a config. Keys that are appended to a table belong to that table.
const (
	inRome     = "timezone = 'Europe/Rome'\ncurrency = 'EUR'\n"
	flatTariff = "[[tariff]]\nname = 't'\nprice = 0.25\n"
	accountA   = "[[account]]\nname = 'A'\ntariff = 't'\nmeters = ['a']\n"
	accountB   = "[[account]]\nname = 'B'\ntariff = 't'\nmeters = ['b']\n"

	oneFlat  = inRome + flatTariff + accountA
	twoFlats = oneFlat + accountB
)

func day(month time.Month, n int) time.Time {
	return time.Date(2024, month, n, 0, 0, 0, 0, rome)
}

var (
	// logStart is when every meter reads 1,000, and logEnd is the time of its last reading.
	logStart = day(time.January, 25)
	logEnd   = day(time.July, 5)
	// shortOfApril is where the log ends if March lacks its last 100 hours.
	shortOfApril = day(time.April, 1).Add(-100 * time.Hour)
)

func energyOf(meter string) billing.Series {
	return billing.Series{Meter: meter, Field: "active_energy_import"}
}

// steady returns the hourly samples of a meter that draws some kW, from one full hour to another.
func steady(kW float64, from, to time.Time) []billing.Sample {
	var samples []billing.Sample
	for at := from; !at.After(to); at = at.Add(time.Hour) {
		samples = append(samples, billing.Sample{Time: at, Value: 1000 + kW*at.Sub(logStart).Hours()})
	}
	return samples
}

// site is a building whose meters each draw a steady load. Its bills are issued in 2025.
type site struct {
	*office.Office
	t *testing.T
	// loads holds the kW of each meter.
	loads map[string]float64
	// outcome is that of the latest run.
	outcome *ledger.Outcome
}

// newSite returns a site whose meters "a" and "b" draw 2 kW each, with a complete log.
func newSite(t *testing.T, config string) *site {
	return newSiteWith(t, config, map[string]float64{"a": 2, "b": 2})
}

func newSiteWith(t *testing.T, config string, loads map[string]float64) *site {
	t.Parallel()
	now := time.Date(2025, time.June, 1, 12, 0, 0, 0, rome)
	s := &site{Office: &office.Office{Folder: t.TempDir(), Config: config, Now: now}, t: t, loads: loads}
	s.logBetween(logStart, logEnd)
	return s
}

// logBetween leaves the database with the samples of all meters from one time to another.
func (s *site) logBetween(from, to time.Time) {
	s.Database = billing.Memory{}
	for meter, kW := range s.loads {
		s.Database[energyOf(meter)] = steady(kW, from, to)
	}
}

// dropSamples removes the samples of a meter that lie after one time and before another.
func (s *site) dropSamples(meter string, from, to time.Time) {
	s.Database[energyOf(meter)] = slices.DeleteFunc(s.Database[energyOf(meter)], func(sample billing.Sample) bool {
		return sample.Time.After(from) && sample.Time.Before(to)
	})
}

// shiftSamplesOfA adds some kWh to the samples of meter "a" from a time on.
func (s *site) shiftSamplesOfA(from time.Time, kWh float64) {
	samples := s.Database[energyOf("a")]
	for i := range samples {
		if !samples[i].Time.Before(from) {
			samples[i].Value += kWh
		}
	}
}

// edit replaces a part of the config, which must be there.
func (s *site) edit(old, replacement string) {
	require.Contains(s.t, s.Config, old)
	s.Config = strings.Replace(s.Config, old, replacement, 1)
}

// issue issues a month, and returns what is new as in [site.issueRange].
func (s *site) issue(month time.Month, accepted ...string) string {
	s.t.Helper()
	return s.issueRange(day(month, 1), day(month+1, 1), accepted...)
}

// issueRange returns the name and the total of each new bill, and then why any other is held back.
// An example is: A 371.5; the bill of "B" is held back: ...
func (s *site) issueRange(from, to time.Time, accepted ...string) string {
	s.t.Helper()
	s.Accepted = accepted

	var err error
	s.outcome, err = s.Issue(s.t.Context(), from, to)
	require.NoError(s.t, err)

	var summary []string
	for _, b := range s.outcome.ToIssue {
		requireLinesCanBeRedone(s.t, b)
		summary = append(summary, fmt.Sprintf("%s %v", b.Name, b.Total))
	}
	return strings.Join(append(summary, s.outcome.HeldBack...), "; ")
}

// issueShortMarch issues March without its last 100 hours. Those readings then arrive.
func (s *site) issueShortMarch(accepted ...string) string {
	s.t.Helper()
	s.logBetween(logStart, shortOfApril)
	defer s.logBetween(logStart, logEnd)
	return s.issue(time.March, accepted...)
}

// requireLinesCanBeRedone checks the promise at the foot of every bill.
func requireLinesCanBeRedone(t *testing.T, b *bill.Bill) {
	t.Helper()
	for _, line := range b.Lines {
		days := decimal.NewFromInt(int64(max(1, line.Days)))
		monthDays := decimal.NewFromInt(int64(max(1, line.MonthDays)))
		want := line.Quantity.Mul(line.Price).Mul(days).DivRound(monthDays, 2)
		require.Equal(t, want.String(), line.Amount.String(), line.Description)
	}
}

// cancel takes back the bills with these sequence numbers.
func (s *site) cancel(sequences ...int) {
	s.t.Helper()
	for _, sequence := range sequences {
		_, err := s.Cancel(s.t.Context(), ledger.Number{Year: 2025, Sequence: sequence}.String())
		require.NoError(s.t, err)
	}
}

func (s *site) summaries() []bill.Summary {
	folder, err := s.Open(s.t.Context())
	require.NoError(s.t, err)
	require.NoError(s.t, folder.Close())
	return folder.Ledger().Summaries()
}

// netTotal returns the sum of all bills and credit notes.
func (s *site) netTotal() string {
	var sum decimal.Decimal
	for _, summary := range s.summaries() {
		sum = sum.Add(summary.Total)
	}
	return sum.String()
}

// newBill returns the first bill that the latest run has issued.
func (s *site) newBill() *bill.Bill {
	require.NotEmpty(s.t, s.outcome.ToIssue)
	return s.outcome.ToIssue[0]
}

// adjustments writes each adjustment of [site.newBill] as "2025-0001 readings: Energy 200 x 0.25 = 50".
func (s *site) adjustments() []string {
	var texts []string
	for _, line := range s.newBill().Lines {
		if line.Kind == billing.AdjustmentLine {
			correction := line.Basis.Correction
			texts = append(texts, fmt.Sprintf("%s %s: %s %v x %v = %v",
				correction.Bill, correction.Reason, line.Basis.Name, line.Quantity, line.Price, line.Amount))
		}
	}
	return texts
}

// warned returns the warnings of the latest run as one text.
func (s *site) warned() string {
	return strings.Join(s.Warnings, "\n")
}

// invoice returns an invoice of the latest pool, from one day of 2024 to another, such as "03-15".
func invoice(from, to string, amount int) string {
	return fmt.Sprintf("[[pool.invoice]]\nfrom = 2024-%s\nto = 2024-%s\namount = %d\n", from, to, amount)
}
