package setup

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/price"
)

// describeCharge writes the parts of a charge that the price keys of a tariff can set.
func describeCharge(charge *price.Charge) string {
	name := charge.Name
	if charge.BandLabel != "" {
		name += ", " + charge.BandLabel
	}

	text := fmt.Sprintf("%s: %v %s", name, charge.Price, charge.Per)
	if charge.Above != nil {
		text += fmt.Sprintf(" above %v%%", charge.Above.Number)
	}
	if from := config.Date(charge.From); isGiven(from) {
		text += " from " + from.String()
	}
	if to := config.Date(charge.To); isGiven(to) {
		text += " to " + to.String()
	}
	return text
}

// tariffT has no prices yet. Keys that are appended to it belong to it.
const tariffT = `
	[[tariff]]
	name = "t"
`

func TestChargesOfATariff(t *testing.T) {
	tests := []struct {
		name string
		keys string
		want []string
	}{
		{
			name: "every price key, and a line before the tax",
			keys: `
				tax_percent = 22
				line = [{name = "Fee", per = "day", price = 7}]
				export_price = 6
				reactive_price = 5
				reactive_free_percent = 33
				demand_price = 4
				standing_charge_per_month = 3
				standing_charge_per_day = 2
				price = 1`,
			want: []string{
				"Energy: 1 kWh",
				"Standing charge: 2 day",
				"Standing charge: 3 month",
				"Peak demand: 4 kW",
				"Reactive energy: 5 kvarh above 33%",
				"Export credit: -6 kWh_export",
				"Fee: 7 day",
				"Tax: 22 percent",
			},
		},
		{
			name: "a change holds for all bands of a name, and the other hours come last",
			keys: `
				price = 1
				band = [{name = "B", days = ["sat"], price = 2}, {name = "B", days = ["sun"], price = 3}]
				change = [{from = 2024-03-11, band_prices = {b = 4}}]`,
			want: []string{
				"Energy, B: 2 kWh to 2024-03-11",
				"Energy, B: 3 kWh to 2024-03-11",
				"Energy, other hours: 1 kWh to 2024-03-11",
				"Energy, B: 4 kWh from 2024-03-11",
				"Energy, B: 4 kWh from 2024-03-11",
				"Energy, other hours: 1 kWh from 2024-03-11",
			},
		},
		{
			name: "a change of register prices",
			keys: `
				register_prices = [1, 2]
				change = [{from = 2024-03-11, register_prices = [3, 4]}]`,
			want: []string{
				"Energy, T1: 1 kWh to 2024-03-11",
				"Energy, T2: 2 kWh to 2024-03-11",
				"Energy, T1: 3 kWh from 2024-03-11",
				"Energy, T2: 4 kWh from 2024-03-11",
			},
		},
		{
			name: "a change of the energy price splits neither reactive energy nor tax",
			keys: `
				price = 1
				reactive_price = 5
				tax_percent = 10
				change = [{from = 2024-03-21, tax_percent = 0}, {from = 2024-03-11, price = 2}]`,
			want: []string{
				"Energy: 1 kWh to 2024-03-11",
				"Energy: 2 kWh from 2024-03-11 to 2024-03-21",
				"Energy: 2 kWh from 2024-03-21",
				"Reactive energy: 5 kvarh above 0% to 2024-03-21",
				"Reactive energy: 5 kvarh above 0% from 2024-03-21",
				"Tax: 10 percent to 2024-03-21",
			},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			tariff := mustCheck(t, tariffT+test.keys+oneAccount).tariffs[0]

			var got []string
			for _, charge := range tariff.Charges {
				got = append(got, describeCharge(charge))
			}
			require.Equal(t, test.want, got)
		})
	}
}

func TestMistakesInTheListOfTariffs(t *testing.T) {
	testMistakes(t, "", "", []mistake{
		{
			name:    "no name",
			config:  "tariff = [{price = 1}]",
			key:     "tariff[0].name",
			problem: "every tariff needs one",
		},
		{
			name:    "a name twice",
			config:  flatTariff + flatTariff,
			key:     "tariff[1].name",
			problem: `two tariffs are named "t"`,
		},
		{
			name:    "tariffs without accounts",
			config:  flatTariff,
			key:     "account",
			problem: "no [[account]]",
		},
		{
			name:    "an account without its tariff",
			config:  oneAccount,
			key:     "account[0].tariff",
			problem: `unknown tariff "t"`,
		},
	})
}

func TestMistakesInPriceKeys(t *testing.T) {
	testMistakes(t, tariffT, oneAccount, []mistake{
		{
			name:    "no price",
			key:     "tariff[0].price",
			problem: "needs one, or bands",
		},
		{
			name: "registers and a price",
			config: `
				register_prices = [1]
				price = 1`,
			key:     "tariff[0].register_prices",
			problem: "take the place of price and bands",
		},
		{
			name:    "no register prices",
			config:  "register_prices = []",
			key:     "tariff[0].register_prices",
			problem: "expected 1 to 4 prices, got 0",
		},
		{
			name:    "five register prices",
			config:  "register_prices = [1, 2, 3, 4, 5]",
			key:     "tariff[0].register_prices",
			problem: "expected 1 to 4 prices, got 5",
		},
		{
			name: "too high a tax",
			config: `
				price = 1
				tax_percent = 101`,
			key:     "tariff[0].tax_percent",
			problem: "expected 0 to 100",
		},
		{
			name: "a free percentage without a price",
			config: `
				price = 1
				reactive_free_percent = 33`,
			key:     "tariff[0].reactive_free_percent",
			problem: "a reactive_price beside it",
		},
		{
			name: "a negative export price",
			config: `
				price = 1
				export_price = -1`,
			key:     "tariff[0].export_price",
			problem: "without a minus sign",
		},
		{
			name: "a change of price on registers",
			config: `
				register_prices = [1]
				change = [{from = 2024-01-01, price = 2}]`,
			key:     "tariff[0].change[0].price",
			problem: "has register_prices in its place",
		},
	})
}

func TestMistakesInChanges(t *testing.T) {
	testMistakes(t, flatTariff, oneAccount, []mistake{
		{
			name:    "no date",
			config:  "change = [{price = 2}]",
			key:     "tariff[0].change[0].from",
			problem: "every change needs the date",
		},
		{
			name:    "a date twice",
			config:  "change = [{from = 2024-02-01}, {from = 2024-02-01}, {from = 2024-01-01}]",
			key:     "tariff[0].change[1].from",
			problem: "two changes hold from 2024-02-01",
		},
		{
			name:    "an unknown band",
			config:  `change = [{from = "2024-01-01", band_prices.F = 2}]`,
			key:     "tariff[0].change[0].band_prices",
			problem: `has no band "F"`,
		},
		{
			name:    "registers that the tariff lacks",
			config:  "change = [{from = 2024-01-01, register_prices = [1]}]",
			key:     "tariff[0].change[0].register_prices",
			problem: "as many as the tariff has, which is 0",
		},
		{
			name:    "a negative tax",
			config:  "change = [{from = 2024-01-01, tax_percent = -1}]",
			key:     "tariff[0].change[0].tax_percent",
			problem: "expected 0 to 100",
		},
	})
}
