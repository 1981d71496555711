package setup

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/price"
)

func TestParseLimit(t *testing.T) {
	tests := []struct {
		name       string
		text       config.Text
		wantNumber string
		// want is the rest of the limit.
		want price.Limit
	}{
		{name: "a number", text: "100", wantNumber: "100"},
		{name: "a number for each day", text: "11.7 / Day", wantNumber: "11.7", want: price.Limit{PerDay: true}},
		{name: "a percentage", text: "33 %", wantNumber: "33", want: price.Limit{OfActive: true}},
		{name: "a value", text: "First Block", wantNumber: "0", want: price.Limit{ValueName: "first block"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got, err := parseLimit("above", test.text, price.KWh)

			require.Nil(t, err)
			require.Equal(t, test.wantNumber, got.Number.String())
			require.Equal(t, test.want.PerDay, got.PerDay)
			require.Equal(t, test.want.OfActive, got.OfActive)
			require.Equal(t, test.want.ValueName, got.ValueName)
		})
	}
}

func TestLimitsOfDifferentFormsAreNotCompared(t *testing.T) {
	charge := chargesOf(t, `{name = "E", per = "kWh", price = 1, above = 100, up_to = "11.7/day"}`)[0]

	require.Equal(t, "100", charge.Above.Number.String())
	require.Equal(t, "11.7", charge.UpTo.Number.String())
}

func TestAValueMayLeaveASliceEmpty(t *testing.T) {
	// The account's value "block" is 100. Another account of the tariff may have a smaller one.
	charge := chargesOf(t, `{name = "E", per = "kWh", price = 1, above = "block", up_to = 100}`)[0]

	require.Equal(t, "block", charge.Above.ValueName)
}

func TestMistakesInSlices(t *testing.T) {
	testMistakes(t, beforeLines, afterLines, []mistake{
		{
			name:    "an unknown value as the start",
			config:  `{name = "E", per = "kWh", price = 1, above = "blok"}`,
			key:     "tariff[0].line[0].above",
			problem: `unknown value "blok"`,
		},
		{
			name:    "an unknown value as the end",
			config:  `{name = "E", per = "kWh", price = 1, up_to = "blok"}`,
			key:     "tariff[0].line[0].up_to",
			problem: `unknown value "blok"`,
		},
		{
			name:    "numbers in the wrong order",
			config:  `{name = "E", per = "kWh", price = 1, above = 200, up_to = 100}`,
			key:     "tariff[0].line[0].above",
			problem: "200 is not below up_to",
		},
		{
			name:    "percentages in the wrong order",
			config:  `{name = "E", per = "kWh", price = 1, above = "75%", up_to = "33%"}`,
			key:     "tariff[0].line[0].above",
			problem: "75% is not below up_to",
		},
		{
			name:    "the same value at both ends",
			config:  `{name = "E", per = "kWh", price = 1, above = "block", up_to = "block"}`,
			key:     "tariff[0].line[0].above",
			problem: "block is not below up_to",
		},
		{
			name:    "a value beyond the end",
			config:  `{name = "E", per = "kWh", price = 1, above = "block", up_to = 50}`,
			key:     "account[0].values",
			problem: `for "a", line "E" has above, 100, beyond up_to, 50`,
		},
		{
			name:    "a decimal comma",
			config:  `{name = "E", per = "kWh", price = 1, above = "1,5"}`,
			key:     "tariff[0].line[0].above",
			problem: "expected 0 or more",
		},
		{
			name:    "a negative number",
			config:  `{name = "E", per = "kWh", price = 1, up_to = -1}`,
			key:     "tariff[0].line[0].up_to",
			problem: "expected 0 or more",
		},
		{
			name:    "a value for each day",
			config:  `{name = "E", per = "kWh", price = 1, up_to = "block/day"}`,
			key:     "tariff[0].line[0].up_to",
			problem: "expected 0 or more",
		},
		{
			name:    "a rate on a peak",
			config:  `{name = "E", per = "kW", price = 1, above = "1/day"}`,
			key:     "tariff[0].line[0].above",
			problem: "a slice of a peak",
		},
	})
}
