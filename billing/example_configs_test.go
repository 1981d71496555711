package billing_test

import (
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

// example bills some days of a file in examples/, on its own clock.
func example(t *testing.T, name, zone string, first billing.Date, days int, history billing.Memory) *billing.Report {
	config, err := os.ReadFile("../examples/billing-" + name + ".toml")
	require.NoError(t, err)
	clock, err := time.LoadLocation(zone)
	require.NoError(t, err)
	r := report(t, string(config), billing.Range{From: first.Start(clock), To: first.Start(clock).AddDate(0, 0, days)}, history)
	for _, s := range r.Statements {
		require.Empty(t, s.Notes)
	}
	return r
}

var firstOfMarch, firstOfApril = billing.Date{Year: 2024, Month: 3, Day: 1}, billing.Date{Year: 2024, Month: 4, Day: 1}

func TestItalianExample(t *testing.T) {
	// April 2024 has 22 weekdays, of which Easter Monday and the 25th are holidays, and 4 Saturdays.
	// F1 is 20 x 11 hours, F2 is 20 x 5 + 4 x 16, and F3 the rest of 720.
	history := building(map[string]float64{"main": 20, "bakery": 10, "studio": 1, "stairs": 1})
	history[billing.Series{Meter: "pulses", Field: "counter_1"}] = steady(0.04)
	atNight := load(func(t time.Time) float64 { return map[bool]float64{true: 4}[t.Hour() < 7] })
	for meter, kvar := range map[string][2][]billing.Sample{"main": {steady(12), steady(1)}, "bakery": {steady(8), steady(1)}, "studio": {atNight, steady(0)}, "stairs": {steady(0), steady(0)}} {
		history[billing.Series{Meter: meter, Field: "reactive_energy_import"}], history[billing.Series{Meter: meter, Field: "reactive_energy_export"}] = kvar[0], kvar[1]
	}
	r := example(t, "italy", "Europe/Rome", firstOfApril, 30, history)
	require.Equal(t, []string{
		"Energy, F1: 2420 x 0.28 = 677.6", "Energy, F2: 1804 x 0.25 = 451", "Energy, F3: 3696 x 0.21 = 776.16", // 10 kW x 1.1
		"Standing charge: 1 x 12 = 12", "Contracted power: 30 x 2.1 = 63",
		"Reactive energy, F1: 924 x 0.01274 = 11.77", "Reactive energy beyond 75%, F1: 110 x 0.01689 = 1.86", // 42% and 5% of 2200
		"Reactive energy, F2: 688.8 x 0.01274 = 8.78", "Reactive energy beyond 75%, F2: 82 x 0.01689 = 1.38",
		"Reactive energy fed back, F3: 336 x 0.01689 = 5.68", "Excise: 7200 x 0.0125 = 90", "VAT: 2099.23 x 0.22 = 461.83",
		"Water: 28.8 x 1.85 = 53.28", "Water, tax 10%: 53.28 x 0.1 = 5.33",
		"Stairs: 120 x 0.63685 = 76.42", "total 2696.09", // 720 x 0.29 x 1.22 is 254.74, for 400 of area
	}, lines(r.Statements[0]))
	for _, l := range r.Statements[1].Lines {
		require.True(t, l.Kind != billing.ReactiveLine || l.Amount.IsZero(), "reactive energy at night is free")
	}
	require.Empty(t, r.Warnings, "all is billed")
	daily := r.Statements[1].Daily
	require.Equal(t, "[F1 F2 F3] [0 0 24] [11 5 8]", fmt.Sprint(daily.Bands, daily.Days[0].Quantities, daily.Days[1].Quantities))
}

func TestSpanishExample(t *testing.T) {
	// March has 21 working days and April 22, each with 9 dearer and 7 cheaper hours. The rest of 1463 are P6.
	s := example(t, "spain", "Europe/Madrid", firstOfMarch, 61, building(map[string]float64{"main": 10})).Statements[0]
	require.Equal(t, []string{
		"Potencia P1: 1220 x 0.04 = 48.8", "Potencia P2: 1220 x 0.025 = 30.5", "Potencia P3: 1220 x 0.01 = 12.2",
		"Potencia P4: 1220 x 0.009 = 10.98", "Potencia P5: 1220 x 0.006 = 7.32", "Potencia P6: 1830 x 0.004 = 7.32",
		"Energía P2: 1890 x 0.18 = 340.2", "Energía P3: 1470 x 0.15 = 220.5", "Energía P4: 1980 x 0.14 = 277.2", "Energía P5: 1540 x 0.12 = 184.8", "Energía P6: 7750 x 0.1 = 775",
		"Impuesto eléctrico: 1914.82 x 0.0511269632 = 97.9", "Alquiler del contador: 61 x 0.2 = 12.2", "IVA: 2024.92 x 0.21 = 425.23", "total 2450.15",
	}, lines(s))
}

func TestDynamicExample(t *testing.T) {
	// A quarter costs 2.50 a MWh for each that it is from 13:00, less 10: 2.5 x (1378 + 946) - 960 = 4850 for 96 of them.
	s := example(t, "dynamic", "Europe/Berlin", firstOfMarch, 1, building(map[string]float64{"main": 4})).Statements[0]
	require.Equal(t, []string{
		"Börsenpreis und Aufschlag: 96 x 0.07052 = 6.77", "Netzentgelte und Abgaben: 96 x 0.13 = 12.48", "Grundpreis: 1 x 15.5 x 1/31 = 0.5", "Umsatzsteuer: 19.75 x 0.19 = 3.75", "total 23.5",
	}, lines(s))
}

func TestBlocksExample(t *testing.T) {
	for kW, want := range map[float64][]string{
		1:    {"First block: 300 x 0.18 = 54", "Second block: 300 x 0.24 = 72", "Beyond: 120 x 0.32 = 38.4", "VAT: 164.4 x 0.05 = 8.22", "total 172.62"},
		0.04: {"First block: 28.8 x 0.18 = 5.18", "Second block: 0 x 0.24 = 0", "Beyond: 0 x 0.32 = 0", "Minimum charge: 14.82 x 1 = 14.82", "VAT: 20 x 0.05 = 1", "total 21"},
	} {
		require.Equal(t, want, lines(example(t, "blocks", "Europe/London", firstOfApril, 30, building(map[string]float64{"main": kW})).Statements[0]))
	}
}

func TestBuildingExample(t *testing.T) {
	// Of 2229 kWh, flat 1 has 1486, flat 2 has 503, and 240 are vacant: 823.04, 278.59 and 132.93.
	// March has 62.00 of the connection: 90 x 31, 60 x 21 and 60 x 10 of 4650 are 37.20, 16.80 and 8.00.
	r := example(t, "building", "Europe/Paris", firstOfMarch, 31, building(map[string]float64{"main": 4, "flat1": 2, "flat2": 1}))
	require.Equal(t, "Flat 1 860.24, Flat 2 295.39, Landlord 140.93", shares(r.Statements))
	require.Empty(t, r.Warnings)
}
