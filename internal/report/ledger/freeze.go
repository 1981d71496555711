package ledger

import (
	"cmp"
	"context"
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/readings"
	"github.com/wattline/wattline/internal/shared/maxgap"
)

// freezePeriod makes the period of the drafts that are issued, if there are any: its terms, its
// samples, and its first costs.
func (r *Run) freezePeriod(ctx context.Context, drafts []*draft) error {
	var accounts, uncharged, heldBack []string
	for _, d := range drafts {
		switch d.verdict {
		case verdictIssue:
			accounts = append(accounts, d.own.Name)
		case verdictNothingToPay:
			uncharged = append(uncharged, d.own.Name)
		case verdictHold:
			heldBack = append(heldBack, d.own.Name)
		}
	}
	if len(accounts) == 0 {
		return nil
	}

	query, err := r.current.query(accounts)
	if err != nil {
		return err
	}
	period := &Period{
		Terms: Terms{
			Config:     r.request.ConfigText,
			Timezone:   r.zone.String(),
			Range:      r.span,
			By:         r.request.Range.By,
			Prices:     storedPrices(r.current.job.PriceColumns()),
			Follows:    r.format1BillsToFollow(),
			Uncharged:  uncharged,
			HeldBack:   heldBack,
			SampleStep: min(r.maxGap(), readings.Quarter), // Thinning must leave no gap.
		},
		State: State{Window: windowOf(&query)},
	}

	// From here on the period is treated as a later run will treat it, from its stored terms alone.
	if err := period.parseTerms(map[string]*billing.Config{}); err != nil {
		return err
	}
	v, err := r.newReview(period)
	if err != nil {
		return err
	}
	v.openQuery = &query // This run has read all of its meters from the source.

	known := r.knownAroundRange()
	selection := selection{review: v, accounts: accounts, report: r.outcome.Report, history: known}
	period.archive = &readings.Archive{}
	if err := r.selectSamples(ctx, &selection, period.archive, query.Meters); err != nil {
		return err
	}
	state, err := v.newState(accounts, r.outcome.Report, known)
	if err != nil {
		return err
	}

	period.State = *state
	r.outcome.Changes.NewPeriod = period
	r.outcome.Changes.Readings[period] = period.archive
	return nil
}

// maxGap returns today's max_gap.
func (r *Run) maxGap() time.Duration {
	return cmp.Or(time.Duration(r.request.Config.MaxGap), maxgap.Default)
}

// knownAroundRange returns all samples that the run knows around its own range.
func (r *Run) knownAroundRange() knownSamples {
	return knownSamples{run: r, window: windowOf(&r.query)}
}
