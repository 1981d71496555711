package billing

import (
	"errors"
	"fmt"
	"time"
)

// Samples before the year 2000 come from a clock that was not set.
var earliest = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

const lastYear = 2200

func checkRange(r Range) error {
	const longest = 10 // years
	switch {
	case r.By != Whole && r.By != Hour && r.By != Day && r.By != Month:
		return fmt.Errorf("expected periods of an hour, day or month, got %q", r.By)
	case !r.From.Before(r.To):
		return errors.New("the range must end after it starts; its end is exclusive")
	case r.From.Before(earliest) || r.To.Year() > lastYear || r.To.After(r.From.AddDate(longest, 0, 0)):
		return fmt.Errorf("the range must lie in the years %d to %d, and be at most %d years long", earliest.Year(), lastYear, longest)
	case !r.From.Truncate(time.Minute).Equal(r.From) || !r.To.Truncate(time.Minute).Equal(r.To):
		return errors.New("the range must start and end on whole minutes")
	}
	return nil
}
