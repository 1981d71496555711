package years

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSameSeedGivesSameRuns(t *testing.T) {
	runsOf := func(seed uint64) []Run {
		var runs []Run
		_, err := playFake(seed, func(run Run, _ *Outcome) {
			runs = append(runs, run)
		})
		require.NoError(t, err)
		return runs
	}

	// A diff of two years of readings would be too long to read.
	first := runsOf(1)
	assert.True(t, reflect.DeepEqual(first, runsOf(1)), "one seed gave different runs")
	assert.False(t, reflect.DeepEqual(first, runsOf(2)), "two seeds gave the same runs")
}

func TestEveryKindOfEventOccurs(t *testing.T) {
	var total Stats
	for seed := range uint64(20) {
		stats, err := playFake(seed, nil)
		require.NoError(t, err)
		total.Add(stats)
	}

	for field, count := range reflect.ValueOf(total).Fields() {
		assert.Positive(t, count.Int(), field.Name)
	}
}

func TestWrongProductIsCaught(t *testing.T) {
	tests := []struct {
		name   string
		tamper func(Run, *Outcome)
		want   string
	}{
		{"overcharges", overcharge, "named as open"},
		{"hides open adjustments", hideWarnings("open adjustment"), "named as open"},
		{"hides missing bills", hideWarnings("has no bill for"), "no warning says so"},
		{"hides held-back bills", hideHeldBack, "neither issued nor held back"},
		{"skips a number", skipNumber, "the numbers have a gap"},
		{"changes a stored bill", changeStoredBill, "has changed"},
		{"bills a month twice", billTwice, "billed twice"},
	}

	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			// Not every year has the event that shows a given fault.
			var err error
			for seed := uint64(0); seed < 5 && err == nil; seed++ {
				_, err = playFake(seed, test.tamper)
			}

			require.ErrorContains(t, err, test.want)
			assert.ErrorContains(t, err, "2024-01 has ended")
		})
	}
}

// overcharge adds three cents to every bill, which is just beyond the tolerance for two pools.
func overcharge(_ Run, outcome *Outcome) {
	for i, bill := range outcome.Bills {
		excess := decimal.New(3, -2)
		if bill.Cancels != "" {
			excess = excess.Neg()
		}
		outcome.Bills[i].Total = bill.Total.Add(excess)
	}
}

func hideWarnings(text string) func(Run, *Outcome) {
	return func(_ Run, outcome *Outcome) {
		outcome.Warnings = slices.DeleteFunc(outcome.Warnings, func(warning string) bool {
			return strings.Contains(warning, text)
		})
	}
}

func hideHeldBack(_ Run, outcome *Outcome) {
	outcome.HeldBack = nil
}

func skipNumber(_ Run, outcome *Outcome) {
	if len(outcome.Bills) > 0 {
		outcome.Bills = outcome.Bills[1:]
	}
}

func changeStoredBill(_ Run, outcome *Outcome) {
	if len(outcome.Bills) > 10 {
		outcome.Bills[0].Total = decimal.Zero
	}
}

func billTwice(_ Run, outcome *Outcome) {
	if len(outcome.Bills) > 0 {
		again := outcome.Bills[0]
		again.Number = "2026-0001"
		outcome.Bills = append(outcome.Bills, again)
	}
}
