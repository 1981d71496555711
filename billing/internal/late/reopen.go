package late

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/validate"
	"github.com/wattline/wattline/billing/result"
)

// Opening is where a new statement takes up a counter from an issued statement.
type Opening struct {
	// At is the time of the issued closing reading, in Unix nanoseconds.
	At int64
	// Correction is how much more the counter read at that time than the issued bill says.
	// It is 0 if the difference is too large to be billed.
	Correction validate.Count
	// Findings report the late energy, and a difference that is too large to be billed.
	Findings []result.Finding
}

// Reopen has a new statement open at the issued closing reading, and adds the energy that the issued
// bill has missed to usage. That energy has two parts: the correction of the closing reading, and
// whatever the counter counted from that reading to the end of the issued bill.
//
// The profile is the counter's, as it is known now, and span is the time of the new statement.
// The findings are copies of template, which names the counter.
func (c *Closing) Reopen(
	profile *allocate.Profile, span allocate.Span, template result.Finding, usage *price.Late,
) Opening {
	opening := Opening{At: c.at()}
	var missed missedEnergy

	correction := c.correction(profile)
	switch {
	case correction == 0:
		// The issued closing reading still holds.
	case c.isTooLarge(correction, profile, span):
		opening.Findings = append(opening.Findings, c.reopenedFinding(template, correction))
	default:
		opening.Correction = correction
		missed.add(allocate.Span{From: c.uncertainSince.UnixNano(), To: c.at()}, correction)
	}

	for _, interval := range c.unbilledIntervals() {
		missed.add(interval, profile.Between(interval.From, interval.To).Used)
	}

	term := allocate.Term{Meter: c.reading.Meter, Percent: c.reading.Percent}
	usage.ByField[c.reading.Field].AddLate(term, c.bill.timetable.Grid, missed.spans, missed.rises)

	if missed.total != 0 {
		lateSpan := allocate.Span{From: c.at(), To: span.From}
		if opening.Correction != 0 {
			lateSpan.From = c.uncertainSince.UnixNano() // A correction lies before the closing reading.
		}
		finding := c.newFinding(template, result.LateFinding, lateSpan)
		finding.Quantity = missed.total.Decimal()
		opening.Findings = append(opening.Findings, finding)
	}
	return opening
}

// missedEnergy collects the parts of a counter's late energy, in order of time.
type missedEnergy struct {
	// spans and rises have one entry for each part. A rise may be negative.
	spans []allocate.Span
	rises []validate.Count
	total validate.Count
}

func (m *missedEnergy) add(span allocate.Span, rise validate.Count) {
	m.spans = append(m.spans, span)
	m.rises = append(m.rises, rise)
	m.total += rise
}

// at returns the time of the closing reading, in Unix nanoseconds.
func (c *Closing) at() int64 {
	return c.reading.Closing.Time.UnixNano()
}

// value returns the closing reading as the issued bill shows it.
func (c *Closing) value() validate.Count {
	const countPlaces = 3 // A validate.Count is in thousandths of the counter's unit.
	thousandths := c.reading.Closing.Value.Shift(countPlaces)
	return validate.Count(thousandths.IntPart())
}

// correction returns how much more the counter is now known to have read at the time of the closing
// reading. The two can differ if the closing reading was an estimate. It returns 0 if the profile
// has no reading for that time.
func (c *Closing) correction(profile *allocate.Profile) validate.Count {
	known := profile.Between(c.bill.Start().UnixNano(), c.at()).Close
	if known.At != c.at() {
		return 0
	}
	return known.Reading - c.value()
}

// isTooLarge reports whether a correction is more than a bad estimate can explain. That is so if it
// exceeds all three of these: one unit, the counter's whole usage on the issued bill, and its whole
// usage in the span of the new statement. The readings are then probably those of another meter.
func (c *Closing) isTooLarge(correction validate.Count, profile *allocate.Profile, span allocate.Span) bool {
	newUsage := profile.Between(span.From, span.To).Used
	limit := decimal.Max(validate.OneUnit.Decimal(), c.reading.Used, newUsage.Decimal())
	return correction.Decimal().Abs().GreaterThan(limit)
}

// unbilledIntervals divides the time from the closing reading to the end of the issued bill, so
// that each interval has one price. There are none if the reading is at the end of the bill.
func (c *Closing) unbilledIntervals() []allocate.Span {
	var intervals []allocate.Span
	cuts := c.bill.timetable.Grid.Cuts
	for i := 1; i < len(cuts); i++ {
		// The grid starts before the closing reading. The time up to that reading was billed.
		interval := allocate.Span{From: max(cuts[i-1], c.at()), To: cuts[i]}
		if interval.From < interval.To {
			intervals = append(intervals, interval)
		}
	}
	return intervals
}

// reopenedFinding reports a correction that is too large to be billed, and marks the bill doubtful.
func (c *Closing) reopenedFinding(template result.Finding, correction validate.Count) result.Finding {
	finding := c.newFinding(template, result.ReopenedFinding, allocate.Span{From: c.at(), To: c.at()})
	finding.Before = c.reading.Closing.Value
	finding.After = (c.value() + correction).Decimal()
	finding.Doubtful = true
	return finding
}

// newFinding returns a copy of template with the given kind and time.
func (c *Closing) newFinding(template result.Finding, kind result.FindingKind, span allocate.Span) result.Finding {
	finding := template
	finding.Kind = kind
	finding.Start = time.Unix(0, span.From).In(c.bill.zone)
	finding.End = time.Unix(0, span.To).In(c.bill.zone)
	return finding
}
