package setup

import (
	"errors"
	"fmt"
	"time"

	"github.com/wattline/wattline/billing/config"
)

// EarliestTime is the earliest time that can be billed. Older samples come from a clock that was
// not set.
var EarliestTime = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

// LastYear is the last year that can be billed.
const LastYear = 2200

// maxRangeYears is the length of the longest range.
const maxRangeYears = 10

// checkRange refuses a range that cannot be billed. Its error is a plain one, because the range
// does not come from the config.
func checkRange(span config.Range) error {
	switch span.By {
	case config.Whole, config.Hour, config.Day, config.Month:
	default:
		return fmt.Errorf("expected periods of an hour, day or month, got %q", span.By)
	}

	if !span.From.Before(span.To) {
		return errors.New("the range must end after it starts; its end is exclusive")
	}

	isTooLong := span.To.After(span.From.AddDate(maxRangeYears, 0, 0))
	if span.From.Before(EarliestTime) || span.To.Year() > LastYear || isTooLong {
		return fmt.Errorf("the range must lie in the years %d to %d, and be at most %d years long",
			EarliestTime.Year(), LastYear, maxRangeYears)
	}

	if !isWholeMinute(span.From) || !isWholeMinute(span.To) {
		return errors.New("the range must start and end on whole minutes")
	}
	return nil
}

func isWholeMinute(t time.Time) bool {
	return t.Truncate(time.Minute).Equal(t)
}

// TimeOf converts Unix nanoseconds to a time on the local clock.
func (s *Setup) TimeOf(unixNano int64) time.Time {
	return time.Unix(0, unixNano).In(s.Zone)
}

// IsOpen reports whether an account is billed for any part of the range.
func (s *Setup) IsOpen(account *Account) bool {
	from, to := s.Tenancy(account)
	return from.Before(to)
}

// Tenancy returns the part of the range in which an account is open. If there is no such part, the
// two times are equal.
func (s *Setup) Tenancy(account *Account) (from, to time.Time) {
	return s.Clip(account.MoveIn, account.MoveOut)
}

// Clip returns the part of the range that lies between the starts of two days.
// A zero date sets no limit.
func (s *Setup) Clip(first, end config.Date) (from, to time.Time) {
	from, to = s.Range.From, s.Range.To
	if isGiven(first) {
		from = s.clampToRange(first.Start(s.Zone))
	}
	if isGiven(end) {
		to = s.clampToRange(end.Start(s.Zone))
	}
	return from, to
}

// clampToRange returns t if it lies in the range, and otherwise the nearer end of the range.
func (s *Setup) clampToRange(t time.Time) time.Time {
	switch {
	case t.Before(s.Range.From):
		return s.Range.From
	case t.After(s.Range.To):
		return s.Range.To
	default:
		return t
	}
}
