package config

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/internal/calendar"
)

func TestHoliday(t *testing.T) {
	// Easter Sunday is 31 March in 2024, and 20 April in 2025.
	tests := []struct {
		name     string
		text     string
		fallsOn  string
		otherDay string
	}{
		{name: "a single date", text: "2024-03-19", fallsOn: "2024-03-19", otherDay: "2025-03-19"},
		{name: "a day of every year", text: "12-25", fallsOn: "2031-12-25", otherDay: "2031-12-26"},
		{name: "the leap day", text: "02-29", fallsOn: "2024-02-29", otherDay: "2025-03-01"},
		{name: "Easter Sunday", text: "easter", fallsOn: "2024-03-31", otherDay: "2025-03-31"},
		{name: "after Easter", text: "Easter + 1", fallsOn: "2025-04-21", otherDay: "2025-04-20"},
		{name: "before Easter", text: "easter-2", fallsOn: "2024-03-29", otherDay: "2024-04-02"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			holiday := calendar.Holiday(parse[Holiday](t, test.text))

			require.True(t, holiday.FallsOn(calendar.Date(parse[Date](t, test.fallsOn))))
			require.False(t, holiday.FallsOn(calendar.Date(parse[Date](t, test.otherDay))))
		})
	}

	requireRefused[Holiday](t, "a date such as", "", "christmas", "25-12", "02-30", "easter+100")
}
