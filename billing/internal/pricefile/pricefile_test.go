package pricefile

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
)

var rome, _ = time.LoadLocation("Europe/Rome")

// pricesAt gives the price at each moment, or why there is none.
func pricesAt(t *testing.T, text string, o Options, moments ...string) string {
	o.Zone = rome
	p, err := Parse([]byte(text), o)
	require.NoError(t, err, text)
	var texts []string
	for _, moment := range moments {
		at, err := time.Parse("2006-01-02T15:04Z07", moment)
		require.NoError(t, err)
		if price := p.At(at.UnixNano()); price != None {
			texts = append(texts, decimal.New(price, -Places).String())
		} else {
			texts = append(texts, p.Lack(at.UnixNano()))
		}
	}
	return strings.Join(texts, "; ")
}

func TestWaysToWriteOneFile(t *testing.T) {
	for text, o := range map[string]Options{
		"2024-03-13 00:00,0.25\n2024-03-13 01:00,-1.2345\n":                                                                                              {},
		"Day-ahead prices\nExported:;12.03.2024\n\nZeit;Preis\n13.03.2024 00:00;0,25\n;\n13.03.2024 01:00;−1,2345":                                       {},
		"sep=;\ntime;EUR/MWh\n13/03/2024 0:00;250,00\n13/03/2024 1:00;-1.234,50\nSource: an exchange\n":                                                  {Shift: new(-3)},
		"start\tp/kWh\n3/13/24 12:00 AM\t25\n3/13/24 1:00 AM\t-123.45\n":                                                                                 {Shift: new(-2)},
		"from,to,price\n2024-03-13T00:00:00Z,2024-03-13T01:00:00Z,-1.2345\n2024-03-12T23:00:00.000Z,2024-03-13T00:00:00Z,2.5e-1\n":                       {},
		",time,price\n0,2024-03-13 00:00:00+01:00,\"0,25\"\n1,2024-03-13 01:00:00+0100,\"-1,2345\"\n":                                                    {},
		"\"MTU (UTC)\",\"A\",\"B\"\n\"12.03.2024 23:00 - 13.03.2024 00:00\",\"9\",\"0.25\"\n\"13.03.2024 00:00 - 13.03.2024 01:00\",\"9\",\"-1.2345\"\n": {Column: "b"},
		"Date;Start;End;Price\nMar 13, 2024;00:00;01:00;€ 0.25\nMar 13, 2024;01:00;02:00;-1.2345 €\n":                                                    {},
		"1710284400,9,0.25\n1710288000000,9,-1.2345\n":                                                                                                   {Column: "3"},
		"45364;0,25\n45364,0416666667;-1,2345\n":                                                                                                         {},
	} {
		require.Equal(t, "its rows start later; 0.25; -1.2345; its rows end before that",
			pricesAt(t, text, o, "2024-03-12T23:59+01", "2024-03-13T00:59+01", "2024-03-13T01:59+01", "2024-03-13T02:00+01"), text)
	}
}

// rows has a price of 1, 2, 3 and so on for each time.
func rows(prefix, times string) (text string) {
	for i, t := range strings.Split(times, ",") {
		text += fmt.Sprintf("%s%s;%d\n", prefix, t, i+1)
	}
	return text
}

func TestWhenARowHolds(t *testing.T) {
	const missing = "its rows are evenly spaced, and one is missing next to line "
	for _, x := range [][]string{
		{rows("2024-10-27 ", "01:00,02:00,02:00,03:00"), "2; 3", "2024-10-27T02:30+02", "2024-10-27T02:30+01"},
		{rows("2024-10-27 ", "03:00,02:00,02:00,01:00"), "3; 2", "2024-10-27T02:30+02", "2024-10-27T02:30+01"},
		{rows("2024-10-27 ", "00:00,01:00,02:00,03:00,04:00"), missing + "3", "2024-10-27T02:30+01"},
		{"2024-03-31 01:00;1\n2024-03-31 02:00;-\n2024-03-31 03:00;2\n2024-03-31 04:00;N/A\n", "2; line 4 has none", "2024-03-31T03:00+02", "2024-03-31T04:00+02"},
		{rows("2024-03-01 ", "00:00,01:00,03:00,04:00,05:00"), "2; " + missing + "2", "2024-03-01T01:59+01", "2024-03-01T02:00+01"},
		{rows("2024-", "01,02,03"), "3; its rows end before that", "2024-03-31T23:59+02", "2024-04-01T00:00+02"},
		{rows("2024-", "01,02,04,05,06"), missing + "2", "2024-03-15T00:00+01"},
		{rows("2024-03-", "29,30,31"), "3; its rows end before that", "2024-03-31T23:59+02", "2024-04-01T00:00+02"},
		{rows("2024-", "01-01,02-15,03-01,09-01"), "3", "2024-08-15T00:00+02"},
		{rows("2024-03-0", "1 06:00,1 22:00,2 06:00,2 22:00,3 06:00,3 22:00,5 06:00,5 22:00,6 06:00"), "3; " + missing + "6", "2024-03-02T21:00+01", "2024-03-04T18:00+01"},
		{rows("", "01/03/2024 22:00,01/03/2024 23:00,02/03/2024 00:00,02/03/2024 01:00,02/03/2024 02:00"), "3", "2024-03-02T00:00+01"},
		{rows("", "03/01/2024 22:00,03/01/2024 23:00,03/02/2024 00:00,03/02/2024 01:00,03/02/2024 02:00"), "3", "2024-03-02T00:00+01"},
	} {
		require.Equal(t, x[1], pricesAt(t, x[0], Options{}, x[2:]...), x[0])
	}
}

func TestTenYearsWhoseHoursGiveWayToQuarters(t *testing.T) {
	if testing.Short() {
		t.Skip("it parses 350,000 rows")
	}
	var text strings.Builder
	for now, step := time.Date(2015, 1, 1, 0, 0, 0, 0, rome), time.Hour; now.Year() < 2026; now = now.Add(step) {
		if fmt.Fprintf(&text, "%s;%d,5\n", now.Format("02.01.2006 15:04"), now.Minute()); now.Year() > 2015 {
			step = 15 * time.Minute
		}
	}
	require.Equal(t, "0.5; 45.5", pricesAt(t, text.String(), Options{}, "2015-12-31T23:50+01", "2025-10-26T02:50+01"))
}

func TestMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"":                                            "no row has a time",
		"2024-03-01;1\n":                              "one row does not say how long",
		rows("", "01/02/2024,01/03/2024"):             "line 1: the dates may have the day first, or the month",
		"2024-03-01;1.234\n2024-03-02;1.235\n":        "line 1: 1.234 may have three decimals, or be thousands",
		"2024-03-01;0,25\n2024-03-02;0.25\n":          `line 2: expected a price such as 0,25 in column 2, got "0.25"`,
		"2024-03-01,0,25\n2024-03-02,0,30\n":          "line 1: a comma may separate columns here, or decimals",
		"t,p\n2024-03-01,1\n2024-03-02,0,30\n":        "line 3: a comma may",
		"t;EUR/MWh\n" + rows("2024-03-0", "1,2"):      "its header speaks of",
		"In ct/kWh\nt;p\n" + rows("2024-03-0", "1,2"): "its header speaks of ct/kWh",
		rows("2024-03-0", "1,x,3"):                    `line 2: expected a time such as 2024-03-01 00:00, got "2024-03-0x"`,
		rows("2024-02-", "28,30"):                     "line 2: there is no such date",
		rows("2024-03-0", "1,2,1"):                    "line 3: line 1 has another price for 2024-03-01 00:00",
		rows("2024-03-31 ", "01:00,02:00"):            "line 2: the clock of Europe/Rome skips 2024-03-31 02:00",
		rows("2024-03-01 ", "23:00,24:00"):            "line 2: 24:00 suggests",
		"2024-03-01;1\n2024-03-02;1e9\n":              "beyond the limit",
	} {
		_, err := Parse([]byte(text), Options{Zone: rome})
		require.ErrorContains(t, err, want, text)
	}
	_, err := Parse([]byte("t;A;B\n2024-03-01;1;2\n"), Options{Zone: rome, Column: "C"})
	require.ErrorContains(t, err, `there is no column "C" of prices; the header has ["t" "A" "B"]`)
}
