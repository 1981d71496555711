package billing

import (
	"fmt"
	"regexp"
	"strconv"
)

// Holiday is a date ("2024-03-19"), a day of every year ("12-25"), or a day
// counted from Western Easter Sunday ("easter+1").
type Holiday struct {
	date   Date // with no year, it holds in every year; with no month, it follows Easter
	offset int
}

var (
	easterText = regexp.MustCompile(`^easter([-+][0-9]{1,2})?$`)
	yearlyText = regexp.MustCompile(`^[0-9]{2}-[0-9]{2}$`)
)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (h *Holiday) UnmarshalText(text []byte) error {
	const leapYear = "2000-"
	*h = Holiday{}
	name := folded(text)
	if parts := easterText.FindStringSubmatch(name); parts != nil {
		h.offset, _ = strconv.Atoi(parts[1]) // empty is 0
		return nil
	}
	yearly := yearlyText.MatchString(name)
	if yearly {
		name = leapYear + name
	}
	if h.date.UnmarshalText([]byte(name)) != nil {
		return fmt.Errorf(`expected a date such as "2024-03-19", month and day such as "12-25", or "easter+1"; got %.40q`, text)
	}
	if yearly {
		h.date.Year = 0
	}
	return nil
}
