package pricefile

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// stamp is a time as it is written.
type stamp struct {
	year, month, day, second int32
	// offset is in seconds east of UTC.
	offset              int32
	hasOffset, hasClock bool
	// eitherOrder is set if month and day may have to change places.
	eitherOrder bool
}

var (
	// The groups of each pattern of a date are in the order of its letters.
	dates = []struct {
		order   string
		pattern *regexp.Regexp
	}{
		{"ymd", regexp.MustCompile(`^(\d{4})[-/.](\d\d?)[-/.](\d\d?)`)},
		{"dmy", regexp.MustCompile(`^(\d\d?)\. ?(\d\d?)\. ?(\d{4}|\d\d)`)},
		{"DMy", regexp.MustCompile(`^(\d\d?)[-/](\d\d?)[-/](\d{4}|\d\d)`)},
		{"dmy", regexp.MustCompile(`^(\d\d?)[- ]([A-Z]{3,9})[- ](\d{4}|\d\d)`)},
		{"mdy", regexp.MustCompile(`^([A-Z]{3,9}) (\d\d?),? (\d{4})`)},
		{"ym", regexp.MustCompile(`^(\d{4})[-/](\d\d)$`)},
		{"my", regexp.MustCompile(`^(\d\d?|[A-Z]{3,9})[-/ ](\d{4})$`)},
	}
	// After a date: the time of day, a zone, and the end of the row's time, which says nothing new.
	afterDate = regexp.MustCompile(`^(?:(?:T|,? +)(\d\d?)[:.](\d\d)(?:[:.](\d\d)(?:[.,]0+)?)? ?([AP]M)?)?` +
		`(?: ?\(?(Z|UTC|GMT|BST|CES?T|MES?Z)?(?:([-+])(\d\d?)(?::?(\d\d))?)?\)?)?(?: [-–] .*)?$`)
	clockText = regexp.MustCompile(`^\d\d?:\d\d`)
	zoneHours = map[string]int32{"BST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2}
)

func isTime(text string) bool {
	_, ok := parseStamp(text)
	return ok
}

func number(digits string) int32 {
	n, _ := strconv.Atoi(digits) // a pattern has checked them, and none are 0
	return int32(n)
}

func parseStamp(text string) (t stamp, ok bool) {
	text = strings.ToUpper(strings.Join(strings.Fields(text), " "))
	for _, d := range dates {
		parts := d.pattern.FindStringSubmatch(text)
		if parts == nil {
			continue
		}
		t.day = 1
		for i, letter := range strings.ToLower(d.order) {
			*map[rune]*int32{'y': &t.year, 'm': &t.month, 'd': &t.day}[letter] = max(number(parts[i+1]), monthNamed(parts[i+1]))
		}
		if t.eitherOrder = d.order == "DMy" && t.day != t.month; t.year < 100 {
			t.year += 2000
		}
		ok = t.readClock(text[len(parts[0]):])
		return t, ok
	}
	return fromNumber(text)
}

func monthNamed(name string) int32 {
	for m := time.January; m <= time.December && name[0] > '9'; m++ {
		if strings.HasPrefix(strings.ToUpper(m.String()), name) {
			return int32(m)
		}
	}
	return 0
}

func (t *stamp) readClock(text string) bool {
	const furthestZone = 14 * 3600
	parts := afterDate.FindStringSubmatch(text)
	if parts == nil {
		return false
	}
	hour, minute, second := number(parts[1]), number(parts[2]), number(parts[3])
	if parts[4] != "" {
		hour = hour%12 + map[string]int32{"PM": 12}[parts[4]]
	}
	t.second, t.hasClock, t.hasOffset = 3600*hour+60*minute+second, parts[1] != "", parts[5]+parts[6] != ""
	t.offset = 3600*zoneHours[parts[5]] + number(parts[6]+"1")*(3600*number(parts[7])+60*number(parts[8]))
	return minute < 60 && second < 60 && max(t.offset, -t.offset) <= furthestZone
}

// fromNumber reads Unix seconds or milliseconds, or a spreadsheet's count of days, from the year 2000 to 2100.
func fromNumber(text string) (stamp, bool) {
	const first, last, day, daysTo1970 = 946_684_800, 4_102_444_800, 86_400, 25_569
	n, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	for i, seconds := range []float64{n, n / 1000, 60 * math.Round((n-daysTo1970)*day/60)} {
		if t := time.Unix(int64(seconds), 0).UTC(); err == nil && seconds >= first && seconds < last {
			return stamp{year: int32(t.Year()), month: int32(t.Month()), day: int32(t.Day()), second: int32(t.Unix() % day), hasOffset: i < 2, hasClock: true}, true
		}
	}
	return stamp{}, false
}

// wall returns what the clock shows, in UTC or at the stamp's own offset.
func (t *stamp) wall(monthFirst bool) (_ time.Time, exists bool) {
	const firstYear, lastYear = 1970, 2200
	month, day := t.month, t.day
	if monthFirst && t.eitherOrder {
		month, day = day, month
	}
	w := time.Date(int(t.year), time.Month(month), int(day), 0, 0, int(t.second), 0, time.UTC)
	return w.Add(-time.Duration(t.offset) * time.Second), w.Day() == int(day) && int32(w.Month()) == month && t.year >= firstYear && t.year <= lastYear
}

var namedZone = regexp.MustCompile(`(?:utc|gmt) ?([-+]\d\d?)?|(?:\b|_)(ces?t|mes?z)\b`)

// zone returns that of the times without an offset.
func (s *sheet) zone(otherwise *time.Location) *time.Location {
	switch parts := namedZone.FindStringSubmatch(s.heading(s.timeColumn)); {
	case parts == nil, strings.Contains(s.heading(s.timeColumn), "bst"):
	case parts[2] == "":
		return time.FixedZone("UTC"+parts[1], 3600*int(number(parts[1])))
	default:
		if central, err := time.LoadLocation("Europe/Brussels"); err == nil {
			return central
		}
	}
	return otherwise
}
