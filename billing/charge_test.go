package billing_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

// The tests in this file price usage by a tariff's [[tariff.line]] tables.

// configWithLines returns a config whose one tariff has the given lines, as inline tables, and a
// band "day" from 08:00 to 20:00. Its one account has the values kW = 30 and block = 100.
func configWithLines(lines string) string {
	const tariff = `
		[[tariff]]
		name = "t"
		band = [{name = "day", from = "08:00", to = "20:00"}]
	`
	return tariff + "line = [" + lines + "]" + oneAccount + "values = {kW = 30, block = 100}"
}

func TestLines(t *testing.T) {
	// The band "day" has 372 hours in March, and 360 in April.
	history := billing.Memory{
		series("m", importField):         steady(1),
		series("m", importField+"_t1"):   steady(0.6),
		series("m", importField+"_t2"):   steady(0.4),
		series("m", exportField):         steady(0.2),
		series("m", reactiveField):       steady(0.8),
		series("m", reactiveField+"_t1"): steady(0.4),
		series("m", reactiveExportField): steady(0.04),
	}
	marchAndApril := between("2024-03-01", "2024-05-01")

	tests := []struct {
		name  string
		lines string
		span  billing.Range
		want  []string
	}{
		{
			name: "bands, a factor and a value",
			lines: `
				{name = "Day", per = "kWh", bands = ["DAY"], price = 0.3, factor = 1.1},
				{name = "Night", per = "kwh", bands = ["other hours"], price = -0.1},
				{name = "Power", per = "month", times = "kw", price = 2.1},
				{name = "Fee", per = "day", price = 0.5}`,
			span: marchAndApril,
			want: []string{
				"Day: 805.2 x 0.3 = 241.56",
				"Night: 731 x -0.1 = -73.1",
				"Power: 30 x 2.1 = 63",
				"Power: 30 x 2.1 = 63",
				"Fee: 61 x 0.5 = 30.5",
				"total 324.96",
			},
		},
		{
			name: "slices by month and by day",
			lines: `
				{name = "First", per = "kWh", up_to = "block", price = 0.1},
				{name = "Second", per = "kWh", above = 100, up_to = "11.7/day", price = 0.2},
				{name = "Third", per = "kWh", above = "11.7 / day", price = 0.3}`,
			span: marchAndApril,
			want: []string{
				"First: 100 x 0.1 = 10",
				"First: 100 x 0.1 = 10",
				"Second: 262.7 x 0.2 = 52.54",
				"Second: 251 x 0.2 = 50.2",
				"Third: 380.3 x 0.3 = 114.09",
				"Third: 369 x 0.3 = 110.7",
				"total 347.53",
			},
		},
		{
			name: "a slice whose price changes in the month",
			lines: `
				{name = "Old", per = "kWh", above = 310, price = 1, to = 2024-03-11},
				{name = "New", per = "kWh", above = 310, price = 2, from = 2024-03-11}`,
			span: march,
			want: []string{
				"Old: 140 x 1 = 140", // 240 - 100
				"New: 293 x 2 = 586", // 503 - 210
				"total 726",
			},
		},
		{
			name: "seasons",
			lines: `
				{name = "Winter", per = "kWh", months = [3, "may"], price = 1},
				{name = "Summer", per = "kWh", months = ["Apr"], price = 2},
				{name = "Never", per = "kWh", months = [12], price = 2}`,
			span: between("2024-03-01", "2024-05-02"),
			want: []string{
				"Winter: 767 x 1 = 767",
				"Summer: 720 x 2 = 1440",
				"total 2207",
			},
		},
		{
			name: "reactive energy and export",
			lines: `
				{name = "E", per = "kWh", price = 0},
				{name = "Low", per = "kvarh", bands = ["day"], above = "33%", up_to = "75%", price = 0.1},
				{name = "High", per = "kvarh", bands = ["day"], above = "75%", price = 1},
				{name = "Fed", per = "kvarh_export", price = 1},
				{name = "Sold", per = "kWh_export", price = -0.1}`,
			span: march,
			want: []string{
				"E: 743 x 0 = 0",
				"Low: 156.24 x 0.1 = 15.62",
				"High: 18.6 x 1 = 18.6",
				"Fed: 29.72 x 1 = 29.72",
				"Sold: 148.6 x -0.1 = -14.86",
				"total 49.08",
			},
		},
		{
			name: "the meter's registers",
			lines: `
				{name = "One", per = "kWh", bands = ["T1"], price = 1},
				{name = "Two", per = "kWh", bands = ["t2"], price = 2},
				{name = "Reactive", per = "kvarh", bands = ["T1"], above = "50%", price = 1}`,
			span: march,
			want: []string{
				"One: 445.8 x 1 = 445.8",
				"Two: 297.2 x 2 = 594.4",
				"Reactive: 74.3 x 1 = 74.3",
				"total 1114.5",
			},
		},
		{
			name: "apparent power",
			lines: `
				{name = "E", per = "kWh", price = 0},
				{name = "S", per = "kVA", above = 1, price = 31, from = 2024-03-22}`,
			span: march,
			want: []string{
				"E: 743 x 0 = 0",
				"S: 0.281 x 31 x 10/31 = 2.81", // The square root of 1.64, less 1
				"total 2.81",
			},
		},
		{
			name: "compound tax",
			lines: `
				{name = "Energy", per = "kWh", price = 0.1},
				{name = "Rent", per = "month", price = 10},
				{name = "Excise", percent = 5.11, of = ["energy"]},
				{name = "VAT", percent = 21}`,
			span: march,
			want: []string{
				"Energy: 743 x 0.1 = 74.3",
				"Rent: 1 x 10 = 10",
				"Excise: 74.3 x 0.0511 = 3.8",
				"VAT: 88.1 x 0.21 = 18.5",
				"total 106.6",
			},
		},
		{
			name: "a tax that changes under another",
			lines: `
				{name = "Energy", per = "kWh", price = 1},
				{name = "Excise", percent = 10},
				{name = "VAT", percent = 10, to = 2024-03-11, of = ["Excise"]}`,
			span: march,
			want: []string{
				"Energy: 240 x 1 = 240",
				"Energy: 503 x 1 = 503",
				"Excise: 240 x 0.1 = 24",
				"Excise: 503 x 0.1 = 50.3",
				"VAT: 24 x 0.1 = 2.4",
				"total 819.7",
			},
		},
		{
			name: "a minimum for each month",
			lines: `
				{name = "Energy", per = "kWh", price = 0.1},
				{name = "Minimum", minimum = 73},
				{name = "VAT", percent = 10}`,
			span: between("2024-03-01", "2024-05-11"),
			want: []string{
				"Energy: 743 x 0.1 = 74.3",
				"Energy: 720 x 0.1 = 72",
				"Energy: 240 x 0.1 = 24", // May's minimum is 73 x 10/31, which is 23.55.
				"Minimum: 1 x 1 = 1",
				"VAT: 171.3 x 0.1 = 17.13",
				"total 188.43",
			},
		},
		{
			name: "a price for each quarter hour",
			lines: `
				{name = "Energy", per = "kWh", price_file = "quarters.csv", price_unit = "MWh", price = 0.01, factor = 2}`,
			span: marchAndApril,
			want: []string{
				// A day costs 1.56, and the hour that the clock skips would have cost -0.03.
				// So the amount is (61 x 1.56 + 0.03 + 1463 x 0.01) x 2.
				"Energy: 2926 x 0.075065 = 219.64",
				"total 219.64",
			},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			statement := billFirst(t, configWithLines(test.lines), test.span, history)

			require.Equal(t, test.want, linesOf(statement))
			require.Empty(t, statement.Notes)
			requireLinesCanBeRedone(t, statement)
		})
	}
}

func TestBillsForPartsOfAMonthShareItsBlock(t *testing.T) {
	// April has 30 days, so 300 kWh a month are 10 kWh a day. The load is 48 kWh a day.
	const blocks = `
		{name = "Low", per = "kWh", up_to = 300, price = 0.1},
		{name = "High", per = "kWh", above = 300, price = 0.5}`
	firstHalf := between("2024-04-01", "2024-04-15")
	secondHalf := between("2024-04-15", "2024-05-01")
	history := billing.Memory{series("m", importField): steady(2)}

	tests := []struct {
		name  string
		lines string
		// keys are added to the account.
		keys string
		span billing.Range
		want []string
	}{
		{
			name: "the first half", lines: blocks, span: firstHalf,
			want: []string{"Low: 140 x 0.1 = 14", "High: 532 x 0.5 = 266", "total 280"},
		},
		{
			name: "the second half, which makes 600 with the first", lines: blocks, span: secondHalf,
			want: []string{"Low: 160 x 0.1 = 16", "High: 608 x 0.5 = 304", "total 320"},
		},
		{
			name: "a month that only a move cuts", lines: blocks, keys: "move_in = 2024-04-15", span: april,
			want: []string{"Low: 300 x 0.1 = 30", "High: 468 x 0.5 = 234", "total 264"},
		},
		{
			name: "a move in a half", lines: blocks, keys: "move_in = 2024-04-10", span: firstHalf,
			want: []string{"Low: 140 x 0.1 = 14", "High: 100 x 0.5 = 50", "total 64"},
		},
		{
			name:  "a charge for two of the account's five days in a half",
			lines: `{name = "Low", per = "kWh", up_to = 300, price = 1, from = 2024-04-13}`,
			keys:  "move_in = 2024-04-10", span: firstHalf,
			want: []string{"Low: 56 x 1 = 56", "total 56"},
		},
		{
			name:  "a value of the account",
			lines: `{name = "Low", per = "kWh", up_to = "block", price = 1}`, span: between("2024-04-01", "2024-04-04"),
			want: []string{"Low: 10 x 1 = 10", "total 10"},
		},
		{
			name:  "a limit on power",
			lines: `{name = "Peak", per = "kW", above = 1.5, price = 30}`, span: firstHalf,
			want: []string{"Peak: 0.5 x 30 x 14/30 = 7", "total 7"},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			config := configWithLines(test.lines) + "\n" + test.keys
			require.Equal(t, test.want, linesOf(billFirst(t, config, test.span, history)))
		})
	}
}

func TestLinesComeBetweenThePriceKeysAndTheirTax(t *testing.T) {
	const tariff = `
		[[tariff]]
		name = "t"
		price = 1
		standing_charge_per_month = 7
		tax_percent = 10
		line = [{name = "Discount", percent = -10, of = ["Energy"]}]`

	statement := billFirst(t, tariff+oneAccount, march, oneMeter(steady(1)))

	want := []string{
		"Energy: 743 x 1 = 743",
		"Standing charge: 1 x 7 = 7",
		"Discount: 743 x -0.1 = -74.3",
		"Tax 10%: 675.7 x 0.1 = 67.57",
		"total 743.27",
	}
	require.Equal(t, want, linesOf(statement))
}

func TestPeakInABand(t *testing.T) {
	config := configWithLines(`
		{name = "E", per = "kWh", price = 0},
		{name = "P", per = "kW", bands = ["day"], price = 1}`)
	// The higher of the two peaks is at night, outside the band.
	load := func(now time.Time) float64 {
		switch {
		case now.Day() == 12 && now.Hour() == 3:
			return 17
		case now.Day() == 12 && now.Hour() == 15:
			return 5
		default:
			return 1
		}
	}

	statement := billFirst(t, config, march, oneMeter(metered(load)))

	require.Equal(t, "P: 5 x 1 = 5", linesOf(statement)[1])
	require.Equal(t, at("2024-03-12 15:00"), statement.Lines[1].Basis.PeakAt)
}

func TestHoursThatNoLinePrices(t *testing.T) {
	config := configWithLines(`{name = "Day", per = "kWh", bands = ["day"], price = 1}`)

	report := billAll(t, config, march, oneMeter(steady(1)))

	require.Len(t, report.Warnings, 1)
	require.Contains(t, report.Warnings[0], "371 kWh were used in hours that no line of the tariff prices")
}

const priceFileLine = `{name = "E", per = "kWh", price_file = "quarters.csv", price_unit = "MWh"}`

func TestGapAcrossSeveralPricesIsEstimated(t *testing.T) {
	samples := withGap(steady(1), "2024-03-12 09:00", "2024-03-12 12:00")

	statement := billFirst(t, configWithLines(priceFileLine), march, oneMeter(samples))

	require.True(t, statement.Estimated)
}

func TestPriceFileThatEndsTooEarly(t *testing.T) {
	job := newJob(t, configWithLines(priceFileLine), between("2024-04-01", "2024-05-02"))

	_, err := job.Run(t.Context(), oneMeter(steady(1)))

	requireConfigError(t, err, "tariff[0].line[0].price_file",
		"quarters.csv has no price for 2024-05-01 00:00 +02:00: its rows end before that")
}
