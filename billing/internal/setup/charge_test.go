package setup

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/internal/price"
)

// A config with tariff lines is made of beforeLines, the lines as inline tables, and afterLines.
const (
	beforeLines = tariffT + `
		band = [
			{name = "day", from = "08:00", to = "12:00"},
			{name = "day", from = "13:00", to = "20:00"},
		]
		line = [`
	afterLines = "]" + oneAccount + "values = {kW = 30, block = 100}"
)

// chargesOf returns the charges of some tariff lines that have no mistakes.
func chargesOf(t *testing.T, lines string) []*price.Charge {
	t.Helper()
	return mustCheck(t, beforeLines+lines+afterLines).tariffs[0].Charges
}

func TestKindsOfLine(t *testing.T) {
	charges := chargesOf(t, `
		{name = "Power", per = " MONTH ", price = 2.1, factor = 1.1, times = "KW", months = [3], to = 2024-03-11},
		{name = "Minimum", minimum = 20},
		{name = "Tax", percent = 22, of = ["power"]}`)

	power := charges[0]
	require.Equal(t, "Power: 2.1 month to 2024-03-11", describeCharge(power))
	require.Equal(t, "1.1", power.Factor.String())
	require.Equal(t, "kw", power.Times)
	require.True(t, power.Months.Has(time.March))
	require.False(t, power.Months.Has(time.April))

	minimum := charges[1]
	require.Equal(t, "Minimum: 20 minimum", describeCharge(minimum))
	require.Greater(t, minimum.Rank, power.Rank)

	tax := charges[2]
	require.Equal(t, "Tax: 22 percent", describeCharge(tax))
	require.Equal(t, []string{"power"}, tax.Of)
}

func TestBandsOfALine(t *testing.T) {
	tests := []struct {
		name          string
		bands         string
		wantBands     []int
		wantRegisters []int
	}{
		{name: "all bands of one name", bands: `["DAY"]`, wantBands: []int{1, 2}},
		{name: "the other hours", bands: `["other hours"]`, wantBands: []int{0}},
		{name: "a band twice", bands: `["day", "other hours", "day"]`, wantBands: []int{1, 2, 0}},
		{name: "registers", bands: `["t4", "T1"]`, wantRegisters: []int{4, 1}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			charge := chargesOf(t, `{name = "E", per = "kWh", price = 1, bands = `+test.bands+"}")[0]

			require.Equal(t, test.wantBands, charge.Bands)
			require.Equal(t, test.wantRegisters, charge.Registers)
		})
	}
}

func TestMistakesInLines(t *testing.T) {
	testMistakes(t, beforeLines, afterLines, []mistake{
		{
			name:    "no name",
			config:  `{per = "kWh", price = 1}`,
			key:     "tariff[0].line[0].name",
			problem: "every line needs one",
		},
		{
			name:    "an end before the start",
			config:  `{name = "E", per = "kWh", price = 1, from = 2024-03-02, to = 2024-03-01}`,
			key:     "tariff[0].line[0].to",
			problem: "is not after from",
		},
		{
			name:    "an unknown per",
			config:  `{name = "E", per = "year", price = 1}`,
			key:     "tariff[0].line[0].per",
			problem: "expected one of",
		},
		{
			name:    "no price for energy",
			config:  `{name = "E", per = "kWh"}`,
			key:     "tariff[0].line[0].price",
			problem: `line "E" needs one, or a price_file`,
		},
		{
			name:    "no price for a day",
			config:  `{name = "E", per = "day"}`,
			key:     "tariff[0].line[0].price",
			problem: `line "E" needs one`,
		},
		{
			name:    "a percentage with per",
			config:  `{name = "E", per = "kWh", price = 1, percent = 1}`,
			key:     "tariff[0].line[0].percent",
			problem: `it does not go with per = "kWh"`,
		},
		{
			name:    "a price on a minimum",
			config:  `{name = "M", minimum = 1, price = 1}`,
			key:     "tariff[0].line[0].price",
			problem: "it does not go with minimum",
		},
		{
			name:    "bands on a daily charge",
			config:  `{name = "E", per = "day", price = 1, bands = ["day"]}`,
			key:     "tariff[0].line[0].bands",
			problem: "does not go with",
		},
		{
			name:    "an unknown band",
			config:  `{name = "E", per = "kWh", price = 1, bands = ["dya"]}`,
			key:     "tariff[0].line[0].bands",
			problem: `unknown band "dya"; tariff "t" has ["day" "other hours"]`,
		},
		{
			name:    "no months",
			config:  `{name = "E", per = "kWh", price = 1, months = []}`,
			key:     "tariff[0].line[0].months",
			problem: "the list is empty",
		},
		{
			name:    "no bands",
			config:  `{name = "E", per = "kWh", price = 1, bands = []}`,
			key:     "tariff[0].line[0].bands",
			problem: "the list is empty",
		},
		{
			name:    "a band and a register",
			config:  `{name = "E", per = "kWh", price = 1, bands = ["day", "T1"]}`,
			key:     "tariff[0].line[0].bands",
			problem: "cannot count together",
		},
		{
			name:    "a peak on a register",
			config:  `{name = "E", per = "kW", price = 1, bands = ["T1"]}`,
			key:     "tariff[0].line[0].bands",
			problem: `unknown band "T1"`,
		},
		{
			name:    "an unknown value",
			config:  `{name = "E", per = "kWh", price = 1, times = "kva"}`,
			key:     "tariff[0].line[0].times",
			problem: `unknown value "kva"`,
		},
		{
			name:    "a percentage of nothing",
			config:  `{name = "T", percent = 1}`,
			key:     "tariff[0].line[0].percent",
			problem: "it takes no line",
		},
		{
			name:    "a percentage of an empty list",
			config:  `{name = "E", per = "kWh", price = 1}, {name = "T", percent = 1, of = []}`,
			key:     "tariff[0].line[1].of",
			problem: "it takes no line",
		},
		{
			name:    "a percentage of an unknown line",
			config:  `{name = "E", per = "kWh", price = 1}, {name = "T", percent = 1, of = ["X"]}`,
			key:     "tariff[0].line[1].of",
			problem: `unknown line "X"; those before it are ["E"]`,
		},
		{
			name:    "a percentage of a later line",
			config:  `{name = "T", percent = 1, of = ["E"]}, {name = "E", per = "kWh", price = 1}`,
			key:     "tariff[0].line[0].of",
			problem: `"E" is a later line`,
		},
	})
}
