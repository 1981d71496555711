package ledger_test

import (
	"context"
	"flag"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/test/office"
	"github.com/wattline/wattline/internal/test/years"
)

var (
	yearCount = flag.Int("years", 40, "how many random years to play; a short run plays 3")
	firstSeed = flag.Uint64("years-seed", 1, "the seed of the first random year")
)

// yearProduct lets a random year issue and cancel bills in a real folder.
type yearProduct struct {
	ctx    context.Context
	office *office.Office
}

func (p *yearProduct) Issue(run years.Run) (years.Outcome, error) {
	p.office.Config = run.Config
	p.office.Database = run.Readings
	p.office.Accepted = run.Accept

	outcome, err := p.office.Issue(p.ctx, run.From, run.To)
	if err != nil {
		return years.Outcome{}, err
	}
	result := years.Outcome{Warnings: p.office.Warnings, HeldBack: outcome.HeldBack}

	folder, err := p.office.Open(p.ctx)
	if err != nil {
		return years.Outcome{}, err
	}
	for _, summary := range folder.Ledger().Summaries() {
		result.Bills = append(result.Bills, yearBill(summary))
	}
	return result, folder.Close()
}

func yearBill(summary bill.Summary) years.Bill {
	return years.Bill{
		Number:       summary.Number,
		Name:         summary.Name,
		Start:        summary.Start,
		End:          summary.End,
		Total:        summary.Total,
		Cancels:      summary.Cancels,
		IsAdjustment: summary.IsSupplementary,
	}
}

func (p *yearProduct) Cancel(number string) error {
	_, err := p.office.Cancel(p.ctx, number)
	return err
}

// The package years has the events, the laws, and the expected totals.
func TestRandomYearsAddUp(t *testing.T) {
	t.Parallel()
	count := *yearCount
	if testing.Short() {
		count = 3
	}

	var mutex sync.Mutex
	var total years.Stats
	t.Cleanup(func() { t.Logf("%d years had these events: %+v", count, total) })

	for seed := *firstSeed; seed < *firstSeed+uint64(count); seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			now := time.Date(2025, time.June, 1, 0, 0, 0, 0, time.UTC)
			product := &yearProduct{ctx: t.Context(), office: &office.Office{Folder: t.TempDir(), Now: now}}

			stats, err := years.Play(seed, product)
			require.NoError(t, err)

			mutex.Lock()
			defer mutex.Unlock()
			total.Add(stats)
		})
	}
}
