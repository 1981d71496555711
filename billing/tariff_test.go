package billing_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

// The tests in this file price usage by a tariff's price keys, such as price and demand_price.

func TestPriceKeys(t *testing.T) {
	// March 2024 has 21 weekdays, 5 Fridays and 5 Saturdays.
	history := billing.Memory{
		series("m", importField):       steady(1),
		series("m", importField+"_t1"): steady(0.6),
		series("m", importField+"_t2"): steady(0.4),
		series("m", reactiveField):     steady(0.5),
		series("m", exportField):       steady(0.2),
	}
	tests := []struct {
		name        string
		tariffKeys  string
		accountKeys string
		want        []string
	}{
		{
			name: "a weekday band",
			tariffKeys: `
				price = 0.25
				[[tariff.band]]
				name = "F1"
				days = ["Mon", "tue", "wed", "thu", "friday"]
				from = "08:00"
				to = "19:00"
				price = 0.40`,
			want: []string{
				"Energy, F1: 231 x 0.4 = 92.4", // 21 x 11 hours
				"Energy, other hours: 512 x 0.25 = 128",
				"total 220.4",
			},
		},
		{
			name: "a band over midnight belongs to the day on which it starts",
			tariffKeys: `
				price = 0
				band = [{name = "N", days = ["sat"], from = "22:00", to = "06:00", price = 1}]`,
			want: []string{
				"Energy, N: 39 x 1 = 39", // 5 x 8 hours, less the one that the clock skips
				"Energy, other hours: 704 x 0 = 0",
				"total 39",
			},
		},
		{
			name: "holidays",
			tariffKeys: `
				price = 0
				holidays = ["03-08", "2024-03-15", "2023-03-22", "easter-2"]
				band = [{name = "Fri", days = ["fri"], price = 1}, {name = "H", days = ["holiday"], price = 2}]`,
			want: []string{
				"Energy, Fri: 48 x 1 = 48",
				"Energy, H: 72 x 2 = 144", // The 8th, the 15th, and Good Friday on the 29th
				"Energy, other hours: 623 x 0 = 0",
				"total 192",
			},
		},
		{
			name: "a change of price and tax",
			tariffKeys: `
				price = 0.10
				standing_charge_per_day = 1
				tax_percent = 10
				change = [{from = "2024-03-21", tax_percent = 20}, {from = "2024-03-11", price = 0.30}]`,
			want: []string{
				"Energy: 240 x 0.1 = 24",
				"Energy: 240 x 0.3 = 72",
				"Energy: 263 x 0.3 = 78.9",
				"Standing charge: 20 x 1 = 20",
				"Standing charge: 11 x 1 = 11",
				"Tax 10%: 116 x 0.1 = 11.6",
				"Tax 20%: 89.9 x 0.2 = 17.98",
				"total 235.48",
			},
		},
		{
			name: "a change of one band",
			tariffKeys: `
				price = 0.10
				band = [{name = "noon", from = "12:00", to = "13:00", price = 1}]
				change = [{from = "2024-03-11", band_prices = {noon = 2}}]`,
			want: []string{
				"Energy, noon: 10 x 1 = 10",
				"Energy, other hours: 712 x 0.1 = 71.2",
				"Energy, noon: 21 x 2 = 42",
				"total 123.2",
			},
		},
		{
			name:       "the meter's registers",
			tariffKeys: "register_prices = [0.5, 0.25]",
			want: []string{
				"Energy, T1: 445.8 x 0.5 = 222.9",
				"Energy, T2: 297.2 x 0.25 = 74.3",
				"total 297.2",
			},
		},
		{
			name: "reactive energy and export",
			tariffKeys: `
				price = 0
				reactive_price = 0.1
				reactive_free_percent = 33
				export_price = 0.05`,
			want: []string{
				"Energy: 743 x 0 = 0",
				"Reactive energy above 33% of the active: 126.31 x 0.1 = 12.63", // 371.5 - 245.19
				"Export credit: 148.6 x -0.05 = -7.43",
				"total 5.2",
			},
		},
		{
			name: "each line is rounded once",
			tariffKeys: `
				price = 0.005
				standing_charge_per_day = 0.005
				tax_percent = 22`,
			want: []string{
				"Energy: 743 x 0.005 = 3.72",         // 3.715
				"Standing charge: 31 x 0.005 = 0.16", // 0.155
				"Tax 22%: 3.88 x 0.22 = 0.85",
				"total 4.73",
			},
		},
		{
			name: "moving in and out",
			tariffKeys: `
				price = 1
				standing_charge_per_month = 10`,
			accountKeys: `
				move_in = "2024-03-05"
				move_out = "2024-03-15"`,
			want: []string{
				"Energy: 240 x 1 = 240",
				"Standing charge: 1 x 10 x 10/31 = 3.23",
				"total 243.23",
			},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			config := "[[tariff]]\nname = 't'\n" + test.tariffKeys + oneAccount + test.accountKeys

			statement := billFirst(t, config, march, history)

			require.Equal(t, test.want, linesOf(statement))
			require.Empty(t, statement.Notes)
		})
	}
}

func TestPeakDemandIsCoincidentAndMonthly(t *testing.T) {
	const config = `
		tariff = [{name = "t", price = 0, demand_price = 3}]
		account = [{name = "a", tariff = "t", meters = ["m", "n"]}]`
	history := billing.Memory{
		series("m", importField): burst("2024-03-05 10:15", 40),
		series("n", importField): burst("2024-03-06 11:00", 30),
	}
	span := dividedBy(billing.Month, between("2024-03-01", "2024-04-16"))

	statement := billFirst(t, config, span, history)

	want := []string{
		"Peak demand, 2024-03-05 10:15: 41 x 3 = 123",
		"Peak demand, 2024-04-01 00:00: 2 x 3 x 15/30 = 3",
		"total 126",
	}
	require.Equal(t, want, linesOf(statement)[1:])
}

func TestFreeReactiveEnergyIsThatOfTheWholeMonth(t *testing.T) {
	const tariff = `
		[[tariff]]
		name = "t"
		price = 0
		reactive_price = 1
		reactive_free_percent = 33
		change = [{from = "2024-03-16", price = 0}]`
	// The 216 kvarh before the change are 60% of the energy until then. But March as a whole has
	// 245.19 kvarh free.
	history := oneMeter(steady(1))
	history[series("m", reactiveField)] = withFreeze(steady(0.6), "2024-03-16", afterLog)

	statement := billFirst(t, tariff+oneAccount, march, history)

	require.Equal(t, "0", figure(statement.Total))
}

func TestSubmeterWithoutExportKeepsTheCredit(t *testing.T) {
	const config = `tariff = [{name = "t", price = 0, export_price = 0.1}]` + oneAccount + `subtract = ["sub"]`
	history := building(map[string]float64{"m": 2, "sub": 1})
	history[series("m", exportField)] = steady(1)

	statement := billFirst(t, config, march, history)

	require.Equal(t, "-74.3", figure(statement.Total))
}

func TestAccounts(t *testing.T) {
	const config = `
		tariff = [{name = "t", price = 1}, {name = "water", price = 2, tax_percent = 10}]

		[[account]]
		name = "tenant"
		tariff = "t"
		meters = ["sub"]
		shares = {stairs = 12.5}
		counter = [{name = "Water", meter = "cd", number = 2, unit = "m3", tariff = "water"}]

		[[account]]
		name = "landlord"
		tariff = "t"
		meters = ["main"]
		subtract = ["sub", "stairs"]

		[[account]]
		name = "gone"
		meters = ["sub"]
		move_out = "2024-03-01"

		[[account]]
		name = "submeter missing"
		tariff = "t"
		meters = ["main"]
		subtract = ["absent"]`
	history := building(map[string]float64{"main": 10, "sub": 3, "stairs": 1})
	history[series("cd", "counter_2")] = steady(0.04)

	statements := billAll(t, config, march, history).Statements
	require.Len(t, statements, 3, "the account that has moved out gets no statement")

	tenant := statements[0]
	wantTenant := []string{
		"Energy: 2321.875 x 1 = 2321.88", // 743 x (3 + 0.125) kWh
		"Water: 29.72 x 2 = 59.44",       // 743 x 0.04 m3
		"Water, tax 10%: 59.44 x 0.1 = 5.94",
		"total 2387.26",
	}
	require.Equal(t, wantTenant, linesOf(tenant))

	landlord := statements[1]
	wantLandlord := []string{
		"Energy: 4458 x 1 = 4458", // 743 x (10 - 3 - 1) kWh
		"total 4458",
	}
	require.Equal(t, wantLandlord, linesOf(landlord))

	submeterMissing := statements[2]
	require.Equal(t, []string{"total unknown"}, linesOf(submeterMissing))
	require.True(t, submeterMissing.NoData)
	require.Nil(t, submeterMissing.Periods[0].Energy)
}
