package measure

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/late"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/internal/validate"
	"github.com/wattline/wattline/billing/result"
)

// counterWindow is the part of a counter's profile that one statement shows.
type counterWindow struct {
	setup *setup.Setup

	// series, description and unit name the counter.
	series            history.Series
	description, unit string
	// percent is the part of the counter's usage that goes to the account. It is -100 for a submeter.
	percent decimal.Decimal

	profile *allocate.Profile
	// from and to are the times of the statement, unless [counterWindow.openAtIssuedClosing] has
	// moved from to an earlier time.
	from, to int64

	// openingCorrection is how much more the counter read at from than an issued bill says.
	openingCorrection validate.Count
	// lateFindings are about what that issued bill has missed.
	lateFindings []result.Finding
}

// newCounterWindow returns the window of a statement on one field of one of a supply's meters.
func (r *Reader) newCounterWindow(
	supply *setup.Supply, term allocate.Term, field string, profile *allocate.Profile, statement allocate.Span,
) *counterWindow {
	description, unit := supply.Describe(field)
	return &counterWindow{
		setup:       r.setup,
		series:      history.Series{Meter: term.Meter, Field: field},
		description: description,
		unit:        unit,
		percent:     term.Percent,
		profile:     profile,
		from:        statement.From,
		to:          statement.To,
	}
}

// openAtIssuedClosing makes the window start at the closing reading of the bill that was issued
// before it. What that bill has missed is added to lateUsage.
func (w *counterWindow) openAtIssuedClosing(closing *late.Closing, lateUsage *price.Late) {
	span := allocate.Span{From: w.from, To: w.to}

	// The template only names the counter. Reopen gives each copy of it a kind.
	const noKind result.FindingKind = ""
	template := w.newFinding(noKind, w.from, w.to)
	opening := closing.Reopen(w.profile, span, template, lateUsage)

	w.from = opening.At
	w.openingCorrection = opening.Correction
	w.lateFindings = opening.Findings
}

// readings returns the statement's rows for the counter, in order of time. There is one row for
// each meter that was installed in the window and has data, so that each opening reading can be
// subtracted from its closing one.
func (w *counterWindow) readings() []result.Reading {
	swapTimes := w.setup.Meter(w.series.Meter).SwapTimes(w.series.Field)

	var readings []result.Reading
	for _, span := range splitAt(allocate.Span{From: w.from, To: w.to}, swapTimes) {
		cell := w.profile.Between(span.From, span.To)
		hasData := cell.Covered != 0
		if !hasData {
			continue
		}

		// A statement opens with the value that the issued bill closed with, even if that has turned
		// out wrong. It does not if a new meter was installed at that moment.
		continuesIssuedBill := cell.Open.At == w.from && !slices.Contains(swapTimes, w.from)
		if continuesIssuedBill {
			cell.Open.Reading -= w.openingCorrection
			cell.Used += w.openingCorrection
		}

		readings = append(readings, result.Reading{
			Series:      w.series,
			Description: w.description,
			Unit:        w.unit,
			Serial:      w.serialBefore(span.To),
			Opening:     w.displayed(cell.Open),
			Closing:     w.displayed(cell.Close),
			Used:        cell.Used.Decimal(),
			Percent:     w.percent,
		})
	}
	return readings
}

// splitAt divides a span at those of the times that lie inside it. The times must be in order.
func splitAt(span allocate.Span, times []int64) []allocate.Span {
	var parts []allocate.Span
	from := span.From
	for _, at := range times {
		if span.From < at && at < span.To {
			parts = append(parts, allocate.Span{From: from, To: at})
			from = at
		}
	}
	return append(parts, allocate.Span{From: from, To: span.To})
}

// serialBefore returns the serial number of the meter that was installed just before a time. The
// config has only the number of the latest meter, so the result is empty if a swap follows.
func (w *counterWindow) serialBefore(at int64) string {
	meter := w.setup.Meter(w.series.Meter)

	// A swap that is declared only for the imported energy replaces the other counters as well.
	swapTimes := slices.Concat(meter.SwapTimes(w.series.Field), meter.SwapTimes(allocate.ImportField))
	for _, swapAt := range swapTimes {
		if swapAt >= at {
			return ""
		}
	}
	return meter.Serial
}

// displayed returns a reading of the profile as a statement shows it: in units, on the local clock.
func (w *counterWindow) displayed(reading allocate.Mark) result.Mark {
	return result.Mark{
		Time:      w.setup.TimeOf(reading.At),
		Value:     reading.Reading.Decimal(),
		Estimated: reading.Estimated,
	}
}
