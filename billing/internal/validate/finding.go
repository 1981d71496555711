package validate

import (
	"cmp"
	"slices"
)

// Kind names a finding. The names are public.
type Kind string

// The kinds of reading that are not used.
const (
	Impossible Kind = "impossible"
	Outranked  Kind = "outranked"
	Zero       Kind = "zero"
	Spike      Kind = "spike"
	Dropout    Kind = "dropout"
	Dip        Kind = "dip"
)

// The kinds of step that are not counted.
const (
	Swap        Kind = "swap"
	Reset       Kind = "reset"
	Replacement Kind = "replacement"
	Jump        Kind = "jump"
	Loan        Kind = "loan"
)

// The kinds of step that are counted.
const (
	Wrap  Kind = "wrap"
	Gap   Kind = "gap"
	Stall Kind = "stall"
	Stale Kind = "stale"
	Clock Kind = "clock"
	Surge Kind = "surge"
)

// The kinds that question a counter over some time.
const (
	Dead       Kind = "dead"
	Cache      Kind = "cache"
	Scale      Kind = "scale"
	Conflict   Kind = "conflict"
	Standstill Kind = "standstill"
)

// Finding is something that happened to a counter.
type Finding struct {
	Kind     Kind
	From, To int64
	// Times is the number of samples, of those kinds that are about samples; else of events.
	Times int
	// Merged is set if it sums up several findings, so that it has no readings.
	Merged bool
	// Before and After are the readings around it. A false reading is After.
	Before, After Count
	// Value is that of an [Impossible] sample.
	Value float64
	// Models are those before and after a [Replacement], if they differ.
	Models [2]string
	// LeftOut is how much more the readings move than is counted.
	LeftOut Count
	// Counted is the usage from From to To.
	Counted Count
	// Suggested is the usage that the power points to, in place of what is counted.
	Suggested Count
	// Unseen is the usage that is lost if false readings are true after all.
	Unseen Count
	// Lasting is set on a [Standstill] of a week up to the end of the range, and Idle if the power bears it out.
	Lasting, Idle bool
}

// Overlaps reports whether the finding bears on a time. A step that only touches it does not.
func (f *Finding) Overlaps(from, to int64) bool {
	if f.From == f.To {
		return f.From >= from && f.From <= to
	}
	return f.To > from && f.From < to
}

// Merge adds a later finding of the same kind.
func (f *Finding) Merge(later *Finding) {
	*f = Finding{
		Kind: f.Kind, From: f.From, To: max(f.To, later.To), Times: f.Times + later.Times, Merged: true,
		LeftOut: f.LeftOut + later.LeftOut, Counted: f.Counted + later.Counted, Suggested: f.Suggested + later.Suggested, Unseen: f.Unseen + later.Unseen,
	}
}

// journal collects the findings between two times. The zero value keeps none.
type findingLog struct {
	from, to int64
	findings []Finding
	kinds    map[Kind]kindCount
}

type kindCount struct{ count, latest int }

// inFull is how many findings of a kind are kept apart. Beyond it those of a day are merged, which bounds memory.
const inFull = 100

func (j *findingLog) add(f Finding) {
	if !f.Overlaps(j.from, j.to) {
		return
	}
	if j.kinds == nil {
		j.kinds = map[Kind]kindCount{}
	}
	k := j.kinds[f.Kind]
	if k.count > 0 && j.mergeable(&j.findings[k.latest], &f, k.count) {
		j.findings[k.latest].Merge(&f)
		return
	}
	j.kinds[f.Kind], j.findings = kindCount{k.count + 1, len(j.findings)}, append(j.findings, f)
}

// mergeable never holds for a step that is left out, since each belongs to exactly one statement.
func (j *findingLog) mergeable(old, f *Finding, count int) bool {
	if f.Kind == Outranked { // they come one by one, and only their extent matters
		return f.From-old.To < day
	}
	return count > inFull && f.To-old.From < day && f.LeftOut == 0 && !f.Lasting
}

func (j *findingLog) sorted() []Finding {
	slices.SortStableFunc(j.findings, func(a, b Finding) int { return cmp.Compare(a.From, b.From) })
	return j.findings
}
