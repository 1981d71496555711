package setup

import (
	"strings"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/price"
)

// setSlice limits a charge to the slice of each month's quantity that the tariff line's keys
// above and up_to give.
func setSlice(charge *price.Charge, line *config.Charge) *config.Error {
	above, err := parseLimit("above", line.Above, charge.Per)
	if err != nil {
		return err
	}
	upTo, err := parseLimit("up_to", line.UpTo, charge.Per)
	if err != nil {
		return err
	}
	if isAlwaysEmpty(above, upTo) {
		return invalid("above", "%s is not below up_to, which is %s", line.Above, line.UpTo)
	}

	charge.Above = above
	charge.UpTo = upTo
	return nil
}

// isAlwaysEmpty reports whether nothing can lie between two limits, whatever the account and the
// month. That can be told only if both limits have the same form.
func isAlwaysEmpty(above, upTo *price.Limit) bool {
	if above == nil || upTo == nil {
		return false
	}
	sameForm := above.PerDay == upTo.PerDay &&
		above.OfActive == upTo.OfActive &&
		above.ValueName == upTo.ValueName
	return sameForm && above.Number.GreaterThanOrEqual(upTo.Number)
}

// parseLimit reads one end of a slice: "100", "11.7/day", "33%", or the name of an account's value.
// It returns nil for empty text. The key is the one that an error is reported for.
func parseLimit(key string, text config.Text, per price.Per) (*price.Limit, *config.Error) {
	if text == "" {
		return nil, nil
	}

	limit := &price.Limit{}
	digits := normalise(string(text))
	switch {
	case strings.HasSuffix(digits, "/day"):
		limit.PerDay = true
		digits = strings.TrimSuffix(digits, "/day")
	case strings.HasSuffix(digits, "%"):
		limit.OfActive = true
		digits = strings.TrimSuffix(digits, "%")
	}

	isRate := limit.PerDay || limit.OfActive
	if isRate && per.IsPeak() {
		return nil, invalid(key, "a slice of a peak is a number or a value, not %q", text)
	}

	var number config.Number
	isNumber := number.UnmarshalText([]byte(digits)) == nil
	// Text that starts like a number is never a name, so that "1,5" is reported as a bad number.
	isName := !isRate && !startsLikeNumber(digits)

	switch {
	case isNumber && !number.IsNegative():
		limit.Number = number.Decimal
	case isName:
		limit.ValueName = valueName(string(text))
	default:
		return nil, invalid(key,
			`expected 0 or more, as in 100, "11.7/day" or "33%%", or the name of an account's value; got %.40q`, text)
	}
	return limit, nil
}

func startsLikeNumber(text string) bool {
	return strings.IndexAny(text, "+-.0123456789") == 0
}
