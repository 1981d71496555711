package measure

import (
	"fmt"
	"iter"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/late"
	"github.com/wattline/wattline/billing/internal/query"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/result"
	"github.com/wattline/wattline/internal/shared/tomlfile"
)

// The tests bill June 2024 in Rome. It has 720 hours, and the clocks do not change in it.
var (
	romeInSummer = time.FixedZone("CEST", 2*60*60)
	juneStart    = time.Date(2024, time.June, 1, 0, 0, 0, 0, romeInSummer)
)

const hoursInJune = 720

// oneAccount is a config in which the account A takes all of the meter m.
const oneAccount = "account = [{name = 'A', meters = ['m']}]\n"

// atHour returns the time that many hours after the start of June.
func atHour(hour int) time.Time {
	return juneStart.Add(time.Duration(hour) * time.Hour)
}

// hourOf is the inverse of atHour.
func hourOf(t time.Time) float64 {
	return t.Sub(juneStart).Hours()
}

// hourly returns one sample for each hour from first to last. They start at a value, and rise by
// perHour.
func hourly(first, last int, value, perHour float64) []history.Sample {
	var samples []history.Sample
	for hour := first; hour <= last; hour++ {
		samples = append(samples, history.Sample{Time: atHour(hour), Value: value + perHour*float64(hour-first)})
	}
	return samples
}

// steady returns the samples from one hour to another of a meter that reads 1000 kWh at the start
// of June, and always draws 1 kW.
func steady(first, last int) []history.Sample {
	return hourly(first, last, 1000+float64(first), 1)
}

// energyOf names the imported energy of a meter.
func energyOf(meter string) history.Series {
	return history.Series{Meter: meter, Field: allocate.ImportField}
}

// juneRequest returns the request to bill June by a config in TOML.
func juneRequest(t *testing.T, configText string, by config.Unit) *query.Request {
	t.Helper()

	cfg := config.Config{Timezone: "Europe/Rome", Currency: "EUR"}
	_, err := tomlfile.Parse("billing.toml", []byte(configText), &cfg, tomlfile.Options{})
	require.NoError(t, err)

	checked, err := setup.Check(cfg, config.Range{From: juneStart, To: atHour(hoursInJune), By: by})
	require.NoError(t, err)
	return &query.Request{Setup: checked, Issued: late.Bills{}}
}

// juneReader returns a reader for all of June as one period.
func juneReader(t *testing.T, configText string, logged history.History) *Reader {
	t.Helper()
	request := juneRequest(t, configText, config.Whole)
	return NewReader(request.Plan(logged), logged)
}

// measureFirstSupply measures the first account of a reader, and returns its first supply.
func measureFirstSupply(t *testing.T, reader *Reader) *Supply {
	t.Helper()
	usage, err := reader.MeasureAccount(t.Context(), reader.plan.Accounts[0])
	require.NoError(t, err)
	return usage.Supplies[0]
}

// measureAll measures each account and pool of a reader, and then the site.
func measureAll(t *testing.T, reader *Reader) *Site {
	t.Helper()
	for _, account := range reader.plan.AccountsAndPools() {
		_, err := reader.MeasureAccount(t.Context(), account)
		require.NoError(t, err)
	}

	site, err := reader.MeasureSite(t.Context())
	require.NoError(t, err)
	return site
}

// describeReadings gives each reading as "OPENING at HOUR to CLOSING at HOUR uses USED".
func describeReadings(readings []result.Reading) []string {
	var texts []string
	for _, r := range readings {
		texts = append(texts, fmt.Sprintf("%v at %v to %v at %v uses %v",
			r.Opening.Value, hourOf(r.Opening.Time), r.Closing.Value, hourOf(r.Closing.Time), r.Used))
	}
	return texts
}

// describeFindings gives the kind of each finding, its hours, and its quantity and quality flags if
// it has any.
func describeFindings(findings []result.Finding) []string {
	var texts []string
	for _, f := range findings {
		text := fmt.Sprintf("%s from %v to %v", f.Kind, hourOf(f.Start), hourOf(f.End))
		if !f.Quantity.IsZero() {
			text += " of " + f.Quantity.String()
		}
		for _, flag := range f.Marks() {
			text += ", " + flag
		}
		texts = append(texts, text)
	}
	return texts
}

// listHistory yields its samples in the order in which they are listed, followed by err if that is
// set. It counts how often each series is read.
type listHistory struct {
	history.Memory
	err   error
	reads map[history.Series]int
}

func newListHistory(samples history.Memory, err error) *listHistory {
	return &listHistory{Memory: samples, err: err, reads: map[history.Series]int{}}
}

func (h *listHistory) Samples(series history.Series) iter.Seq2[history.Sample, error] {
	return func(yield func(history.Sample, error) bool) {
		h.reads[series]++
		for _, sample := range h.Memory[series] {
			if !yield(sample, nil) {
				return
			}
		}
		if h.err != nil {
			yield(history.Sample{}, h.err)
		}
	}
}
