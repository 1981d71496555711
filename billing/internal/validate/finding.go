package validate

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
	Kind Kind
	// From and To are in Unix nanoseconds. They are equal for something that took no time.
	From, To int64
	// Times is the number of samples for a kind that is about samples, and otherwise of events.
	Times int
	// Merged is set if the finding sums up several, and so has no readings.
	Merged bool
	// Before and After are the readings around the finding. A false reading is After.
	Before, After Count
	// Value is the value of an [Impossible] sample.
	Value float64
	// Models are the models before and after a [Replacement], if they differ.
	Models [2]string
	// LeftOut is how much more the readings move than is counted.
	LeftOut Count
	// Counted is the usage from From to To.
	Counted Count
	// Suggested is the usage that the power points to, in place of what is counted.
	Suggested Count
	// Unseen is the usage that is lost if false readings are true after all.
	Unseen Count
	// Lasting is set on a [Standstill] that has lasted for a [Week] when the range ends.
	Lasting bool
	// Idle is set on a [Standstill] if the power confirms that nothing was used.
	Idle bool
}

// Overlaps reports whether the finding concerns the time between from and to. A finding with a
// duration does not if it only touches that time, but a finding at one moment does.
func (f *Finding) Overlaps(from, to int64) bool {
	if f.From == f.To {
		return f.From >= from && f.From <= to
	}
	return f.To > from && f.From < to
}

// Merge makes f the sum of itself and a later finding of the same kind.
func (f *Finding) Merge(later *Finding) {
	*f = Finding{
		Kind:      f.Kind,
		From:      f.From,
		To:        max(f.To, later.To),
		Times:     f.Times + later.Times,
		Merged:    true,
		LeftOut:   f.LeftOut + later.LeftOut,
		Counted:   f.Counted + later.Counted,
		Suggested: f.Suggested + later.Suggested,
		Unseen:    f.Unseen + later.Unseen,
	}
}
