package meter_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
)

func TestParseField(t *testing.T) {
	tests := []struct {
		name string
		want meter.Field
	}{
		{name: "frequency", want: meter.Field{Quantity: "frequency", Unit: "Hz"}},
		{name: "current_n", want: meter.Field{Quantity: "current", Phase: "n", Unit: "A"}},
		{name: "voltage_l1_l2_max", want: meter.Field{Quantity: "voltage", Phase: "l1_l2", Variant: "max", Unit: "V"}},
		{
			name: "voltage_ll_asymmetry",
			want: meter.Field{Quantity: "voltage", Phase: "ll", Variant: "asymmetry", Unit: "%"},
		},
		{name: "current_l2_h7", want: meter.Field{Quantity: "current", Phase: "l2", Variant: "h7", Unit: "%"}},
		{
			name: "active_energy_import_l1_partial",
			want: meter.Field{Quantity: "active_energy_import", Phase: "l1", Variant: "partial", Unit: "kWh"},
		},
		{name: "input_12", want: meter.Field{Quantity: "input", Variant: "12", Flag: true}},
		{name: "counter_3", want: meter.Field{Quantity: "counter", Variant: "3"}},
		{name: "power_factor_capacitive", want: meter.Field{Quantity: "power_factor", Variant: "capacitive", Flag: true}},
		{name: "boiler_temperature", want: meter.Field{Quantity: "boiler_temperature"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, meter.ParseField(test.name))
		})
	}
}
