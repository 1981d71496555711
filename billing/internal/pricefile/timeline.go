package pricefile

import (
	"cmp"
	"slices"
	"time"

	"github.com/wattline/wattline/billing/internal/calendar"
)

// timeline puts the records in order of time, and adds a row without a price at each hole and at the end.
func (s *sheet) timeline(prices []int64, zone *time.Location, monthFirst bool) (rows []row, holes int, err *Error) {
	if rows, err = s.place(prices, zone, monthFirst); err != nil {
		return nil, 0, err
	}
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a.start, b.start) })
	for i := 1; i < len(rows); i++ {
		if a, b := rows[i-1], rows[i]; a.start == b.start && a.price != b.price {
			return nil, 0, mistake(max(a.line, b.line), "line %d has another price for %s; each row needs its own date and time, and one zone", min(a.line, b.line), clock(a.start, zone))
		}
	}
	if rows = slices.CompactFunc(rows, func(a, b row) bool { return a.start == b.start }); len(rows) < 2 {
		return nil, 0, mistake(0, "one row does not say how long it holds; add the next, with - for a price that is not known")
	}
	steps := make([]step, len(rows)-1)
	for i := range steps {
		steps[i] = stepBetween(time.Unix(0, rows[i].start).In(zone), time.Unix(0, rows[i+1].start).In(zone))
	}
	lengths, filled := spacing(steps), make([]row, 0, len(rows)+1)
	for i, r := range rows {
		filled = append(filled, r)
		if length := lengths[min(i, len(steps)-1)]; i == len(steps) || length < steps[i] {
			end := length.after(time.Unix(0, r.start).In(zone)).UnixNano()
			if i == len(steps) || end < rows[i+1].start {
				filled = append(filled, row{end, None, r.line, true})
			}
		}
	}
	return filled, len(filled) - len(rows) - 1, nil
}

func clock(at int64, zone *time.Location) string {
	return time.Unix(0, at).In(zone).Format("2006-01-02 15:04")
}

// place gives each record its moment. Of a time that the clock shows twice, the first row is the earlier, unless the file runs backwards.
func (s *sheet) place(prices []int64, zone *time.Location, monthFirst bool) (rows []row, _ *Error) {
	first, _ := s.records[0].wall(monthFirst)
	last, _ := s.records[len(s.records)-1].wall(monthFirst)
	seen := map[int64]int{}
	for i, r := range s.records {
		at, exists := r.wall(monthFirst)
		if r.second >= 24*3600 {
			return nil, mistake(r.line, "24:00 suggests that rows are named by their end; name them by their start")
		} else if !exists {
			return nil, mistake(r.line, "there is no such date")
		}
		if !r.hasOffset {
			moments := calendar.MomentsShowing(at, zone)
			if last.Before(first) {
				slices.Reverse(moments)
			}
			switch {
			case r.second == 0:
				at = calendar.DateOf(at).Start(zone)
			case len(moments) == 1:
				at = moments[0]
			case len(moments) == 2:
				seen[at.Unix()]++
				at = moments[(seen[at.Unix()]-1)%2]
			case prices[i] == None:
				continue
			default:
				return nil, mistake(r.line, "the clock of %v skips %s; if the times are in UTC, write that in the header of their column", zone, at.Format("2006-01-02 15:04"))
			}
		}
		rows = append(rows, row{start: at.UnixNano(), price: prices[i], line: r.line})
	}
	return rows, nil
}

// step is the time from one row to the next. Whole days and months count as such, whatever their length.
type step time.Duration

const (
	oneDay   = step(24 * time.Hour)
	oneMonth = 31*oneDay + 1 // not a whole number of days, nor of seconds
)

func stepBetween(a, b time.Time) step {
	const shortestDay = 22 * time.Hour
	switch length := b.Sub(a); {
	case length < shortestDay || a.Format(time.TimeOnly) != b.Format(time.TimeOnly):
		return step(length)
	case a.Day() == b.Day():
		return oneMonth * step(12*(b.Year()-a.Year())+int(b.Month()-a.Month()))
	default:
		return step(length.Round(24 * time.Hour))
	}
}

func (s step) after(t time.Time) time.Time {
	switch {
	case s%oneMonth == 0:
		return t.AddDate(0, int(s/oneMonth), 0)
	case s%oneDay == 0:
		return t.AddDate(0, 0, int(s/oneDay))
	}
	return t.Add(time.Duration(s))
}

// spacing returns how long each row holds. That is its step, unless the rows are evenly spaced and it is longer than the usual ones around it.
func spacing(steps []step) []step {
	const around = 2 // day and night alternate
	usual, even := usualSteps(steps)
	lengths := slices.Clone(steps)
	var regular []step
	before := make([]int, len(steps))
	for i, s := range steps {
		if before[i] = len(regular); usual[i] {
			regular = append(regular, s)
		}
	}
	for i, n := range before {
		if even && !usual[i] {
			lengths[i] = min(steps[i], slices.Max(regular[max(0, n-around):min(len(regular), n+around)]))
		}
	}
	return lengths
}

// usualSteps marks those that a third of the rows take, or many in a row, as where hours give way to quarters.
// The rows are evenly spaced if most steps are usual.
func usualSteps(steps []step) (usual []bool, even bool) {
	const manyInARow = 24
	counts, total := map[step]int{}, 0
	for _, s := range steps {
		counts[s]++
	}
	usual = make([]bool, len(steps))
	for start, end := 0, 0; start < len(steps); start = end {
		for end < len(steps) && steps[end] == steps[start] {
			end++
		}
		count := counts[steps[start]]
		for i := start; i < end && (count > 1 && 3*count > len(steps) || end-start >= manyInARow); i++ {
			usual[i], total = true, total+1
		}
	}
	return usual, 3*total > 2*len(steps)
}
