package measure

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/validate"
	"github.com/wattline/wattline/billing/result"
)

// quantityPlaces is the number of decimal places of a quantity, which is that of a [validate.Count].
const quantityPlaces = 3

// findings returns all that the statement says about the counter, in order of time. It takes the
// result of [counterWindow.readings], and the slots of the statement.
func (w *counterWindow) findings(readings []result.Reading, slots []calendar.Slot) []result.Finding {
	findings := slices.Concat(w.lateFindings, w.validationFindings(readings))

	if len(readings) == 0 {
		findings = append(findings, w.newFinding(result.NoDataFinding, w.from, w.to))
	} else {
		findings = append(findings, w.missingAtEdges(readings)...)
		findings = append(findings, w.estimatesAtPeriodEdges(slots)...)
	}

	slices.SortStableFunc(findings, func(a, b result.Finding) int { return a.Start.Compare(b.Start) })
	return findings
}

// newFinding returns a finding about the counter, for one event between two times.
func (w *counterWindow) newFinding(kind result.FindingKind, from, to int64) result.Finding {
	finding := result.Finding{
		Kind:  kind,
		Start: w.setup.TimeOf(from),
		End:   w.setup.TimeOf(to),
		Times: 1,
	}
	w.fillCounterFields(&finding)
	return finding
}

// fillCounterFields notes in a finding which counter it is about, and whether that one is subtracted.
func (w *counterWindow) fillCounterFields(finding *result.Finding) {
	finding.Series = w.series
	finding.Description = w.description
	finding.Unit = w.unit
	finding.Subtracted = w.percent.IsNegative()
}

// validationFindings returns those of validation's findings that the statement shows.
func (w *counterWindow) validationFindings(readings []result.Reading) []result.Finding {
	muchIsUnseen := w.isMuchUsageUnseen()

	var findings []result.Finding
	for i := range w.profile.Findings {
		found := &w.profile.Findings[i]

		// A standstill that does not last is only a warning for the landlord.
		isOnlyWarning := found.Kind == result.StandstillFinding && !found.Lasting
		if isOnlyWarning || !found.Overlaps(w.from, w.to) {
			continue
		}

		finding := w.fitToStatement(found, readings)
		if found.Unseen > 0 && muchIsUnseen {
			finding.Doubtful = true
		}
		findings = append(findings, finding)
	}
	return findings
}

// isMuchUsageUnseen reports whether the discarded readings, if they are true after all, have
// counted more than 1% of the usage. That is the error which an unmarked bill may have.
func (w *counterWindow) isMuchUsageUnseen() bool {
	const allowedPercent = 1

	var unseen validate.Count
	for i := range w.profile.Findings {
		found := &w.profile.Findings[i]
		if found.Overlaps(w.from, w.to) {
			unseen += found.Unseen
		}
	}

	used := w.profile.Between(w.from, w.to).Used
	return 100*unseen > allowedPercent*used
}

// fitToStatement completes a finding of validation for a statement. Each of the readings is a row of
// that statement, with an opening and a closing value. It names the counter, puts the times on the
// local clock, and keeps only this statement's part of a quantity. It marks the standstill of a
// subtracted meter as doubtful, unless the power shows that nothing was used.
func (w *counterWindow) fitToStatement(found *validate.Finding, readings []result.Reading) result.Finding {
	finding := found.Finding
	finding.Start = finding.Start.In(w.setup.Zone)
	finding.End = finding.End.In(w.setup.Zone)
	w.fillCounterFields(&finding)

	switch finding.Kind {
	case result.DeadFinding, result.CacheFinding, result.ScaleFinding:
		w.prorate(&finding)

	case result.StandstillFinding:
		// If a submeter is broken, the account that subtracts it pays for its usage.
		finding.Doubtful = finding.Subtracted && !found.Idle

	default:
		// The quantity of a step explains why the closing less the opening reading is not the
		// usage. A step that reaches beyond the readings has no part in that difference.
		if !liesBetweenOpeningAndClosing(&finding, readings) {
			finding.Quantity = decimal.Decimal{}
		}
	}
	return finding
}

// prorate cuts a finding that has a duration to the window, and its quantities in proportion.
func (w *counterWindow) prorate(finding *result.Finding) {
	start := finding.Start.UnixNano()
	end := finding.End.UnixNano()
	from := max(start, w.from)
	to := min(end, w.to)

	wholeTime := decimal.NewFromInt(end - start)
	timeInWindow := decimal.NewFromInt(to - from)

	finding.Start = w.setup.TimeOf(from)
	finding.End = w.setup.TimeOf(to)
	finding.Quantity = finding.Quantity.Mul(timeInWindow).DivRound(wholeTime, quantityPlaces)
	finding.Counted = finding.Counted.Mul(timeInWindow).DivRound(wholeTime, quantityPlaces)
}

// liesBetweenOpeningAndClosing reports whether a finding lies within one of a statement's rows of
// readings. A finding at the very moment of an opening belongs to the statement before.
func liesBetweenOpeningAndClosing(finding *result.Finding, readings []result.Reading) bool {
	for i := range readings {
		opening := readings[i].Opening.Time
		closing := readings[i].Closing.Time

		isInside := !finding.Start.Before(opening) && !finding.End.After(closing)
		if isInside && finding.End.After(opening) {
			return true
		}
	}
	return false
}

// missingAtEdges returns the findings for the times before the first reading and after the last,
// of which nothing is known. There must be at least one reading.
func (w *counterWindow) missingAtEdges(readings []result.Reading) []result.Finding {
	firstOpening := readings[0].Opening.Time.UnixNano()
	lastClosing := readings[len(readings)-1].Closing.Time.UnixNano()
	edges := []allocate.Span{
		{From: w.from, To: firstOpening},
		{From: lastClosing, To: w.to},
	}

	var findings []result.Finding
	for _, unknown := range edges {
		if unknown.To-unknown.From >= allocate.ShortestMissingTime {
			finding := w.newFinding(result.MissingFinding, unknown.From, unknown.To)
			finding.Incomplete = true
			findings = append(findings, finding)
		}
	}
	return findings
}

// estimatesAtPeriodEdges returns a finding for each estimated reading at which the statement, or
// one of its periods, starts or ends.
func (w *counterWindow) estimatesAtPeriodEdges(slots []calendar.Slot) []result.Finding {
	var findings []result.Finding
	for _, at := range periodEdges(slots) {
		reading := w.profile.MarkAt(at)
		if reading.Estimated {
			finding := w.newFinding(result.EstimateFinding, at, at)
			finding.After = reading.Reading.Decimal()
			finding.Estimated = true
			findings = append(findings, finding)
		}
	}
	return findings
}

// periodEdges returns the start of the slots, the start of each later period, and the end of the
// slots. There must be at least one slot. A statement has one, because a plan holds only accounts
// that are open in the range.
func periodEdges(slots []calendar.Slot) []int64 {
	var edges []int64
	for i := range slots {
		if i == 0 || slots[i].StartsPeriod {
			edges = append(edges, slots[i].Start.UnixNano())
		}
	}

	last := &slots[len(slots)-1]
	return append(edges, last.End.UnixNano())
}
