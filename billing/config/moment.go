package config

import (
	"fmt"
	"strings"
	"time"

	"github.com/wattline/wattline/billing/internal/calendar"
)

// Moment is a time as people write it. The zero value is no time.
type Moment struct {
	Time time.Time
	// Local is set if only what Time's clock shows counts, and not its zone.
	Local bool
}

// UnmarshalText reads 2024-03-12T10:30:00, with or without seconds and an offset. A date alone is that day's start.
func (m *Moment) UnmarshalText(text []byte) error {
	written := strings.ToUpper(strings.Join(strings.Fields(string(text)), "T"))
	for _, layout := range []string{"2006-1-2", "2006-1-2T15:04", "2006-1-2T15:04:05", "2006-1-2T15:04Z07:00", "2006-1-2T15:04:05Z07:00"} {
		if t, err := time.Parse(layout, written); err == nil {
			*m = Moment{t.UTC(), !strings.Contains(layout, "Z")}
			return nil
		}
	}
	return fmt.Errorf("expected a date and time such as 2024-03-12T10:30:00, got %.40q", text)
}

// In returns the moment on a zone's clock. A local one that the clock skips or shows twice is an error.
func (m Moment) In(zone *time.Location) (time.Time, error) {
	if !m.Local {
		return m.Time.In(zone), nil
	}
	switch times := calendar.MomentsShowing(m.Time, zone); {
	case len(times) == 1:
		return times[0], nil
	case m.Time.Format(time.TimeOnly) == "00:00:00":
		return calendar.DateOf(m.Time).Start(zone), nil
	case len(times) == 0:
		return time.Time{}, fmt.Errorf("the clock of %v skips %s", zone, calendar.FormatMinute(m.Time))
	default:
		return time.Time{}, fmt.Errorf("the clock of %v shows %s twice; write %s or %s", zone, calendar.FormatMinute(m.Time), times[0].Format(time.RFC3339), times[1].Format(time.RFC3339))
	}
}
