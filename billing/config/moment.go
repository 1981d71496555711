package config

import (
	"fmt"
	"strings"
	"time"

	"github.com/wattline/wattline/billing/internal/calendar"
)

// Moment is a date and time as people write it, with or without an offset from UTC.
// The zero value means that no time is given.
type Moment struct {
	Time time.Time
	// Local is set if the moment was written without an offset. Then only the date and the time of
	// day of Time count, and its zone does not.
	Local bool
}

// momentLayouts are the forms in which a moment may be written.
var momentLayouts = []struct {
	layout  string
	isLocal bool
}{
	{layout: "2006-1-2", isLocal: true},
	{layout: "2006-1-2T15:04", isLocal: true},
	{layout: "2006-1-2T15:04:05", isLocal: true},
	{layout: "2006-1-2T15:04Z07:00"},
	{layout: "2006-1-2T15:04:05Z07:00"},
}

// UnmarshalText reads a moment such as 2024-03-12T10:30:00+01:00. The seconds and the offset are
// optional, and a space may stand for the T. A date alone means the start of that day.
func (m *Moment) UnmarshalText(text []byte) error {
	dateAndTime := strings.Fields(string(text))
	written := strings.ToUpper(strings.Join(dateAndTime, "T"))

	for _, form := range momentLayouts {
		parsed, err := time.Parse(form.layout, written)
		if err == nil {
			*m = Moment{Time: parsed.UTC(), Local: form.isLocal}
			return nil
		}
	}
	return fmt.Errorf("expected a date and time such as 2024-03-12T10:30:00, got %.40q", text)
}

// In returns the moment on a zone's clock. A local moment is an error if that clock skips it or
// shows it twice, except that midnight always means the start of its day.
func (m Moment) In(zone *time.Location) (time.Time, error) {
	if !m.Local {
		return m.Time.In(zone), nil
	}

	candidates := calendar.MomentsShowing(m.Time, zone)
	if len(candidates) == 1 {
		return candidates[0], nil
	}

	isMidnight := m.Time.Format(time.TimeOnly) == "00:00:00"
	if isMidnight {
		return calendar.DateOf(m.Time).Start(zone), nil
	}

	written := calendar.FormatMinute(m.Time)
	if len(candidates) == 0 {
		return time.Time{}, fmt.Errorf("the clock of %v skips %s", zone, written)
	}
	first := candidates[0].Format(time.RFC3339)
	second := candidates[1].Format(time.RFC3339)
	return time.Time{}, fmt.Errorf("the clock of %v shows %s twice; write %s or %s", zone, written, first, second)
}
