package validate

import (
	"cmp"
	"slices"
)

const (
	// baselineDays is how many days on either side of a step show what is usual at that time. They
	// cover all of a monthly bill, but do not reach into another season.
	baselineDays = 31

	// minRegularDays is on how many days something must happen to be regular, and not a fault.
	minRegularDays = 3

	// daysPerWeek is how many active days it takes to know a meter's daily usage and its
	// standstills, because both differ between working days and the weekend.
	daysPerWeek = 7

	// estimateTolerance is the factor within which two estimates of a bursty load agree.
	estimateTolerance = 3
)

// baseline is how a meter usually behaves in the weeks around one day. A fault is a single step, so
// none of the figures rests on a single step. Rates are in units per hour.
type baseline struct {
	// sustainedRate is the highest rate that two rises in a row both reach.
	sustainedRate float64
	// topRate is the highest rate that the meter repeats: sustainedRate or, if it is higher, the
	// rate that single rises reach on minRegularDays days.
	topRate float64
	// typicalRate is the average rate of a median day.
	typicalRate float64
	// topDailyUsage is the highest usage, in units, that is reached on minRegularDays days.
	topDailyUsage float64
	// usualStandstill is the duration of the second longest standstill, so that the longest one can
	// be compared with it.
	usualStandstill int64
	// activeDays is the number of days with a rise.
	activeDays int
	// days are the days that the baseline was computed from, in order.
	days []dayStats
}

// baselineAt returns the baseline around a time. The next call overwrites the result.
func (s *counterStats) baselineAt(at int64) *baseline {
	dayNumber := at / day
	if dayNumber != s.cachedDay {
		s.cached = newBaseline(s.daysAround(dayNumber))
		s.cachedDay = dayNumber
	}
	return &s.cached
}

// daysAround returns the days that are at most baselineDays from the day with that number.
func (s *counterStats) daysAround(number int64) []dayStats {
	byNumber := func(d dayStats, number int64) int { return cmp.Compare(d.number, number) }

	// A day without readings has no entry, so it does not matter whether the searches find a match.
	first, _ := slices.BinarySearchFunc(s.days, number-baselineDays, byNumber)
	end, _ := slices.BinarySearchFunc(s.days, number+baselineDays+1, byNumber)
	return s.days[first:end]
}

// newBaseline sums up the statistics of some days.
func newBaseline(days []dayStats) baseline {
	const (
		standstillsPerDay = 2 // A day keeps its longest and its second longest.
		secondLongest     = 2
	)
	b := baseline{days: days}

	topRates := make([]float64, 0, len(days))
	usages := make([]float64, 0, len(days))
	standstills := make([]int64, 0, standstillsPerDay*len(days))
	for _, d := range days {
		if d.topRate > 0 {
			b.activeDays++
		}
		b.sustainedRate = max(b.sustainedRate, d.sustainedRate)
		topRates = append(topRates, d.topRate)
		usages = append(usages, d.used.units())
		standstills = append(standstills, d.longestStandstill, d.secondLongestStandstill)
	}

	medianUsage := nthHighest(usages, len(usages)/2+1)
	b.typicalRate = medianUsage / hours(day)
	b.topRate = max(b.sustainedRate, nthHighest(topRates, minRegularDays))
	b.topDailyUsage = nthHighest(usages, minRegularDays)
	b.usualStandstill = nthHighest(standstills, secondLongest)
	return b
}

// nthHighest sorts the values and returns the nth highest, counted from 1. It returns 0 if there
// are fewer than n.
func nthHighest[T int64 | float64](values []T, n int) T {
	if len(values) < n {
		return 0
	}
	slices.Sort(values)
	return values[len(values)-n]
}

// isKnown reports whether the meter has been active on enough days for its rates to be trusted.
func (b *baseline) isKnown() bool {
	return b.activeDays >= minRegularDays
}

// coversWeek reports whether the meter has been active on enough days for its daily usage and its
// standstills to be trusted.
func (b *baseline) coversWeek() bool {
	return b.activeDays >= daysPerWeek
}

// maxUsage returns the units that the meter would count in a duration if it drew as much as ever.
func (b *baseline) maxUsage(duration int64) float64 {
	atTopRate := b.topRate * hours(duration)
	if !b.coversWeek() || b.topDailyUsage <= 0 {
		return atTopRate
	}

	// Few loads keep up their top rate all day, so the top daily usage is a second limit. A day's
	// usage may fall within a few hours, so a shorter duration is allowed that of a whole day.
	days := max(1, float64(duration)/float64(day))
	return min(atTopRate, b.topDailyUsage*days)
}

// isUnusualStandstill reports whether the meter, in a week or more of activity, has never stood
// still for nearly that duration. Its longest standstill is left out of the comparison, since that
// may be the one in question.
func (b *baseline) isUnusualStandstill(duration int64) bool {
	if !b.coversWeek() {
		return false
	}

	// Short standstills vary widely. Beyond a long weekend, half as long again is already unusual.
	const longWeekend = 3 * day
	halfAsLongAgain := b.usualStandstill / 2 * 3
	return duration > estimateTolerance*b.usualStandstill || duration > max(longWeekend, halfAsLongAgain)
}
