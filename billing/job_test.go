package billing_test

import (
	"context"
	"iter"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

func TestNewJobReportsAMistakeInTheConfig(t *testing.T) {
	job, err := billing.NewJob(loadConfig(t, oneAccount), march)

	requireConfigError(t, err, "account[0].tariff", `unknown tariff "t"`)
	require.Nil(t, job)
}

func TestOnlyNarrowsTheQueryAndTheReport(t *testing.T) {
	job := newJob(t, flatA+flatB, march)
	require.Equal(t, []string{"a", "b"}, job.Query().Meters)

	require.EqualError(t, job.Only("Z"), `the config has no account "Z"`)
	require.NoError(t, job.Only("B"))

	require.Equal(t, []string{"b"}, job.Query().Meters)
	report := runJob(t, job, twoFlats())
	require.Len(t, report.Statements, 1)
	require.Equal(t, "B", report.Statements[0].Name)
}

func TestDailyUsageMustBeAskedFor(t *testing.T) {
	history := oneMeter(steady(1))
	job := newJob(t, "", march)
	require.Empty(t, runJob(t, job, history).Statements[0].Daily.Days)

	job.Daily = true
	require.Len(t, runJob(t, job, history).Statements[0].Daily.Days, 31)
}

func TestCancelledRunNamesTheAccount(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()

	_, err := newJob(t, flatA, march).Run(ctx, twoFlats())

	require.ErrorIs(t, err, context.Canceled)
	require.ErrorContains(t, err, `account "A"`)
}

// backwardHistory breaks the contract of a history, by yielding the latest sample first.
type backwardHistory struct{ billing.Memory }

func (h backwardHistory) Samples(counter billing.Series) iter.Seq2[billing.Sample, error] {
	return func(yield func(billing.Sample, error) bool) {
		for _, sample := range slices.Backward(h.Memory[counter]) {
			if !yield(sample, nil) {
				return
			}
		}
	}
}

func TestHistoryOutOfOrderIsAnError(t *testing.T) {
	history := backwardHistory{Memory: oneMeter(every(time.Hour, at("2024-03-10"), 1, 2, 3))}

	_, err := newJob(t, "", march).Run(t.Context(), history)

	require.ErrorIs(t, err, billing.ErrOrder)
}
