package assemble

import (
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/late"
	"github.com/wattline/wattline/billing/internal/measure"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/query"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/result"
	"github.com/wattline/wattline/internal/shared/tomlfile"
)

// The tests bill June 2024 in UTC, which has 30 days and 720 hours.
const hoursInJune = 720

// atHour returns the time that many hours after the start of June.
func atHour(hour int) time.Time {
	return time.Date(2024, time.June, 1, hour, 0, 0, 0, time.UTC)
}

// steady returns a sample for each hour from the start of June to its end, of a counter that rises
// by perHour. The sample of an hour is at that index.
func steady(perHour float64) []history.Sample {
	var samples []history.Sample
	for hour := range hoursInJune + 1 {
		samples = append(samples, history.Sample{Time: atHour(hour), Value: 1000 + perHour*float64(hour)})
	}
	return samples
}

// withGap removes the samples between two hours from a result of steady.
func withGap(samples []history.Sample, from, to int) []history.Sample {
	return slices.Delete(samples, from+1, to)
}

// energyOf names the imported energy of a meter.
func energyOf(meter string) history.Series {
	return history.Series{Meter: meter, Field: allocate.ImportField}
}

// steadyLoads returns the log of meters that each draw a constant load, in kW.
func steadyLoads(loads map[string]float64) history.Memory {
	logged := history.Memory{}
	for meter, kW := range loads {
		logged[energyOf(meter)] = steady(kW)
	}
	return logged
}

// testJob is the input of a report. Only the config is required.
type testJob struct {
	// config is in TOML.
	config string
	logged history.Memory
	// span is all of June, as one period, if it is not set.
	span config.Range
	// only names the accounts that the job is narrowed to.
	only []string
	// issued are the statements that the new ones follow.
	issued        []result.Statement
	unknownMeters []string
}

func (j testJob) plan(t *testing.T) *query.Plan {
	t.Helper()

	cfg := config.Config{Timezone: "UTC", Currency: "EUR"}
	_, err := tomlfile.Parse("billing.toml", []byte(j.config), &cfg, tomlfile.Options{})
	require.NoError(t, err)

	span := j.span
	if span.From.IsZero() {
		span = config.Range{From: atHour(0), To: atHour(hoursInJune), By: config.Whole}
	}
	checked, err := setup.Check(cfg, span)
	require.NoError(t, err)

	request := &query.Request{Setup: checked, Issued: late.Bills{}}
	request.Issued.Follow(checked, j.issued, nil)
	request.Chosen, err = checked.Choose(j.only)
	require.NoError(t, err)
	return request.Plan(j.logged)
}

// tryAssemble measures and prices the job, and assembles its report with the daily usage. It returns
// the error of [Draft.AddSite].
func (j testJob) tryAssemble(t *testing.T) (*result.Report, error) {
	t.Helper()
	plan := j.plan(t)
	reader := measure.NewReader(plan, j.logged)
	draft := NewDraft(plan, true)

	for _, account := range plan.AccountsAndPools() {
		usage, err := reader.MeasureAccount(t.Context(), account)
		require.NoError(t, err)
		bills, err := price.Account(usage.Measured(), plan.Setup.Money())
		require.NoError(t, err)
		draft.AddStatement(account, usage, bills)
	}

	site, err := reader.MeasureSite(t.Context())
	require.NoError(t, err)
	if err := draft.AddSite(site); err != nil {
		return nil, err
	}
	return draft.Finish(j.unknownMeters), nil
}

func (j testJob) assemble(t *testing.T) *result.Report {
	t.Helper()
	report, err := j.tryAssemble(t)
	require.NoError(t, err)
	return report
}

// figureText returns a figure as text, or "unknown" for nil.
func figureText(figure *decimal.Decimal) string {
	if figure == nil {
		return "unknown"
	}
	return figure.String()
}

// totalsOf returns the total of each account's statement, by the account's name.
func totalsOf(report *result.Report) map[string]string {
	totals := map[string]string{}
	for _, statement := range report.Statements {
		totals[statement.Name] = figureText(statement.Total)
	}
	return totals
}

func kindsOf(findings []result.Finding) []result.FindingKind {
	var kinds []result.FindingKind
	for _, finding := range findings {
		kinds = append(kinds, finding.Kind)
	}
	return kinds
}
