package ledger

import (
	"context"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/locale"
)

// Each period is computed by itself, so nothing forces a meter to open where it closed in the period
// before. It normally does, since both have the same samples around their common end. It may not if
// one was closed before some of those samples had come, as when a counter stood still at the end of
// a month and caught up later. The code in this file finds such ends, and mends or reports them.

// Ends are what one counter shows at the start and at the end of a statement.
type Ends struct {
	Meter string `json:"meter"`
	Field string `json:"field"`
	// Either reading is nil if the samples do not reach that far.
	Opening *decimal.Decimal `json:"opening,omitempty"`
	Closing *decimal.Decimal `json:"closing,omitempty"`
}

// endsOf returns the ends of each counter of a statement.
func endsOf(statement *billing.Statement) []Ends {
	var all []Ends
	for i, reading := range statement.Readings {
		// After a swap a counter has several readings, which follow each other in the list.
		isFirst := i == 0 || statement.Readings[i-1].Series != reading.Series
		if isFirst {
			all = append(all, Ends{Meter: reading.Meter, Field: reading.Field})
		}

		ends := &all[len(all)-1]
		if reading.Opening.Time.Equal(statement.Start) {
			ends.Opening = &reading.Opening.Value
		}
		if reading.Closing.Time.Equal(statement.End) {
			ends.Closing = &reading.Closing.Value
		}
	}
	return all
}

// lacksEnd reports whether the samples of some counter stop short of an end of a statement. If less
// than a minute is missing, the statement has no mark for that.
func lacksEnd(statement *billing.Statement) bool {
	reachesStart := map[billing.Series]bool{}
	reachesEnd := map[billing.Series]bool{}
	for _, reading := range statement.Readings {
		if !reading.Opening.Time.After(statement.Start) {
			reachesStart[reading.Series] = true
		}
		if !reading.Closing.Time.Before(statement.End) {
			reachesEnd[reading.Series] = true
		}
	}

	return slices.ContainsFunc(statement.Readings, func(reading billing.Reading) bool {
		return !reachesStart[reading.Series] || !reachesEnd[reading.Series]
	})
}

func (e Ends) equal(other Ends) bool {
	same := func(a, b *decimal.Decimal) bool {
		if a == nil || b == nil {
			return a == b
		}
		return a.Equal(*b)
	}
	isSameCounter := e.Meter == other.Meter && e.Field == other.Field
	return isSameCounter && same(e.Opening, other.Opening) && same(e.Closing, other.Closing)
}

// endPlace is one counter, by today's name of its meter, at one moment in Unix seconds.
type endPlace struct {
	billing.Series
	at int64
}

// endReading is the reading of a counter at the start or the end of a bill.
type endReading struct {
	endPlace
	value decimal.Decimal
	// review is nil for a bill of the run's own range.
	review *review
}

// isFresh reports whether the reading was computed in this run.
func (e *endReading) isFresh() bool {
	return e.review == nil || e.review.isRecomputed
}

// endMismatch is a counter that one bill closes at one reading, and the next opens at another.
type endMismatch struct {
	closing, opening endReading
}

// isFresh reports whether this run has computed one of the two sides.
func (m endMismatch) isFresh() bool {
	return m.closing.isFresh() || m.opening.isFresh()
}

// joinEnds mends each end at which a bill that this run has computed disagrees with its neighbour.
// The closed period gets the samples that have come beyond its stored ones, and is computed again.
// The run then warns of every end that still disagrees, even if an earlier run has found it.
func (r *Run) joinEnds(ctx context.Context, drafts []*draft) error {
	mismatches := r.endMismatches(drafts)
	extendedTags := r.tagsToExtend(filter(mismatches, endMismatch.isFresh))

	for _, v := range r.reviews {
		if len(extendedTags[v]) > 0 {
			if err := r.recompute(ctx, v, extendedTags[v]); err != nil {
				return err
			}
		}
	}
	if len(extendedTags) > 0 {
		mismatches = r.endMismatches(drafts)
	}

	// Several bills may share a meter, but one warning for each end is enough.
	isNamed := map[endPlace]bool{}
	for _, mismatch := range mismatches {
		if !isNamed[mismatch.closing.endPlace] {
			isNamed[mismatch.closing.endPlace] = true
			r.warnOfMismatch(mismatch)
		}
	}
	return nil
}

// tagsToExtend returns, for each period on a side of some mismatches, all tags of the meters that
// disagree. A tag may be listed several times.
func (r *Run) tagsToExtend(mismatches []endMismatch) map[*review][]string {
	tags := map[*review][]string{}
	for _, mismatch := range mismatches {
		for _, side := range []endReading{mismatch.closing, mismatch.opening} {
			tags[side.review] = append(tags[side.review], side.Meter)
			tags[side.review] = append(tags[side.review], r.facts.MeterAliases.Of(side.Meter)...)
		}
	}
	return tags
}

func (r *Run) warnOfMismatch(mismatch endMismatch) {
	closing, opening := mismatch.closing, mismatch.opening
	effect := "is not billed"
	if opening.value.LessThan(closing.value) {
		effect = "is billed twice"
	}

	at := time.Unix(closing.at, 0).In(r.zone)
	r.warnf("at %s, %s of meter %q closes at %v and opens at %v, so the difference of %v %s. "+
		"Declare its reading for that time, and the bills on both sides are adjusted",
		locale.Plain.Time(at), closing.Field, closing.Meter, closing.value, opening.value,
		opening.value.Sub(closing.value).Abs(), effect)
}

// endMismatches returns each pair of live bills or new drafts that disagree on a counter.
func (r *Run) endMismatches(drafts []*draft) []endMismatch {
	// Sparse samples can move an interpolated reading by a few Wh, which is not worth a cent.
	tolerance := decimal.RequireFromString("0.01")

	ends := r.allEnds(drafts)
	openingsAt := map[endPlace][]endReading{}
	for _, opening := range ends.openings {
		openingsAt[opening.endPlace] = append(openingsAt[opening.endPlace], opening)
	}

	var mismatches []endMismatch
	for _, closing := range ends.closings {
		for _, opening := range openingsAt[closing.endPlace] {
			differs := closing.value.Sub(opening.value).Abs().GreaterThan(tolerance)
			if differs && !r.facts.HasSwapAt(closing.Meter, time.Unix(closing.at, 0)) {
				mismatches = append(mismatches, endMismatch{closing: closing, opening: opening})
			}
		}
	}
	return mismatches
}

// endReadings are the opening and the closing readings of many bills.
type endReadings struct {
	openings, closings []endReading
}

// allEnds returns the end readings of the live bills, and of the drafts that are not issued yet.
func (r *Run) allEnds(drafts []*draft) endReadings {
	var all endReadings
	add := func(v *review, billed Span, counters []Ends) {
		for _, ends := range counters {
			series := billing.Series{Meter: r.facts.MeterAliases.Resolve(ends.Meter), Field: ends.Field}
			if ends.Opening != nil {
				place := endPlace{Series: series, at: billed.From.Unix()}
				all.openings = append(all.openings, endReading{endPlace: place, value: *ends.Opening, review: v})
			}
			if ends.Closing != nil {
				place := endPlace{Series: series, at: billed.To.Unix()}
				all.closings = append(all.closings, endReading{endPlace: place, value: *ends.Closing, review: v})
			}
		}
	}

	for _, v := range r.reviews {
		for _, entry := range filter(v.period.bills, (*Entry).isLive) {
			add(v, entry.Billed, entry.cost().Ends)
		}
		if v.period.hasLiveBill() {
			add(v, v.period.Terms.Range, v.period.State.PoolEnds)
		}
	}

	newDrafts := filter(drafts, (*draft).isNew)
	for _, d := range newDrafts {
		add(nil, spanOfStatement(d.own.Statement), endsOf(d.own.Statement))
	}
	if len(newDrafts) > 0 {
		for i := range r.outcome.Report.Pools {
			add(nil, r.span, endsOf(&r.outcome.Report.Pools[i]))
		}
	}
	return all
}
