package validate

import (
	"cmp"
	"slices"
)

// maxSeparateFindings is how many findings of one kind are kept apart. Beyond that number, those
// within a day are merged, so that memory does not grow with the number of samples.
const maxSeparateFindings = 100

// findingLog collects the findings that overlap a range. The zero value keeps none.
type findingLog struct {
	from, to int64
	findings []Finding
	byKind   map[Kind]kindEntries
}

// kindEntries describes the findings of one kind in a log.
type kindEntries struct {
	count int
	// latest is the index of the one that was added last.
	latest int
}

// add keeps a finding, merges it into the latest of its kind, or drops it if it is out of range.
func (l *findingLog) add(finding Finding) {
	if !finding.Overlaps(l.from, l.to) {
		return
	}

	entries := l.byKind[finding.Kind]
	if entries.count > 0 {
		latest := &l.findings[entries.latest]
		if shouldMerge(latest, &finding, entries.count) {
			latest.Merge(&finding)
			return
		}
	}

	if l.byKind == nil {
		l.byKind = map[Kind]kindEntries{}
	}
	l.byKind[finding.Kind] = kindEntries{count: entries.count + 1, latest: len(l.findings)}
	l.findings = append(l.findings, finding)
}

// shouldMerge reports whether next is merged into latest, which is the last of count findings of
// the same kind.
func shouldMerge(latest, next *Finding, count int) bool {
	// Outranked samples are reported one by one, and only their extent matters.
	if next.Kind == Outranked {
		return next.From-latest.To < day
	}

	// A step that is left out belongs to exactly one statement, and a merged finding might span two.
	// A lasting standstill is shown on statements, and other standstills are not.
	if next.LeftOut != 0 || next.Lasting {
		return false
	}
	return count > maxSeparateFindings && next.To-latest.From < day
}

// sorted returns the findings in the order of their start.
func (l *findingLog) sorted() []Finding {
	slices.SortStableFunc(l.findings, func(a, b Finding) int { return cmp.Compare(a.From, b.From) })
	return l.findings
}
