package validate

import (
	"math"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/result"
)

// Finding is a finding about a counter, with the evidence that a statement needs to weigh it.
//
// Validation does not know which counter it checks, or for which account. So it leaves the series,
// the description, the unit and Subtracted empty, and gives the times in UTC. Quantity and Counted
// are for the whole time of the finding, even if a statement covers only a part of it.
type Finding struct {
	result.Finding

	// Unseen is the usage that is lost if false readings are true after all.
	Unseen Count
	// Lasting is set on a standstill that has lasted for a [Week] when the range ends.
	Lasting bool
	// Idle is set on a standstill if the power confirms that nothing was used.
	Idle bool

	// counted stands in for Counted while findings are still being merged. A log may have a gap
	// before every sample, and a sum of decimals would allocate for each of them.
	counted Count
}

// newFinding returns a finding about one sample or event, between two times in Unix nanoseconds.
func newFinding(kind result.FindingKind, from, to int64) Finding {
	return Finding{
		Finding: result.Finding{
			Kind:    kind,
			Start:   time.Unix(0, from).UTC(),
			End:     time.Unix(0, to).UTC(),
			Times:   1,
			Quality: qualityOf(kind),
		},
	}
}

// qualityOf returns the quality flags that a kind of finding puts on every statement that shows it.
func qualityOf(kind result.FindingKind) result.Quality {
	switch kind {
	case result.ResetFinding, result.ReplacementFinding, result.JumpFinding, result.LoanFinding:
		return result.Quality{Incomplete: true}
	case result.SurgeFinding, result.DeadFinding, result.CacheFinding, result.ScaleFinding, result.ConflictFinding:
		return result.Quality{Doubtful: true}
	default:
		return result.Quality{}
	}
}

// Overlaps reports whether the finding concerns the time between from and to, in Unix nanoseconds.
// A finding with a duration does not if it only touches that time, but a finding at one moment does.
func (f *Finding) Overlaps(from, to int64) bool {
	start := f.Start.UnixNano()
	end := f.End.UnixNano()
	if start == end {
		return start >= from && start <= to
	}
	return end > from && start < to
}

// merge makes f the sum of itself and a later finding of the same kind. The sum covers the time of
// both, and has no Before and After readings.
func (f *Finding) merge(later *Finding) {
	end := max(f.End.UnixNano(), later.End.UnixNano())

	sum := newFinding(f.Kind, f.Start.UnixNano(), end)
	sum.Merged = true
	sum.Times = f.Times + later.Times
	sum.Unseen = f.Unseen + later.Unseen
	sum.counted = f.counted + later.counted

	// Most findings have no quantity, and even adding a zero would allocate.
	sum.Quantity = f.Quantity
	if !later.Quantity.IsZero() {
		sum.Quantity = f.Quantity.Add(later.Quantity)
	}
	*f = sum
}

// decimalOrZero returns a sample's value as a decimal, or zero if the value is not a finite number.
func decimalOrZero(value float64) decimal.Decimal {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return decimal.Decimal{}
	}
	return decimal.NewFromFloat(value)
}
