package allocate

import (
	"math"
	"time"

	"github.com/shopspring/decimal"
)

// Quarter is the time over which demand is averaged. Every zone is a whole number of quarter hours from UTC.
const Quarter = 15 * time.Minute

// quartersPerHour turns the energy of a quarter hour into its average power.
var quartersPerHour = decimal.NewFromInt(int64(time.Hour / Quarter))

const (
	// roundingNoise is the difference, in counts, up to which two quarters are taken as equal.
	// Sums of floats for the same usage differ by less.
	roundingNoise = 1e-6
	// lonePeakRatio decides when an unconfirmed peak is marked as [Peak.Lone]: its energy must be
	// more than this many times that of the highest confirmed quarter.
	lonePeakRatio = 1.25
)

// Quarters returns the grid of the whole quarter hours between two times.
func Quarters(from, to time.Time) *Grid {
	// This rounds from up to a whole quarter hour.
	firstCut := from.Add(Quarter - time.Nanosecond).Truncate(Quarter)

	var grid Grid
	for cut := firstCut; !cut.After(to); cut = cut.Add(Quarter) {
		grid.Cuts = append(grid.Cuts, cut.UnixNano())
	}
	return &grid
}

// Peak is the quarter hour with the most usage.
type Peak struct {
	// At is the start of that quarter hour. It is 0 if no quarter has the readings that a peak needs.
	At int64
	// Power is the average over that quarter hour, in kW or kVA.
	Power decimal.Decimal
	// Estimated is set if a higher peak could hide in a rise whose time is a guess.
	Estimated bool
	// Lone is set if the peak is far above all other quarters, and rests on a step that nothing confirms.
	Lone bool
}

// Peak returns the highest of the quarter hours that lie wholly within the spans. Of equal ones, it
// returns the first. If reactive is not nil, it is the peak of the apparent power.
func (u *Usage) Peak(quarters *Grid, spans []Span, reactive *Usage) Peak {
	load := demand{active: u.curveOn(quarters)}
	if reactive != nil {
		load.reactive = reactive.curveOn(quarters)
	}

	var candidates []int
	for _, span := range spans {
		first, end := quarters.Intervals(span)
		for quarter := first; quarter < end; quarter++ {
			candidates = append(candidates, quarter)
		}
	}

	highest, found := load.findHighest(candidates)
	if !found {
		return Peak{}
	}

	// Submeters can make the confirmed usage negative. It counts as 0 then, so that a peak must be
	// positive to be far above it.
	isFarAboveConfirmed := highest.counts > lonePeakRatio*max(0, highest.confirmedCounts)
	return Peak{
		At:        quarters.Cuts[highest.quarter],
		Power:     load.power(highest.quarter),
		Estimated: load.active.largestSpreadRise(candidates) > highest.counts,
		Lone:      isFarAboveConfirmed && load.active.hasFlag(highest.quarter, flagLone),
	}
}

// demand is an account's load in each quarter hour: its active load, or its apparent load.
type demand struct {
	active *accountCurve
	// reactive is nil for the active load.
	reactive *accountCurve
}

// highestQuarter is the result of the search for a peak.
type highestQuarter struct {
	// quarter is an index into the grid's intervals, and counts is the energy in it.
	quarter int
	counts  float64
	// confirmedCounts is the most energy in any quarter that does not rest on an unconfirmed step.
	confirmedCounts float64
}

// findHighest returns the first of the given quarters that has the most energy, among those that are
// measured well enough for a peak. It reports false if none of them is.
func (d demand) findHighest(quarters []int) (highest highestQuarter, found bool) {
	for _, quarter := range quarters {
		counts := d.counts(quarter)
		// A quarter that does not exceed a confirmed one can change neither the peak nor confirmedCounts.
		isLowerThanConfirmed := found && counts <= highest.confirmedCounts+roundingNoise
		if isLowerThanConfirmed || !d.isMeasured(quarter) {
			continue
		}

		if !d.active.hasFlag(quarter, flagLone) {
			highest.confirmedCounts = counts
		}
		if !found || counts > highest.counts+roundingNoise {
			highest.quarter = quarter
			highest.counts = counts
			found = true
		}
	}
	return highest, found
}

// counts returns the active energy of a quarter in Wh, or its apparent energy in VAh. It is exact
// enough to compare quarters.
func (d demand) counts(quarter int) float64 {
	active := d.active.counts(quarter)
	if d.reactive == nil {
		return active
	}
	reactive := d.reactive.counts(quarter)
	// Submeters can make either energy negative. It counts as 0 then, or its square would add to the load.
	return math.Hypot(max(0, active), max(0, reactive))
}

// power returns the average power in a quarter, in kW or kVA. Active power is exact.
// Apparent power is a square root, and is rounded to the VA.
func (d demand) power(quarter int) decimal.Decimal {
	if d.reactive == nil {
		return d.active.quantity(quarter).Mul(quartersPerHour)
	}

	const wholeNumber = 0 // This is the number of decimal places to keep.
	voltAmperes := decimal.NewFromFloat(d.counts(quarter)).Mul(quartersPerHour)
	return voltAmperes.Round(wholeNumber).Mul(oneCount)
}

// isMeasured reports whether the active usage in a quarter can be taken for a real load, and for the
// apparent load also the reactive usage.
func (d demand) isMeasured(quarter int) bool {
	if !d.active.isMeasured(quarter) {
		return false
	}
	return d.reactive == nil || d.reactive.isMeasured(quarter)
}
