package inspect

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
)

// lines joins lines of text, and ends each with a line feed.
func lines(each ...string) string {
	text := ""
	for _, line := range each {
		text += line + "\n"
	}
	return text
}

func TestSnapshotTable(t *testing.T) {
	values := lines(
		"",
		"                 L1  Total  Unit",
		"voltage       230.5         V",
		"power factor          -0.9",
		"alarm 1                 on",
	)

	bare := bareSnapshot(t)
	about := lines(
		"Meter  M1 at slave 3 on "+bare.Device.Bus.String(),
		"Time   2024-03-01 12:30:00",
	)
	require.Equal(t, about+values, bare.Table(0))

	full := fullSnapshot(t)
	about = lines(
		"Meter     M1 at slave 3 on "+full.Device.Bus.String(),
		"Identity  type 0xE9, software 4",
		"Serial    1234",
		"Status    0x00 (no flag is set)",
		"Time      2024-03-01 12:30:00",
	)
	require.Equal(t, about+values, full.Table(0))
}

func TestByPhaseGivesEachQuantityARowInTheOrderOfTheGroups(t *testing.T) {
	reading := meter.Reading{
		Model: &meter.Model{},
		Values: []meter.Value{
			{Field: "current_l2_max", Number: 9, Group: meter.Max},
			{Field: "current_l1", Number: 1},
			{Field: "voltage_l1_l2", Number: 401},
			{Field: "voltage_l2_l3", Number: 402},
			{Field: "voltage_l3_l1", Number: 403},
			{Field: "voltage_ll", Number: 404},
			{Field: "current_l2", Number: 2},
			{Field: "current_l3", Number: 3},
			{Field: "current_n", Number: 4},
			{Field: "current", Number: 5},
			{Field: "water_flow", Number: 7, Group: meter.Custom},
		},
	}

	want := [][]string{
		{"", "L1", "L2", "L3", "N", "Total", "Unit"},
		{"current ", "1", "2", "3", "4", "5", "A"},
		{"voltage line-line ", "401", "402", "403", "", "404", "V"},
		{"current max", "", "9", "", "", "", "A"},
		{"water flow ", "", "", "", "", "7", ""},
	}
	require.Equal(t, want, ByPhase(&reading))
	require.Equal(t, "current_l2_max", reading.Values[0].Field, "the reading must keep its order")
}

func TestFormatValue(t *testing.T) {
	model := &meter.Model{Rows: []meter.Row{
		{Field: "voltage", Exponent: -2},
		{Field: "active_power", Exponent: 1},
	}}

	tests := []struct {
		name  string
		value meter.Value
		want  string
	}{
		{name: "zeros are added", value: meter.Value{Field: "voltage", Number: 230}, want: "230.00"},
		{name: "nothing is rounded", value: meter.Value{Field: "voltage", Number: 230.125}, want: "230.125"},
		{name: "register in tens", value: meter.Value{Field: "active_power", Number: 50}, want: "50"},
		{name: "field that the model lacks", value: meter.Value{Field: "flow", Number: 1.5}, want: "1.5"},
		{name: "flag that is on", value: meter.Value{Flag: true, Number: 1}, want: "on"},
		{name: "flag that is off", value: meter.Value{Flag: true}, want: "off"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, formatValue(model, test.value))
		})
	}
}

func TestFormatToWidth(t *testing.T) {
	whole := lines(
		"                               L1  Total  Unit",
		"reactive energy import  123456.78         kvarh",
		"cos phi                             0.98",
	)
	abbreviated := lines(
		"                         L1  Total  Unit",
		"react energy imp  123456.78         kvarh",
		"cos phi                       0.98",
	)
	withoutLabelColumn := lines(
		"       L1  Total  Unit",
		"react energy imp",
		"123456.78         kvarh",
		"cos phi     0.98",
	)

	tests := []struct {
		name  string
		width int
		want  string
	}{
		{name: "no limit", width: 0, want: whole},
		{name: "just wide enough", width: 47, want: whole},
		{name: "one too narrow", width: 46, want: abbreviated},
		{name: "just wide enough for abbreviations", width: 41, want: abbreviated},
		{name: "too narrow for abbreviations", width: 40, want: withoutLabelColumn},
		{name: "too narrow for the figures", width: 5, want: withoutLabelColumn},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			rows := [][]string{
				{"", "L1", "L2", "L3", "N", "Total", "Unit"},
				{"reactive energy import", "123456.78", "", "", "", "", "kvarh"},
				{"cos phi", "", "", "", "", "0.98", ""},
			}
			require.Equal(t, test.want, formatToWidth(rows, test.width))
		})
	}
}
