package validate

import (
	"slices"

	"github.com/wattline/wattline/billing/result"
)

// maxSeparateFindings is how many findings of one kind are kept apart. Beyond that number, those
// within a day are merged, so that memory does not grow with the number of samples.
const maxSeparateFindings = 100

// findingLog collects the findings that overlap a range. The zero value keeps none.
type findingLog struct {
	from, to int64
	findings []Finding
	byKind   map[result.FindingKind]kindEntries
}

// kindEntries describes the findings of one kind in a log.
type kindEntries struct {
	count int
	// latest is the index of the one that was added last.
	latest int
}

// add keeps a copy of a finding, merges it into the latest of its kind, or drops it if it is out of
// range. It returns the copy, which is valid until the next call, or nil if it has made none.
func (l *findingLog) add(finding *Finding) *Finding {
	if !finding.Overlaps(l.from, l.to) {
		return nil
	}

	entries := l.byKind[finding.Kind]
	if entries.count > 0 {
		latest := &l.findings[entries.latest]
		if shouldMerge(latest, finding, entries.count) {
			latest.merge(finding)
			return nil
		}
	}

	if l.byKind == nil {
		l.byKind = map[result.FindingKind]kindEntries{}
	}
	index := len(l.findings)
	l.byKind[finding.Kind] = kindEntries{count: entries.count + 1, latest: index}
	l.findings = append(l.findings, *finding)
	return &l.findings[index]
}

// addWithReadings adds a finding that has the readings before and after it. Making a decimal
// allocates, so the readings are filled in only if the finding is neither dropped nor merged.
func (l *findingLog) addWithReadings(finding *Finding, before, after Count) {
	kept := l.add(finding)
	if kept != nil {
		kept.Before = before.Decimal()
		kept.After = after.Decimal()
	}
}

// shouldMerge reports whether next is merged into latest, which is the last of count findings of
// the same kind. Most kinds are merged only beyond maxSeparateFindings, and only within a day.
func shouldMerge(latest, next *Finding, count int) bool {
	// Each sample that a declared reading contradicts comes as a finding of its own. Only the time
	// that they cover matters, so they are merged unless a day lies between them.
	if next.Kind == result.OutrankedFinding {
		return next.Start.UnixNano()-latest.End.UnixNano() < day
	}

	// The quantity of a wrap, or of a step that is left out, explains the readings of exactly one
	// statement, and a merged finding might span two.
	explainsReadings := next.Kind == result.WrapFinding || treatmentOf(next.Kind) == leaveOut
	if explainsReadings && !next.Quantity.IsZero() {
		return false
	}

	// A lasting standstill is shown on statements, and other standstills are not.
	if next.Lasting {
		return false
	}

	mergedDuration := next.End.UnixNano() - latest.Start.UnixNano()
	return count > maxSeparateFindings && mergedDuration < day
}

// finish completes the findings, and returns them in the order of their start.
func (l *findingLog) finish() []Finding {
	for i := range l.findings {
		finding := &l.findings[i]
		finding.Counted = finding.counted.Decimal()
	}

	slices.SortStableFunc(l.findings, func(a, b Finding) int { return a.Start.Compare(b.Start) })
	return l.findings
}
