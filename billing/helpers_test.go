package billing_test

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/shared/tomlfile"
)

// The tests of this package bill made-up samples from end to end, on the clock of Rome.
// March 2024 has 743 hours there, because the clock skips 02:00 on Sunday the 31st. April has 720.

var (
	rome  = mustLoadZone("Europe/Rome")
	march = between("2024-03-01", "2024-04-01")
	april = between("2024-04-01", "2024-05-01")
)

// oneAccount is an account "a" that pays for the meter "m" by the tariff "t". Keys that are
// appended to it belong to that account.
const oneAccount = `
[[account]]
name = "a"
tariff = "t"
meters = ["m"]
`

func mustLoadZone(name string) *time.Location {
	zone, err := time.LoadLocation(name)
	if err != nil {
		panic(err)
	}
	return zone
}

// at reads "2024-03-01" or "2024-03-01 08:00" on Rome's clock.
func at(text string) time.Time {
	layout := time.DateOnly
	if strings.Contains(text, " ") {
		layout = "2006-01-02 15:04"
	}
	parsed, err := time.ParseInLocation(layout, text, rome)
	if err != nil {
		panic(err)
	}
	return parsed
}

// between returns a range that is a single period.
func between(from, to string) billing.Range {
	return billing.Range{From: at(from), To: at(to)}
}

// dividedBy returns the range, divided into periods of the unit.
func dividedBy(unit billing.Unit, span billing.Range) billing.Range {
	span.By = unit
	return span
}

// readPriceFile returns a file from examples/, or makes up "quarters.csv".
func readPriceFile(name string) ([]byte, error) {
	if name == "quarters.csv" {
		return quarterHourPrices(), nil
	}
	return os.ReadFile("../examples/" + name)
}

// quarterHourPrices returns a price file for March and April, with prices for a MWh. In the hour
// that starts at h o'clock, a kWh costs h - 5 cents. So a steady kW costs 1.56 a day.
var quarterHourPrices = sync.OnceValue(func() []byte {
	text := []byte("time;price\n")
	for now := march.From; now.Before(april.To); now = now.Add(15 * time.Minute) {
		pricePerMWh := 10 * (now.Hour() - 5)
		text = fmt.Appendf(text, "%s;%d\n", now.Format("02.01.2006 15:04"), pricePerMWh)
	}
	return text
})

// loadConfig reads the text of a billing.toml. Unless it says otherwise, it bills euros in Rome.
func loadConfig(t require.TestingT, config string) billing.Config {
	loaded := billing.Config{Timezone: "Europe/Rome", Currency: "EUR", ReadFile: readPriceFile}
	_, err := tomlfile.Parse("billing.toml", []byte(config), &loaded, tomlfile.Options{})
	require.NoError(t, err)
	return loaded
}

// newJob returns the job for a config that has no mistakes.
func newJob(t require.TestingT, config string, span billing.Range) *billing.Job {
	job, err := billing.NewJob(loadConfig(t, config), span)
	require.NoError(t, err)
	return job
}

// runJob returns the report of a job that must succeed.
func runJob(t require.TestingT, job *billing.Job, history billing.History) *billing.Report {
	report, err := job.Run(context.Background(), history)
	require.NoError(t, err)
	return report
}

// billAll returns the whole report for a config, with the daily usage.
func billAll(t require.TestingT, config string, span billing.Range, history billing.History) *billing.Report {
	job := newJob(t, config, span)
	job.Daily = true
	return runJob(t, job, history)
}

// billFirst returns the statement of the first account. With an empty config, that is the usage of
// the first meter.
func billFirst(t require.TestingT, config string, span billing.Range, history billing.History) billing.Statement {
	report := billAll(t, config, span, history)
	require.NotEmpty(t, report.Statements)
	return report.Statements[0]
}

// figure writes a figure that may be unknown.
func figure(value *decimal.Decimal) string {
	if value == nil {
		return "unknown"
	}
	return value.String()
}

// notesOf returns the notes of a statement as one text.
func notesOf(statement billing.Statement) string {
	return strings.Join(statement.Notes, "\n")
}

// linesOf writes each line of a statement as "Energy: 743 x 0.1 = 74.3", and then the total.
func linesOf(statement billing.Statement) []string {
	var texts []string
	for _, line := range statement.Lines {
		text := fmt.Sprintf("%s: %v x %v", line.Description, line.Quantity, line.Price)
		if line.MonthDays != 0 {
			text += fmt.Sprintf(" x %d/%d", line.Days, line.MonthDays)
		}
		texts = append(texts, text+" = "+line.Amount.String())
	}
	return append(texts, "total "+figure(statement.Total))
}

// readingsOf writes each reading of a statement as "closing - opening = used", and then its serial
// number if it has one.
func readingsOf(statement billing.Statement) []string {
	var texts []string
	for _, reading := range statement.Readings {
		text := fmt.Sprintf("%v - %v = %v", reading.Closing.Value, reading.Opening.Value, reading.Used)
		if reading.Serial != "" {
			text += " " + reading.Serial
		}
		texts = append(texts, text)
	}
	return texts
}

// totalsOf writes the name and the total of each account, as in "A 620, B 310".
func totalsOf(report *billing.Report) string {
	var texts []string
	for _, statement := range report.Statements {
		texts = append(texts, statement.Name+" "+figure(statement.Total))
	}
	return strings.Join(texts, ", ")
}

// isMarked reports whether a statement has any mark of doubt.
func isMarked(statement billing.Statement) bool {
	return statement.Quality != billing.Quality{}
}

// requireConfigError checks that err blames the key, and that its problem contains the given text.
func requireConfigError(t require.TestingT, err error, key, problem string) {
	var configErr *billing.ConfigError
	require.ErrorAs(t, err, &configErr)
	require.Equal(t, key, configErr.Key)
	require.Contains(t, configErr.Problem, problem)
}

// requireNothingVanishes checks that each counter's closing less its opening reading equals its
// usage, plus what the findings say was left out. The statement must show each counter only once.
func requireNothingVanishes(t require.TestingT, statement billing.Statement) {
	unexplained := map[billing.Series]decimal.Decimal{}
	for _, reading := range statement.Readings {
		moved := reading.Closing.Value.Sub(reading.Opening.Value)
		unexplained[reading.Series] = unexplained[reading.Series].Add(moved).Sub(reading.Used)
	}

	for _, finding := range statement.Findings {
		isLeftOut := isUncountedStep(finding.Kind)
		if isLeftOut {
			require.True(t, statement.Incomplete, "a step is left out, so the statement must be incomplete")
		}
		if isLeftOut || finding.Kind == billing.WrapFinding {
			unexplained[finding.Series] = unexplained[finding.Series].Sub(finding.Quantity)
		}
	}

	for series, quantity := range unexplained {
		require.Equal(t, "0", quantity.String(), "%v: %s", series, notesOf(statement))
	}
}

// isUncountedStep reports whether a finding is about an undeclared step that is not billed.
func isUncountedStep(kind billing.FindingKind) bool {
	switch kind {
	case billing.ResetFinding, billing.ReplacementFinding, billing.JumpFinding, billing.LoanFinding:
		return true
	default:
		return false
	}
}

// requireLinesCanBeRedone checks that each line's amount follows from the line's own figures.
func requireLinesCanBeRedone(t require.TestingT, statement billing.Statement) {
	for _, line := range statement.Lines {
		// A line that is not prorated has 0 for both.
		days := decimal.NewFromInt(int64(max(1, line.Days)))
		monthDays := decimal.NewFromInt(int64(max(1, line.MonthDays)))

		want := line.Quantity.Mul(line.Price).Mul(days).DivRound(monthDays, 2)
		require.Equal(t, want.String(), line.Amount.String(), line.Description)
	}
}
