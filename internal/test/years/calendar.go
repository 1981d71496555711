package years

import (
	"time"
	_ "time/tzdata" // The year needs Europe/Rome on every machine.
)

const (
	year     = 2024
	timezone = "Europe/Rome"
)

var rome = loadRome()

func loadRome() *time.Location {
	location, err := time.LoadLocation(timezone)
	if err != nil {
		panic(err)
	}
	return location
}

// month counts months from January of the year, which is 0.
type month int

const (
	january  month = 0
	december month = 11
	// monthsInYear is also the January that follows the year.
	monthsInYear month = 12
)

func monthOf(t time.Time) month {
	local := t.In(rome)
	return month(12*(local.Year()-year) + int(local.Month()-time.January))
}

func (m month) firstDay() day {
	const secondsInDay = 24 * 60 * 60

	first := time.Date(year, time.January+time.Month(m), 1, 0, 0, 0, 0, time.UTC)
	newYear := time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC)
	return day((first.Unix() - newYear.Unix()) / secondsInDay)
}

func (m month) days() period {
	return period{from: m.firstDay(), to: (m + 1).firstDay()}
}

func (m month) String() string {
	return m.firstDay().start().Format("2006-01")
}

// day counts days from 1 January of the year, which is 0.
type day int

// The meters are logged from the first of these days up to the second.
const (
	firstLoggedDay day = -7
	lastLoggedDay  day = 366 + 20
)

func (d day) start() time.Time {
	return time.Date(year, time.January, 1+int(d), 0, 0, 0, 0, rome)
}

func (d day) month() month {
	return monthOf(d.start())
}

func (d day) firstHour() hour {
	return hour(d.start().Sub(logStart) / time.Hour)
}

func (d day) String() string {
	return d.start().Format(time.DateOnly)
}

// hour counts elapsed hours from the first logged reading, so a clock change does not disturb it.
type hour int

var logStart = firstLoggedDay.start()

func (h hour) start() time.Time {
	return logStart.Add(time.Duration(h) * time.Hour)
}

// clockHours holds the hour of the local clock for each logged hour. Looking it up in the time
// zone for every meter would take much of the time of a year.
var clockHours = listClockHours()

func listClockHours() []int {
	clock := make([]int, lastLoggedDay.firstHour())
	for h := range clock {
		clock[h] = hour(h).start().Hour()
	}
	return clock
}

func (h hour) String() string {
	return h.start().Format("2006-01-02 15:04 MST")
}

// period is a range of whole days. Its end is exclusive.
type period struct {
	from, to day
}

func (p period) length() int {
	return max(0, int(p.to-p.from))
}

func (p period) contains(d day) bool {
	return p.from <= d && d < p.to
}

// within returns the days that two periods have in common. Its length is 0 if there are none.
func (p period) within(other period) period {
	return period{from: max(p.from, other.from), to: min(p.to, other.to)}
}

func (p period) overlaps(other period) bool {
	return p.within(other).length() > 0
}
