package bill

import (
	"encoding/json"
	"fmt"
	"regexp"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
)

// figure is a decimal number in the JSON form. It is a string, so that no reader rounds it. The
// empty figure stands for a number that is not known, and is written as null.
type figure string

// quantityFigure returns the figure of a measured quantity, which may be nil.
func quantityFigure(quantity *decimal.Decimal) figure {
	return figure(FormatQuantity(quantity))
}

// unpaddedFigure returns a figure with no trailing zeros, as for a factor. The value may be nil.
func unpaddedFigure(value *decimal.Decimal) figure {
	return figure(formatExact(value, 0))
}

// MarshalJSON writes a string, or null for the empty figure.
func (f figure) MarshalJSON() ([]byte, error) {
	if f == "" {
		return []byte("null"), nil
	}
	return json.Marshal(string(f))
}

var plainFigure = regexp.MustCompile(`^-?[0-9]+(\.[0-9]+)?$`)

// UnmarshalText accepts only plain digits, with an optional sign and fraction.
func (f *figure) UnmarshalText(text []byte) error {
	if !plainFigure.Match(text) {
		return fmt.Errorf("expected a number, got %.40q", text)
	}
	*f = figure(text)
	return nil
}

// value returns the number, or zero for the empty figure.
func (f figure) value() decimal.Decimal {
	// UnmarshalText has checked the digits, so only the empty figure fails, and that gives zero.
	number, _ := decimal.NewFromString(string(f))
	return number
}

// valueOrNil returns the number, or nil for the empty figure.
func (f figure) valueOrNil() *decimal.Decimal {
	if f == "" {
		return nil
	}
	return new(f.value())
}

// date is a day in the JSON form. It is read by the UnmarshalText of the embedded date.
type date struct{ billing.Date }

// MarshalText writes the day as 2024-03-01.
func (d date) MarshalText() ([]byte, error) {
	return []byte(d.String()), nil
}

// convertAll converts each item of a list. It never returns nil, which JSON would write as null.
func convertAll[From, To any](list []From, convert func(From) To) []To {
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}

// neverNil returns an empty list in place of nil, which JSON would write as null.
func neverNil(texts []string) []string {
	if texts == nil {
		return []string{}
	}
	return texts
}
