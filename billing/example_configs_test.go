package billing_test

import (
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

// The tests in this file bill the configs in examples/.

var (
	firstOfMarch = billing.Date{Year: 2024, Month: time.March, Day: 1}
	firstOfApril = billing.Date{Year: 2024, Month: time.April, Day: 1}
)

// daysIn returns a range of whole days on the clock of a zone.
func daysIn(zone string, first billing.Date, days int) billing.Range {
	from := first.Start(mustLoadZone(zone))
	return billing.Range{From: from, To: from.AddDate(0, 0, days)}
}

// billExample bills examples/billing-NAME.toml, and checks that no statement has a note.
func billExample(t *testing.T, name string, span billing.Range, history billing.Memory) *billing.Report {
	t.Helper()
	config, err := os.ReadFile("../examples/billing-" + name + ".toml")
	require.NoError(t, err)

	report := billAll(t, string(config), span, history)
	for _, statement := range report.Statements {
		require.Empty(t, statement.Notes)
	}
	return report
}

// italianBuilding returns the samples for the Italian example. The studio draws reactive energy
// only at night.
func italianBuilding() billing.Memory {
	atNight := func(now time.Time) float64 {
		if now.Hour() < 7 {
			return 4
		}
		return 0
	}

	history := building(map[string]float64{"main": 20, "bakery": 10, "studio": 1, "stairs": 1})
	history[series("pulses", "counter_1")] = steady(0.04)

	history[series("main", reactiveField)] = steady(12)
	history[series("bakery", reactiveField)] = steady(8)
	history[series("studio", reactiveField)] = metered(atNight)
	history[series("stairs", reactiveField)] = steady(0)

	history[series("main", reactiveExportField)] = steady(1)
	history[series("bakery", reactiveExportField)] = steady(1)
	history[series("studio", reactiveExportField)] = steady(0)
	history[series("stairs", reactiveExportField)] = steady(0)
	return history
}

func TestItalianExample(t *testing.T) {
	report := billExample(t, "italy", daysIn("Europe/Rome", firstOfApril, 30), italianBuilding())
	require.Empty(t, report.Warnings, "all energy is billed")

	// April 2024 has 4 Saturdays and 22 weekdays, of which Easter Monday and the 25th are holidays.
	// So F1 has 20 x 11 hours, F2 has 20 x 5 + 4 x 16, and F3 has the rest of the 720.
	bakery := report.Statements[0]
	want := []string{
		"Energy, F1: 2420 x 0.28 = 677.6", // 10 kW x 1.1 in each band
		"Energy, F2: 1804 x 0.25 = 451",
		"Energy, F3: 3696 x 0.21 = 776.16",
		"Standing charge: 1 x 12 = 12",
		"Contracted power: 30 x 2.1 = 63",
		"Reactive energy, F1: 924 x 0.01274 = 11.77",           // 42% of 2200
		"Reactive energy beyond 75%, F1: 110 x 0.01689 = 1.86", // 5% of 2200
		"Reactive energy, F2: 688.8 x 0.01274 = 8.78",
		"Reactive energy beyond 75%, F2: 82 x 0.01689 = 1.38",
		"Reactive energy fed back, F3: 336 x 0.01689 = 5.68",
		"Excise: 7200 x 0.0125 = 90",
		"VAT: 2099.23 x 0.22 = 461.83",
		"Water: 28.8 x 1.85 = 53.28",
		"Water, tax 10%: 53.28 x 0.1 = 5.33",
		"Stairs: 120 x 0.63685 = 76.42", // 720 x 0.29 x 1.22 is 254.74, for a total area of 400.
		"total 2696.09",
	}
	require.Equal(t, want, linesOf(bakery))

	studio := report.Statements[1]
	for _, line := range studio.Lines {
		if line.Kind == billing.ReactiveLine {
			require.True(t, line.Amount.IsZero(), "reactive energy at night is free")
		}
	}
	require.Equal(t, []string{"F1", "F2", "F3"}, studio.Daily.Bands)
	require.Equal(t, "[0 0 24]", fmt.Sprint(studio.Daily.Days[0].Quantities), "Easter Monday")
	require.Equal(t, "[11 5 8]", fmt.Sprint(studio.Daily.Days[1].Quantities), "a working day")
}

func TestSpanishExample(t *testing.T) {
	history := building(map[string]float64{"main": 10})

	report := billExample(t, "spain", daysIn("Europe/Madrid", firstOfMarch, 61), history)

	// March has 21 working days and April has 22, each with 9 dearer and 7 cheaper hours.
	// The rest of the 1463 hours are P6.
	want := []string{
		"Potencia P1: 1220 x 0.04 = 48.8",
		"Potencia P2: 1220 x 0.025 = 30.5",
		"Potencia P3: 1220 x 0.01 = 12.2",
		"Potencia P4: 1220 x 0.009 = 10.98",
		"Potencia P5: 1220 x 0.006 = 7.32",
		"Potencia P6: 1830 x 0.004 = 7.32",
		"Energía P2: 1890 x 0.18 = 340.2",
		"Energía P3: 1470 x 0.15 = 220.5",
		"Energía P4: 1980 x 0.14 = 277.2",
		"Energía P5: 1540 x 0.12 = 184.8",
		"Energía P6: 7750 x 0.1 = 775",
		"Impuesto eléctrico: 1914.82 x 0.0511269632 = 97.9",
		"Alquiler del contador: 61 x 0.2 = 12.2",
		"IVA: 2024.92 x 0.21 = 425.23",
		"total 2450.15",
	}
	require.Equal(t, want, linesOf(report.Statements[0]))
}

func TestDynamicExample(t *testing.T) {
	history := building(map[string]float64{"main": 4})

	report := billExample(t, "dynamic", daysIn("Europe/Berlin", firstOfMarch, 1), history)

	// A MWh costs -10 at 13:00, and 2.50 more for each quarter hour before or after that.
	// So the prices of the 96 quarter hours add up to 2.5 x (1378 + 946) - 960, which is 4850.
	want := []string{
		"Börsenpreis und Aufschlag: 96 x 0.07052 = 6.77",
		"Netzentgelte und Abgaben: 96 x 0.13 = 12.48",
		"Grundpreis: 1 x 15.5 x 1/31 = 0.5",
		"Umsatzsteuer: 19.75 x 0.19 = 3.75",
		"total 23.5",
	}
	require.Equal(t, want, linesOf(report.Statements[0]))
}

func TestBlocksExample(t *testing.T) {
	tests := []struct {
		name string
		kW   float64
		want []string
	}{
		{
			name: "usage in all three blocks",
			kW:   1,
			want: []string{
				"First block: 300 x 0.18 = 54",
				"Second block: 300 x 0.24 = 72",
				"Beyond: 120 x 0.32 = 38.4",
				"VAT: 164.4 x 0.05 = 8.22",
				"total 172.62",
			},
		},
		{
			name: "usage below the minimum charge",
			kW:   0.04,
			want: []string{
				"First block: 28.8 x 0.18 = 5.18",
				"Second block: 0 x 0.24 = 0",
				"Beyond: 0 x 0.32 = 0",
				"Minimum charge: 14.82 x 1 = 14.82",
				"VAT: 20 x 0.05 = 1",
				"total 21",
			},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			history := building(map[string]float64{"main": test.kW})

			report := billExample(t, "blocks", daysIn("Europe/London", firstOfApril, 30), history)

			require.Equal(t, test.want, linesOf(report.Statements[0]))
		})
	}
}

func TestBuildingExample(t *testing.T) {
	history := building(map[string]float64{"main": 4, "flat1": 2, "flat2": 1})

	report := billExample(t, "building", daysIn("Europe/Paris", firstOfMarch, 31), history)

	// Of the flats' 2229 kWh, flat 1 has 1486, flat 2 has 503, and 240 fall on vacant days.
	// That divides the energy's cost into 823.04, 278.59 and 132.93.
	// March has 62.00 of the connection. Its keys are 90 x 31, 60 x 21 and 60 x 10, out of 4650.
	// That divides it into 37.20, 16.80 and 8.00.
	require.Equal(t, "Flat 1 860.24, Flat 2 295.39, Landlord 140.93", totalsOf(report))
	require.Empty(t, report.Warnings)
}
