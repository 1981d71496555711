package layout

import (
	"strconv"
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/page"
	"github.com/wattline/wattline/internal/report/words"
)

// dailyChart shows each day's use as a stack, with a bar for each time band.
func (v view) dailyChart() *page.Chart {
	daily := v.bill.Daily

	var series []string
	for _, band := range daily.Bands {
		name := v.bandName(band)
		if name == "" {
			name = v.say(words.AllHours) // The tariff has no bands.
		}
		series = append(series, name)
	}

	var stacks []page.Stack
	var hasFaintDay, hasUnknownDay bool
	for _, day := range daily.Days {
		stack := v.dayStack(day)
		stacks = append(stacks, stack)

		if stack.IsUnknown {
			hasUnknownDay = true
		} else if stack.IsFaint {
			hasFaintDay = true
		}
	}

	chart := page.NewChart(series, stacks, v.locale.Number)
	if hasFaintDay {
		chart.Remarks = append(chart.Remarks, v.say(words.PaleDays))
	}
	if hasUnknownDay {
		chart.Remarks = append(chart.Remarks, v.say(words.UnknownDays))
	}
	return chart
}

func (v view) dayStack(day billing.DayUse) page.Stack {
	daily := v.bill.Daily
	stack := page.Stack{
		Label:     v.axisLabel(day.Date),
		IsFaint:   day.Estimated || day.Incomplete,
		IsUnknown: day.NoData,
	}

	date := v.date(day.Date)
	marks := v.qualityMarks(day.Quality)
	for i, used := range day.Quantities {
		tooltip := joinNonEmpty(" ", date, v.bandName(daily.Bands[i]), v.quantity(&used), daily.Unit, marks)
		stack.Values = append(stack.Values, used.InexactFloat64())
		stack.Titles = append(stack.Titles, tooltip)
	}
	return stack
}

// axisLabel returns the text below a day's stack. A short chart labels every day, a longer one the
// first day of each month, and the longest the first day of each year. Other days get "".
func (v view) axisLabel(day billing.Date) string {
	const (
		maxDaysForDayLabels   = 40
		maxDaysForMonthLabels = 400
	)

	daysInChart := len(v.bill.Daily.Days)
	startsMonth := day.Day == 1
	switch {
	case daysInChart <= maxDaysForDayLabels:
		return strconv.Itoa(day.Day)
	case startsMonth && daysInChart <= maxDaysForMonthLabels:
		return v.locale.Month(day.Month)
	case startsMonth && day.Month == time.January:
		return strconv.Itoa(day.Year)
	default:
		return ""
	}
}
