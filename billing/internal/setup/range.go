package setup

import (
	"errors"
	"fmt"
	"time"

	"github.com/wattline/wattline/billing/config"
)

// Samples before the year 2000 come from a clock that was not set.
var EarliestTime = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

const LastYear = 2200

func checkRange(r config.Range) error {
	const longest = 10 // years
	switch {
	case r.By != config.Whole && r.By != config.Hour && r.By != config.Day && r.By != config.Month:
		return fmt.Errorf("expected periods of an hour, day or month, got %q", r.By)
	case !r.From.Before(r.To):
		return errors.New("the range must end after it starts; its end is exclusive")
	case r.From.Before(EarliestTime) || r.To.Year() > LastYear || r.To.After(r.From.AddDate(longest, 0, 0)):
		return fmt.Errorf("the range must lie in the years %d to %d, and be at most %d years long", EarliestTime.Year(), LastYear, longest)
	case !r.From.Truncate(time.Minute).Equal(r.From) || !r.To.Truncate(time.Minute).Equal(r.To):
		return errors.New("the range must start and end on whole minutes")
	}
	return nil
}
