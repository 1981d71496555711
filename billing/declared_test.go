package billing_test

import (
	"fmt"
	"iter"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

func rows(s billing.Statement) (texts []string) {
	for _, r := range s.Readings {
		texts = append(texts, fmt.Sprintf("%v - %v = %v %s", r.Closing.Value, r.Opening.Value, r.Used, r.Serial))
	}
	return texts
}

func TestSwapShowsAsTwoRows(t *testing.T) {
	// A steady kW reads 5000 on 25 February, so 5120 on 1 March, and 5360 on the 11th.
	history := only(changed(steady(1), "2024-03-11 00:01", "2025-01-01", func(v float64) float64 { return v - 5348 }))
	s := run(t, "meter = [{name = 'm', serial = 'A1', swap = [{at = 2024-03-11T00:00:00, old = 5360, new = 12}]}]", march, history)[0]
	require.Equal(t, []string{"5360 - 5120 = 240 ", "515 - 12 = 503 A1"}, rows(s))
	require.Equal(t, "743", text(s.Energy))
	require.Zero(t, s.Quality)
}

func TestMeterWithDeclaredReadingsOnly(t *testing.T) {
	s := run(t, "meter = [{name = 'm', reading = [{at = 2024-04-01T00:00:00, value = 1843.2}, {at = 2024-03-01T00:00:00, value = 1695}]}]", march, billing.Memory{})[0]
	require.Equal(t, []string{"1843.2 - 1695 = 148.2 "}, rows(s))
	require.Zero(t, s.Quality)
}

func TestAliasesJoinTheSeries(t *testing.T) {
	history := billing.Memory{{Meter: "old", Field: energy}: without(steady(1), "2024-03-11", "2025-01-01"), {Meter: "m", Field: energy}: without(steady(1), "2024-01-01", "2024-03-10")}
	r := report(t, "meter = [{name = 'm', aliases = ['old']}]\naccount = [{name = 'a', meters = ['m']}]", march, history)
	require.Equal(t, "743", text(r.Statements[0].Energy))
	require.Empty(t, r.Statements[0].Notes)
	require.Empty(t, r.Warnings)
}

func TestDeclarationErrors(t *testing.T) {
	for meter, want := range map[string]string{
		"reading = [{value = 1}]":                                                                                  "meter[0].reading[0].at: every reading needs its time",
		"reading = [{at = 2024-03-01T08:00:00}]":                                                                   "meter[0].reading[0].value: every reading needs one",
		"reading = [{at = 2024-03-01T08:00:00, value = -1}]":                                                       "value: expected a reading from 0",
		"reading = [{at = 1999-03-01T08:00:00, value = 1}]":                                                        "years 2000 to 2200",
		"reading = [{at = 2024-03-31T02:30:00, value = 1}]":                                                        "skips 2024-03-31 02:30",
		"reading = [{at = 2024-10-27T02:30:00, value = 1}]":                                                        "write 2024-10-27T02:30:00+02:00 or 2024-10-27T02:30:00+01:00",
		"reading = [{at = 2024-03-01T08:00:00, value = 1, field = 'frequency'}]":                                   "field: expected a counter",
		"reading = [{at = 2024-03-02T08:00:00, value = 1}, {at = 2024-03-01T08:00:00, value = 2}]":                 "reading[0].value: 1 is less than the 2 declared for 2024-03-01 08:00",
		"reading = [{at = 2024-03-01T08:00:00, value = 1}, {at = 2024-03-01T08:00:00, value = 2}]":                 "reading[1].at: this reading has the same time",
		"reading = [{at = 2024-03-01T08:00:00, value = 1}, {at = 2024-03-01T09:00:00, value = 9e8}]":               "than max_power allows",
		"swap = [{at = 2024-03-01T08:00:00, old = 1}]":                                                             "swap[0].new: every swap needs one",
		"swap = [{at = 2024-03-02T08:00:00, old = 1, new = 0}], reading = [{at = 2024-03-01T08:00:00, value = 2}]": "swap[0].old: 1 is less than the 2",
		"aliases = ['m']":                          "cannot be an alias too",
		"aliases = ['x', 'x']":                     "already an alias",
		"aliases = ['x'], parent = 'x'":            `parent: "x" is an alias`,
		"parent = 'n'}, {name = 'n', parent = 'm'": "cannot feed itself",
	} {
		_, err := newJob(t, "meter = [{name = 'm', "+meter+"}]", march)
		requireConfigError(t, err, want)
	}
}

// reversed breaks the contract of a history.
type reversed struct{ billing.Memory }

func (r reversed) Samples(series billing.Series) iter.Seq2[billing.Sample, error] {
	return func(yield func(billing.Sample, error) bool) {
		for _, s := range slices.Backward(r.Memory[series]) {
			if !yield(s, nil) {
				return
			}
		}
	}
}

func TestHistoryOutOfOrderIsAnError(t *testing.T) {
	job, err := newJob(t, "", march)
	require.NoError(t, err)
	_, err = job.Run(t.Context(), reversed{only(every(time.Hour, at("2024-03-10"), 1, 2, 3))})
	require.ErrorIs(t, err, billing.ErrOrder)
}
