package setup

import (
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/pricefile"
)

func TestUnitAndColumnOfAPriceFile(t *testing.T) {
	// In the first hour of March, the file has 20 in the column "low" and 50 in the column "high".
	tests := []struct {
		name       string
		keys       string
		wantPerKWh string
	}{
		{name: "kWh", keys: `price_unit = "kWh"`, wantPerKWh: "20"},
		{name: "MWh", keys: `price_unit = "mwh"`, wantPerKWh: "0.02"},
		{name: "cents", keys: `price_unit = "ct / kWh"`, wantPerKWh: "0.2"},
		{name: "pence in another column", keys: `price_unit = "p/kWh", price_column = "high"`, wantPerKWh: "0.5"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			file := chargesOf(t, `{name = "E", per = "kWh", price_file = "prices.csv", `+test.keys+"}")[0].File

			got := decimal.New(file.At(march.From.UnixNano()), -pricefile.Places)
			require.Equal(t, test.wantPerKWh, got.String())
		})
	}
}

func TestLinesShareThePricesOfOneColumn(t *testing.T) {
	charges := chargesOf(t, `
		{name = "A", per = "kWh", price_file = "prices.csv"},
		{name = "B", per = "kWh_export", price_file = "prices.csv"},
		{name = "C", per = "kWh", price_file = "prices.csv", price_unit = "MWh"}`)

	require.Same(t, charges[0].File.Prices, charges[1].File.Prices)
	require.NotSame(t, charges[0].File.Prices, charges[2].File.Prices)
	require.Equal(t, "tariff[0].line[1].price_file", charges[1].File.Key)
}

func TestMistakesWithPriceFiles(t *testing.T) {
	testMistakes(t, beforeLines, afterLines, []mistake{
		{
			name:    "a unit without a file",
			config:  `{name = "E", per = "kWh", price = 1, price_unit = "MWh"}`,
			key:     "tariff[0].line[0].price_unit",
			problem: "needs a price_file",
		},
		{
			name:    "a column without a file",
			config:  `{name = "E", per = "kWh", price = 1, price_column = 2}`,
			key:     "tariff[0].line[0].price_column",
			problem: "needs a price_file",
		},
		{
			name:    "a file for a daily charge",
			config:  `{name = "E", per = "day", price_file = "prices.csv"}`,
			key:     "tariff[0].line[0].price_file",
			problem: `does not go with per = "day"`,
		},
		{
			name:    "a file for a slice with a start",
			config:  `{name = "E", per = "kWh", price = 1, price_file = "prices.csv", above = 1}`,
			key:     "tariff[0].line[0].above",
			problem: "cannot take the prices of a file",
		},
		{
			name:    "a file for a slice with an end",
			config:  `{name = "E", per = "kWh", price = 1, price_file = "prices.csv", up_to = 1}`,
			key:     "tariff[0].line[0].up_to",
			problem: "cannot take the prices of a file",
		},
		{
			name:    "an unknown unit",
			config:  `{name = "E", per = "kWh", price = 1, price_file = "prices.csv", price_unit = "Wh"}`,
			key:     "tariff[0].line[0].price_unit",
			problem: `got "Wh"`,
		},
		{
			name:    "a file that is missing",
			config:  `{name = "E", per = "kWh", price = 1, price_file = "absent.csv"}`,
			key:     "tariff[0].line[0].price_file",
			problem: "open absent.csv",
		},
		{
			name:    "a mistake in one row",
			config:  `{name = "E", per = "kWh", price = 1, price_file = "broken.csv"}`,
			key:     "tariff[0].line[0].price_file",
			problem: "broken.csv:3: ",
		},
		{
			name:    "a mistake in the whole file",
			config:  `{name = "E", per = "kWh", price = 1, price_file = "empty.csv"}`,
			key:     "tariff[0].line[0].price_file",
			problem: "empty.csv: ",
		},
		{
			name:    "no way to read files",
			config:  `{name = "E", per = "kWh", price = 1, price_file = "prices.csv"}`,
			edit:    func(cfg *config.Config) { cfg.ReadFile = nil },
			key:     "tariff[0].line[0].price_file",
			problem: "no way to read files",
		},
	})
}
