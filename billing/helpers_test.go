package billing_test

import (
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/shared/tomlfile"
)

const energy = "active_energy_import"

var rome, _ = time.LoadLocation("Europe/Rome")

// at reads "2024-03-01" or "2024-03-01 08:00" on Rome's clock.
func at(text string) time.Time {
	t, err := time.ParseInLocation("2006-01-02 15:04"[:len(text)], text, rome)
	if err != nil {
		panic(err)
	}
	return t
}

func between(from, to string, by billing.Unit) billing.Range {
	return billing.Range{From: at(from), To: at(to), By: by}
}

var march = between("2024-03-01", "2024-04-01", billing.Whole)

func every(step time.Duration, start time.Time, values ...float64) (samples []billing.Sample) {
	for i, v := range values {
		samples = append(samples, billing.Sample{Time: start.Add(time.Duration(i) * step), Value: v})
	}
	return samples
}

// load returns quarter-hourly readings from February to November 2024, of a load in kW.
func load(kW func(time.Time) float64) (samples []billing.Sample) {
	reading := 5000.0
	for t := at("2024-02-25"); t.Before(at("2024-11-05")); t = t.Add(15 * time.Minute) {
		samples = append(samples, billing.Sample{Time: t, Value: reading})
		reading += kW(t) / 4
	}
	return samples
}

func steady(kW float64) []billing.Sample { return load(func(time.Time) float64 { return kW }) }

func only(samples []billing.Sample) billing.Memory {
	return billing.Memory{{Meter: "m", Field: energy}: samples}
}

// priceFile makes up those that the tests name. In quarters.csv a kWh costs a cent for each hour of Rome's clock, less 5.
func priceFile(name string) ([]byte, error) {
	if name != "quarters.csv" {
		return os.ReadFile("../examples/" + name)
	}
	text := []byte("time;price\n")
	for now := at("2024-03-01"); now.Before(at("2024-05-01")); now = now.Add(15 * time.Minute) {
		text = fmt.Appendf(text, "%s;%d\n", now.Format("02.01.2006 15:04"), 10*(now.Hour()-5))
	}
	return text, nil
}

func newJob(t require.TestingT, config string, span billing.Range) (*billing.Job, error) {
	c := billing.Config{Timezone: "Europe/Rome", Currency: "EUR", ReadFile: priceFile}
	_, err := tomlfile.Parse("billing.toml", []byte(config), &c, tomlfile.Options{})
	require.NoError(t, err)
	return billing.NewJob(c, span)
}

func report(t require.TestingT, config string, span billing.Range, history billing.History) *billing.Report {
	job, err := newJob(t, config, span)
	require.NoError(t, err)
	job.Daily = true
	r, err := job.Run(context.Background(), history)
	require.NoError(t, err)
	return r
}

func run(t require.TestingT, config string, span billing.Range, history billing.History) []billing.Statement {
	return report(t, config, span, history).Statements
}

// requireNothingVanishes holds a statement of one counter for each field to the first law.
func requireNothingVanishes(t require.TestingT, s *billing.Statement) {
	rest := map[billing.Series]decimal.Decimal{}
	for _, r := range s.Readings {
		rest[r.Series] = rest[r.Series].Add(r.Closing.Value).Sub(r.Opening.Value).Sub(r.Used)
	}
	for _, f := range s.Findings {
		switch f.Kind {
		case billing.ResetFinding, billing.ReplacementFinding, billing.JumpFinding, billing.LoanFinding:
			require.True(t, s.Incomplete, "a step is left out")
			fallthrough
		case billing.WrapFinding:
			rest[f.Series] = rest[f.Series].Sub(f.Quantity)
		default:
		}
	}
	for series, quantity := range rest {
		require.Equal(t, "0", quantity.String(), "%v: %s", series, notes(*s))
	}
}

func text(d *decimal.Decimal) string {
	if d == nil {
		return "unknown"
	}
	return d.String()
}

func notes(s billing.Statement) string { return strings.Join(s.Notes, "\n") }

func requireConfigError(t require.TestingT, err error, want string) {
	var invalid *billing.ConfigError
	require.ErrorAs(t, err, &invalid, want)
	require.Contains(t, invalid.Key+": "+invalid.Problem, want)
}

// requireLinesCanBeRedone does each line's sum from its own figures.
func requireLinesCanBeRedone(t require.TestingT, s *billing.Statement) {
	for _, l := range s.Lines {
		days, of := decimal.NewFromInt(int64(max(1, l.Days))), decimal.NewFromInt(int64(max(1, l.MonthDays)))
		require.Equal(t, l.Amount.String(), l.Quantity.Mul(l.Price).Mul(days).DivRound(of, 2).String(), l.Description)
	}
}
