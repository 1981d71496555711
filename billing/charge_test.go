package billing_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

const (
	linesOf = "[[tariff]]\nname = 't'\nband = [{name = 'day', from = '08:00', to = '20:00'}]\nline = [\n"
	valued  = "]" + oneAccount + "values = {kW = 30, block = 100}\n"
)

func TestLines(t *testing.T) {
	// March has 743 hours, of which 372 are by day; April has 720 and 360.
	history := only(steady(1))
	for field, kW := range map[string]float64{
		"reactive_energy_import": 0.8, "reactive_energy_export": 0.04, "active_energy_export": 0.2, energy + "_t1": 0.6, energy + "_t2": 0.4, "reactive_energy_import_t1": 0.4,
	} {
		history[billing.Series{Meter: "m", Field: field}] = steady(kW)
	}
	twoMonths := between("2024-03-01", "2024-05-01", billing.Whole)
	for name, x := range map[string]struct {
		lines string
		span  billing.Range
		want  []string
	}{
		"bands, a factor and a value": {`
			{name = "Day", per = "kWh", bands = ["DAY"], price = 0.3, factor = 1.1},
			{name = "Night", per = "kwh", bands = ["other hours"], price = -0.1},
			{name = "Power", per = "month", times = "kw", price = 2.1},
			{name = "Fee", per = "day", price = 0.5}`, twoMonths,
			[]string{"Day: 805.2 x 0.3 = 241.56", "Night: 731 x -0.1 = -73.1", "Power: 30 x 2.1 = 63", "Power: 30 x 2.1 = 63", "Fee: 61 x 0.5 = 30.5", "total 324.96"},
		},
		"blocks by month and by day": {`
			{name = "First", per = "kWh", up_to = "block", price = 0.1},
			{name = "Second", per = "kWh", above = 100, up_to = "11.7/day", price = 0.2},
			{name = "Third", per = "kWh", above = "11.7 / day", price = 0.3}`, twoMonths,
			[]string{
				"First: 100 x 0.1 = 10", "First: 100 x 0.1 = 10", "Second: 262.7 x 0.2 = 52.54", "Second: 251 x 0.2 = 50.2",
				"Third: 380.3 x 0.3 = 114.09", "Third: 369 x 0.3 = 110.7", "total 347.53",
			},
		},
		"a block whose price changes in the month": {`
			{name = "Old", per = "kWh", above = 310, price = 1, to = 2024-03-11},
			{name = "New", per = "kWh", above = 310, price = 2, from = 2024-03-11}`, march,
			[]string{"Old: 140 x 1 = 140", "New: 293 x 2 = 586", "total 726"}, // 240 - 100, and 503 - 210
		},
		"seasons": {`
			{name = "Winter", per = "kWh", months = [3, "may"], price = 1},
			{name = "Summer", per = "kWh", months = ["Apr"], price = 2},
			{name = "Never", per = "kWh", months = [12], price = 2}`, between("2024-03-01", "2024-05-02", billing.Whole),
			[]string{"Winter: 767 x 1 = 767", "Summer: 720 x 2 = 1440", "total 2207"},
		},
		"reactive energy and export": {`
			{name = "E", per = "kWh", price = 0},
			{name = "Low", per = "kvarh", bands = ["day"], above = "33%", up_to = "75%", price = 0.1},
			{name = "High", per = "kvarh", bands = ["day"], above = "75%", price = 1},
			{name = "Fed", per = "kvarh_export", price = 1},
			{name = "Sold", per = "kWh_export", price = -0.1}`, march,
			[]string{"E: 743 x 0 = 0", "Low: 156.24 x 0.1 = 15.62", "High: 18.6 x 1 = 18.6", "Fed: 29.72 x 1 = 29.72", "Sold: 148.6 x -0.1 = -14.86", "total 49.08"},
		},
		"the meter's registers": {`
			{name = "One", per = "kWh", bands = ["T1"], price = 1},
			{name = "Two", per = "kWh", bands = ["t2"], price = 2},
			{name = "Reactive", per = "kvarh", bands = ["T1"], above = "50%", price = 1}`, march,
			[]string{"One: 445.8 x 1 = 445.8", "Two: 297.2 x 2 = 594.4", "Reactive: 74.3 x 1 = 74.3", "total 1114.5"},
		},
		"apparent power": {`{name = "E", per = "kWh", price = 0}, {name = "S", per = "kVA", above = 1, price = 31, from = 2024-03-22}`, march,
			[]string{"E: 743 x 0 = 0", "S: 0.281 x 31 x 10/31 = 2.81", "total 2.81"}, // the root of 1.64
		},
		"compound tax": {`
			{name = "Energy", per = "kWh", price = 0.1},
			{name = "Rent", per = "month", price = 10},
			{name = "Excise", percent = 5.11, of = ["energy"]},
			{name = "VAT", percent = 21}`, march,
			[]string{"Energy: 743 x 0.1 = 74.3", "Rent: 1 x 10 = 10", "Excise: 74.3 x 0.0511 = 3.8", "VAT: 88.1 x 0.21 = 18.5", "total 106.6"},
		},
		"a tax that changes under another": {`
			{name = "Energy", per = "kWh", price = 1},
			{name = "Excise", percent = 10},
			{name = "VAT", percent = 10, to = 2024-03-11, of = ["Excise"]}`, march,
			[]string{"Energy: 240 x 1 = 240", "Energy: 503 x 1 = 503", "Excise: 240 x 0.1 = 24", "Excise: 503 x 0.1 = 50.3", "VAT: 24 x 0.1 = 2.4", "total 819.7"},
		},
		"a minimum for each month": {`{name = "Energy", per = "kWh", price = 0.1}, {name = "Minimum", minimum = 73}, {name = "VAT", percent = 10}`,
			between("2024-03-01", "2024-05-11", billing.Whole), // 73 x 10/31 is 23.55
			[]string{"Energy: 743 x 0.1 = 74.3", "Energy: 720 x 0.1 = 72", "Energy: 240 x 0.1 = 24", "Minimum: 1 x 1 = 1", "VAT: 171.3 x 0.1 = 17.13", "total 188.43"},
		},
		"a price for each quarter hour": { // a day costs 1.56, and the hour that the clock skips -0.03
			`{name = "Energy", per = "kWh", price_file = "quarters.csv", price_unit = "MWh", price = 0.01, factor = 2}`, twoMonths,
			[]string{"Energy: 2926 x 0.075065 = 219.64", "total 219.64"}, // (61 x 1.56 + 0.03 + 14.63) x 2
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := run(t, linesOf+x.lines+valued, x.span, history)[0]
			require.Equal(t, x.want, lines(s))
			require.Empty(t, s.Notes)
			requireLinesCanBeRedone(t, &s)
		})
	}
}

func TestLinesComeBetweenThePriceKeysAndTheirTax(t *testing.T) {
	s := run(t, "tariff = [{name = 't', price = 1, standing_charge_per_month = 7, tax_percent = 10, line = [{name = 'Discount', percent = -10, of = ['Energy']}]}]"+oneAccount, march, only(steady(1)))[0]
	require.Equal(t, []string{"Energy: 743 x 1 = 743", "Standing charge: 1 x 7 = 7", "Discount: 743 x -0.1 = -74.3", "Tax 10%: 675.7 x 0.1 = 67.57", "total 743.27"}, lines(s))
}

func TestPeakInABand(t *testing.T) {
	history := only(load(func(t time.Time) float64 {
		if t.Day() == 12 && t.Hour()%12 == 3 {
			return float64(20 - t.Hour())
		}
		return 1
	}))
	s := run(t, linesOf+"{name = 'E', per = 'kWh', price = 0}, {name = 'P', per = 'kW', bands = ['day'], price = 1}"+valued, march, history)[0]
	require.Equal(t, "P: 5 x 1 = 5", lines(s)[1])
	require.Equal(t, at("2024-03-12 15:00"), s.Lines[1].Basis.PeakAt)
}

func TestHoursThatNoLinePrices(t *testing.T) {
	r := report(t, linesOf+"{name = 'Day', per = 'kWh', bands = ['day'], price = 1}"+valued, march, only(steady(1)))
	require.Len(t, r.Warnings, 1)
	require.Contains(t, r.Warnings[0], "371 kWh were used in hours that no line of the tariff prices")
}

func TestPriceFileAndTime(t *testing.T) {
	config := linesOf + "{name = 'E', per = 'kWh', price_file = 'quarters.csv', price_unit = 'MWh'}" + valued
	require.True(t, run(t, config, march, only(without(steady(1), "2024-03-12 09:00", "2024-03-12 12:00")))[0].Estimated, "the gap spans three prices")
	job, err := newJob(t, config, between("2024-04-01", "2024-05-02", billing.Whole))
	require.NoError(t, err)
	_, err = job.Run(t.Context(), only(steady(1)))
	requireConfigError(t, err, "tariff[0].line[0].price_file: quarters.csv has no price for 2024-05-01 00:00 +02:00: its rows end before that")
}

func TestLineErrors(t *testing.T) {
	const e = "{name = 'E', per = 'kWh', price = 1"
	for line, want := range map[string]string{
		e + ", bands = ['dya']}":                                `line[0].bands: unknown band "dya"; tariff "t" has ["day" "other hours"]`,
		e + ", bands = ['day', 'T1']}":                          "cannot count together",
		e + ", times = 'kva'}":                                  `tariff[0].line[0].times: unknown value "kva"`,
		e + ", above = 'blok'}":                                 `line[0].above: unknown value "blok"`,
		e + ", above = 200, up_to = 100}":                       "line[0].above: 200 is not below up_to",
		e + ", above = '75%', up_to = '33%'}":                   "line[0].above: 75% is not below up_to",
		e + ", above = 'block', up_to = 50}":                    "account[0].values: for \"a\", line \"E\" has above, 100, beyond up_to, 50",
		e + ", above = '1,5'}":                                  "above: expected 0 or more",
		e + ", percent = 1}":                                    `line[0].percent: it does not go with per = "kWh"`,
		e + ", price_unit = 'MWh'}":                             "needs a price_file",
		e + ", price_file = 'absent.csv'}":                      "line[0].price_file: open",
		e + ", from = 2024-03-02, to = 2024-03-01}":             "line[0].to",
		e + "}, {name = 'T', percent = 1, of = ['X']}":          `line[1].of: unknown line "X"; those before it are ["E"]`,
		"{name = 'T', percent = 1, of = ['E']}, " + e + "}":     `line[0].of: "E" is a later line`,
		"{name = 'T', percent = 1}":                             "it takes no line",
		"{name = 'E', per = 'year', price = 1}":                 "line[0].per: expected one of",
		"{name = 'E', per = 'kWh'}":                             "line[0].price",
		"{name = 'E', per = 'day', price = 1, bands = ['day']}": "does not go with",
		"{name = 'E', per = 'kW', price = 1, above = '1/day'}":  "a slice of a peak",
	} {
		_, err := newJob(t, linesOf+line+valued, march)
		requireConfigError(t, err, want)
	}
}
