package billing_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

func lines(s billing.Statement) (texts []string) {
	for _, l := range s.Lines {
		share := ""
		if l.MonthDays != 0 {
			share = fmt.Sprintf(" x %d/%d", l.Days, l.MonthDays)
		}
		texts = append(texts, fmt.Sprintf("%s: %v x %v%s = %v", l.Description, l.Quantity, l.Price, share, l.Amount))
	}
	return append(texts, "total "+text(s.Total))
}

const oneAccount = "\n[[account]]\nname = 'a'\ntariff = 't'\nmeters = ['m']\n"

func TestCharges(t *testing.T) {
	// March 2024 has 743 hours, 21 weekdays, 5 Fridays and 5 Saturdays. The clock skips 02:00 on Sunday the 31st.
	history := only(steady(1))
	history[billing.Series{Meter: "m", Field: "reactive_energy_import"}] = steady(0.5)
	history[billing.Series{Meter: "m", Field: "active_energy_export"}] = steady(0.2)
	history[billing.Series{Meter: "m", Field: energy + "_t1"}] = steady(0.6)
	history[billing.Series{Meter: "m", Field: energy + "_t2"}] = steady(0.4)
	for name, x := range map[string]struct {
		tariff, account string
		want            []string
	}{
		"a weekday band": {
			`price = 0.25
			band = [{name = "F1", days = ["Mon", "tue", "wed", "thu", "friday"], from = "08:00", to = "19:00", price = 0.40}]`, "",
			[]string{"Energy, F1: 231 x 0.4 = 92.4", "Energy, other hours: 512 x 0.25 = 128", "total 220.4"}, // 21 x 11 hours
		},
		"over midnight, by the day on which it starts": {
			`price = 0
			band = [{name = "N", days = ["sat"], from = "22:00", to = "06:00", price = 1}]`, "",
			[]string{"Energy, N: 39 x 1 = 39", "Energy, other hours: 704 x 0 = 0", "total 39"}, // 5 x 8 hours, less the skipped one
		},
		"holidays": {
			`price = 0
			holidays = ["03-08", "2024-03-15", "2023-03-22", "easter-2"]
			band = [{name = "Fri", days = ["fri"], price = 1}, {name = "H", days = ["holiday"], price = 2}]`, "",
			[]string{"Energy, Fri: 48 x 1 = 48", "Energy, H: 72 x 2 = 144", "Energy, other hours: 623 x 0 = 0", "total 192"}, // Good Friday is the 29th
		},
		"a change of price and tax": {
			`price = 0.10
			standing_charge_per_day = 1
			tax_percent = 10
			change = [{from = "2024-03-21", tax_percent = 20}, {from = "2024-03-11", price = 0.30}]`, "",
			[]string{
				"Energy: 240 x 0.1 = 24", "Energy: 240 x 0.3 = 72", "Energy: 263 x 0.3 = 78.9", "Standing charge: 20 x 1 = 20", "Standing charge: 11 x 1 = 11",
				"Tax 10%: 116 x 0.1 = 11.6", "Tax 20%: 89.9 x 0.2 = 17.98", "total 235.48",
			},
		},
		"a change of one band": {
			`price = 0.10
			band = [{name = "noon", from = "12:00", to = "13:00", price = 1}]
			change = [{from = "2024-03-11", band_prices = {noon = 2}}]`, "",
			[]string{"Energy, noon: 10 x 1 = 10", "Energy, other hours: 712 x 0.1 = 71.2", "Energy, noon: 21 x 2 = 42", "total 123.2"},
		},
		"the meter's registers": {
			"register_prices = [0.5, 0.25]", "",
			[]string{"Energy, T1: 445.8 x 0.5 = 222.9", "Energy, T2: 297.2 x 0.25 = 74.3", "total 297.2"},
		},
		"reactive energy and export": {
			"price = 0\nreactive_price = 0.1\nreactive_free_percent = 33\nexport_price = 0.05", "",
			[]string{"Energy: 743 x 0 = 0", "Reactive energy above 33% of the active: 126.31 x 0.1 = 12.63", "Export credit: 148.6 x -0.05 = -7.43", "total 5.2"}, // 371.5 - 245.19
		},
		"each line is rounded once": {
			"price = 0.005\nstanding_charge_per_day = 0.005\ntax_percent = 22", "",
			[]string{"Energy: 743 x 0.005 = 3.72", "Standing charge: 31 x 0.005 = 0.16", "Tax 22%: 3.88 x 0.22 = 0.85", "total 4.73"}, // 3.715 and 0.155
		},
		"moving in and out": {
			"price = 1\nstanding_charge_per_month = 10", "move_in = '2024-03-05'\nmove_out = '2024-03-15'",
			[]string{"Energy: 240 x 1 = 240", "Standing charge: 1 x 10 x 10/31 = 3.23", "total 243.23"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := run(t, "[[tariff]]\nname = 't'\n"+x.tariff+oneAccount+x.account, march, history)[0]
			require.Equal(t, x.want, lines(s))
			require.Empty(t, s.Notes)
		})
	}
}

func burst(when string, kW float64) []billing.Sample {
	start := at(when)
	return load(func(t time.Time) float64 {
		if t.Equal(start) {
			return kW
		}
		return 1
	})
}

func TestPeakDemandIsCoincidentAndMonthly(t *testing.T) {
	history := billing.Memory{{Meter: "m", Field: energy}: burst("2024-03-05 10:15", 40), {Meter: "n", Field: energy}: burst("2024-03-06 11:00", 30)}
	s := run(t, `tariff = [{name = "t", price = 0, demand_price = 3}]
		account = [{name = "a", tariff = "t", meters = ["m", "n"]}]`, between("2024-03-01", "2024-04-16", billing.Month), history)[0]
	require.Equal(t, []string{"Peak demand, 2024-03-05 10:15: 41 x 3 = 123", "Peak demand, 2024-04-01 00:00: 2 x 3 x 15/30 = 3", "total 126"}, lines(s)[1:])
}

func TestAccounts(t *testing.T) {
	history := billing.Memory{
		{Meter: "main", Field: energy}: steady(10), {Meter: "sub", Field: energy}: steady(3), {Meter: "stairs", Field: energy}: steady(1),
		{Meter: "cd", Field: "counter_2"}: steady(0.04),
	}
	statements := run(t, `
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
		subtract = ["absent"]`, march, history)
	require.Len(t, statements, 3)
	// 743 x (3 + 0.125) kWh and 743 x 0.04 m3; then 743 x (10 - 3 - 1) kWh.
	require.Equal(t, []string{"Energy: 2321.875 x 1 = 2321.88", "Water: 29.72 x 2 = 59.44", "Water, tax 10%: 59.44 x 0.1 = 5.94", "total 2387.26"}, lines(statements[0]))
	require.Equal(t, []string{"Energy: 4458 x 1 = 4458", "total 4458"}, lines(statements[1]))
	require.Equal(t, []string{"total unknown"}, lines(statements[2]))
	require.True(t, statements[2].NoData)
	require.Nil(t, statements[2].Periods[0].Energy)
}

func TestConfigErrors(t *testing.T) {
	const priced = "[[tariff]]\nname = 't'\nprice = 1\n"
	for config, want := range map[string]string{
		"timezone = 'Europe/Roma'": `timezone: unknown zone "Europe/Roma"`,
		priced + `band = [{name = "A", from = "08:00", to = "12:00", price = 1}, {name = "B", days = ["tue"], from = "11:59", to = "13:00", price = 1}]`:   `tariff[0].band[1].from: band "B" overlaps band "A" on tuesday at 11:59`,
		priced + `band = [{name = "A", days = ["sat"], from = "22:00", to = "06:00", price = 1}, {name = "B", days = ["sun"], from = "05:00", price = 1}]`: `overlaps band "A" on sunday at 05:00`,
		priced + `band = [{name = "A", days = ["lun"], price = 1}]`:                                                                                        `tariff[0].band[0].days: expected mon`,
		priced + `band = [{name = "A"}]`:                               `band "A" needs one`,
		priced + `change = [{price = 2}]`:                              "tariff[0].change[0].from",
		priced + `change = [{from = "2024-01-01", band_prices.F = 2}]`: `has no band "F"`,
		priced + priced: "tariff[1].name: two tariffs",
		priced:          "no [[account]]",
		"tariff = [{name = 't', band = [{name = 'A', to = '23:00', price = 1}]}]": "no band holds on sunday at 23:00",
		oneAccount:                                                              `account[0].tariff: unknown tariff "t"`,
		priced + oneAccount + oneAccount:                                        "two accounts",
		priced + oneAccount + "subtract = ['m']":                                "account[0].subtract",
		priced + oneAccount + "shares = {n = 101}":                              "up to 100",
		priced + oneAccount + "counter = [{meter = 'cd', number = 17}]":         "account[0].counter[0].number",
		priced + oneAccount + "move_in = '2024-02-01'\nmove_out = '2024-01-01'": "not after move_in",
		priced + oneAccount + "[[meter]]\nname = 'n'":                           `unknown meter "n"`,
	} {
		_, err := newJob(t, config, march)
		requireConfigError(t, err, want)
	}
}
