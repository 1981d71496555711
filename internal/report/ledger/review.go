package ledger

import (
	"context"
	"maps"
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/facts"
)

// longestOpenTime is how long after its end a period can stay open. It is counted up to the start
// of the range that is being billed, so that the machine's clock plays no part.
const longestOpenTime = 400 * 24 * time.Hour

// review is what one run does with one issued period: it sees whether the facts or the samples
// have changed, and if so computes the period again.
type review struct {
	period *Period
	// config has the period's terms and today's facts. digests sum up those facts.
	config    billing.Config
	digests   facts.Digests
	following following

	// openQuery names the samples that are read from the source again. It is nil if the period is closed.
	openQuery *billing.Query
	// calculation is nil until it is needed.
	calculation *calculation
	// isRecomputed is set once this run has computed the period again.
	isRecomputed bool
}

// prepareReviews gives each period today's facts, and finds the samples that the open ones need.
func (r *Run) prepareReviews() error {
	configs := map[string]*billing.Config{}
	for _, period := range r.ledger.periods {
		if err := period.parseTerms(configs); err != nil {
			return err
		}
		v, err := r.newReview(period)
		if err != nil {
			return err
		}
		r.reviews = append(r.reviews, v)

		isTooOld := r.span.From.Sub(period.Terms.Range.To) >= longestOpenTime
		if isTooOld {
			continue
		}

		// A config that does not fit today's facts is warned of when the period is computed.
		v.openQuery, err = v.queryOfOpenBills()
		if err != nil && !isConfigError(err) {
			return err
		}
	}
	return nil
}

// newReview returns the review of a period whose terms have been parsed.
func (r *Run) newReview(period *Period) (*review, error) {
	config := r.facts.ApplyTo(period.config, period.billingRange())

	// Thinning has left steps between the stored samples, which must never count as gaps.
	if config.MaxGap != 0 {
		config.MaxGap = max(config.MaxGap, billing.Duration(period.Terms.SampleStep))
	}

	following, err := r.follow(&config, period.Terms.Range, period.Terms.Follows)
	if err != nil {
		return nil, err
	}

	window := period.State.Window
	digests := r.facts.DigestsOf(&config, window.From, window.To)
	return &review{period: period, config: config, digests: digests, following: following}, nil
}

// calculate returns the calculation of the period, and sets it up if need be.
func (v *review) calculate() (*calculation, error) {
	if v.calculation != nil {
		return v.calculation, nil
	}

	config := v.config
	config.PriceColumns = v.period.Terms.priceColumns()

	var err error
	v.calculation, err = newCalculation(config, v.period.billingRange(), v.following)
	return v.calculation, err
}

// queryOfOpenBills returns the samples that the period's open bills need, or nil if none is open.
// A cancelled bill counts too, since the bill that replaces it may need those samples.
func (v *review) queryOfOpenBills() (*billing.Query, error) {
	return v.queryOf(v.period.accounts(func(entry *Entry) bool { return entry.cost().IsOpen }))
}

// queryOf returns the samples that some accounts of the period need, or nil if they need none.
func (v *review) queryOf(accounts []string) (*billing.Query, error) {
	if len(accounts) == 0 {
		return nil, nil
	}

	calculation, err := v.calculate()
	if err != nil {
		return nil, err
	}
	query, err := calculation.query(accounts)
	if err != nil || len(query.Meters) == 0 {
		return nil, err // A source would take a query without meters for one of all meters.
	}
	return &query, nil
}

// reviewPeriods computes each period again whose facts or samples have changed.
func (r *Run) reviewPeriods(ctx context.Context) error {
	for _, v := range r.reviews {
		hasChanged, err := r.hasChanged(v)
		if err != nil {
			return err
		}
		if hasChanged {
			if err := r.recompute(ctx, v, nil); err != nil {
				return err
			}
		}
	}
	return nil
}

// hasChanged reports whether a period's facts, or the samples of its open bills, differ from those
// of its latest computation.
func (r *Run) hasChanged(v *review) (bool, error) {
	state := &v.period.State
	if !v.digests.Equal(&state.Facts) || v.following.summary() != state.Follows {
		return true, nil
	}
	if v.openQuery == nil {
		return false, nil
	}

	digests, err := sampleDigests(r.knownAround(v.period), v.openQuery)
	return !maps.Equal(digests, state.Samples), err
}

// knownAround returns all samples that the run knows around an issued period.
func (r *Run) knownAround(period *Period) knownSamples {
	return knownSamples{run: r, window: period.State.Window, own: period}
}
