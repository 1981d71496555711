package config

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestNumber(t *testing.T) {
	tests := []struct {
		name string
		text string
		want string
	}{
		{name: "a fraction", text: "0.1", want: "0.1"},
		{name: "a sign and spaces", text: " -3 ", want: "-3"},
		{name: "underscores", text: "1_000.5", want: "1000.5"},
		{name: "an exponent", text: "25e-02", want: "0.25"},
		{name: "more digits than a float holds", text: "123456789012345.123456789", want: "123456789012345.123456789"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, parse[Number](t, test.text).String())
		})
	}

	requireRefused[Number](t, "a number", "", "1,5", ".5", "0.25 EUR", "nan", "1e10", "1234567890123456")
}

func TestPower(t *testing.T) {
	tests := []struct {
		name   string
		text   string
		wantKW Power
	}{
		{name: "watts", text: "500 W", wantKW: 0.5},
		{name: "kilowatts without a space", text: "7.5kW", wantKW: 7.5},
		{name: "megawatts in lower case", text: "2 mw", wantKW: 2000},
		{name: "gigawatts", text: "1 GW", wantKW: 1_000_000},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.wantKW, parse[Power](t, test.text))
		})
	}

	requireRefused[Power](t, "a power above 0", "", "50", "0 kW", "-5 kW", "50 kWh")
}
