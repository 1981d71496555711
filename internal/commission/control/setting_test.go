package control

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestNewSettingEncodesAndValueDecodes(t *testing.T) {
	tests := []struct {
		name     string
		model    string
		code     string
		value    string
		want     []uint16
		wantText string // It is empty if the value comes back as it was given.
	}{
		{name: "one word", model: "DMED320", code: "P01.01", value: "200", want: []uint16{200}},
		{name: "two words", model: "DMED320", code: "P01.03", value: "400000", want: []uint16{0x0006, 0x1A80}},
		{name: "negative", model: "DMED320", code: "P05.04", value: "-500", want: []uint16{0xFE0C}},
		{name: "decimal", model: "DMK22", code: "P.01", value: "2.5", want: []uint16{25}},
		{name: "decimal left out", model: "DMK22", code: "P.01", value: "+40", want: []uint16{400}, wantText: "40.0"},
		{name: "choice by position", model: "DMK22", code: "P.42", value: "4", want: []uint16{4}},
		{name: "choice by name", model: "DMK22", code: "P.42", value: "9600", want: []uint16{4}, wantText: "4"},
		{name: "choice respelled", model: "DMED320", code: "P07.04", value: "2 Bits", want: []uint16{1}, wantText: "1"},
		{name: "padded text", model: "DMED310T2", code: "P10.1.06", value: "m³h", want: []uint16{0x6DB3, 0x6800, 0}},
		{
			name:  "full text",
			model: "DMED310T2",
			code:  "P10.1.06",
			value: "abcdef",
			want:  []uint16{0x6162, 0x6364, 0x6566},
		},
		{name: "IP address", model: "DMED310T2", code: "P07.06", value: "10.0.1.7", want: []uint16{0x0A00, 0x0107}},
		{
			name:     "two's complement with menu selection",
			model:    "DMED330",
			code:     "P08.1.03",
			value:    "65036",
			want:     []uint16{0xFE0C},
			wantText: "-500",
		},
		{name: "unlisted and high", model: "DMED330", code: "P01.01", value: "65535", want: []uint16{0xFFFF}},
		{name: "unlisted and lowest", model: "DMED330", code: "P01.01", value: "-32768", want: []uint16{0x8000}},
		{name: "unlisted and long", model: "DMED330", code: "P01.01/2", value: "-2", want: []uint16{0xFFFF, 0xFFFE}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			setting, err := NewSetting(findModel(t, test.model), test.code, test.value)
			require.NoError(t, err)
			require.Equal(t, test.want, setting.Registers)
			require.NoError(t, checkRange(&setting.Parameter, setting.Registers))

			wantText := test.wantText
			if wantText == "" {
				wantText = test.value
			}
			require.Equal(t, wantText, setting.Value())
		})
	}
}

func TestNewSettingRefusesWhatDoesNotFit(t *testing.T) {
	tests := []struct {
		name  string
		model string
		code  string
		value string
		want  string
	}{
		{
			name:  "word",
			model: "DMED320",
			code:  "P01.01",
			value: "many",
			want:  `P01.01 (CT primary): expected 1 to 10000, got "many"`,
		},
		{name: "exponent", model: "DMED320", code: "P01.01", value: "1e3", want: "expected 1 to 10000"},
		{name: "beyond 16 bits", model: "DMED320", code: "P01.01", value: "65537", want: "expected 1 to 10000"},
		{name: "negative", model: "DMED320", code: "P01.01", value: "-1", want: "expected 1 to 10000"},
		{name: "two's complement", model: "DMED320", code: "P05.04", value: "65036", want: "expected -9999 to 9999"},
		{name: "too many decimals", model: "DMK22", code: "P.01", value: "2.55", want: "expected 1.0 to 2000.0"},
		{name: "unknown choice", model: "DMK22", code: "P.43", value: "mark", want: "expected 0=none 1=odd 2=even"},
		{name: "minus before a choice", model: "DMK22", code: "P.42", value: "-9600", want: `got "-9600"`},
		{
			name:  "long text",
			model: "DMED310T2",
			code:  "P10.1.06",
			value: "abcdefg",
			want:  "expected up to 6 characters",
		},
		{name: "not Latin-1", model: "DMED310T2", code: "P10.1.06", value: "€", want: `cannot show a character of "€"`},
		{name: "IPv6", model: "DMED310T2", code: "P07.06", value: "::1", want: "expected a.b.c.d"},
		{
			name:  "unlisted and too low",
			model: "DMED330",
			code:  "P01.01",
			value: "-32769",
			want:  "expected -32768 to 32767",
		},
		{name: "unknown code", model: "DMED320", code: "P99.01", value: "1", want: "no parameter"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := NewSetting(findModel(t, test.model), test.code, test.value)
			requireInvalid(t, err, test.want)
		})
	}
}

func TestSettingString(t *testing.T) {
	tests := []struct {
		name  string
		code  string
		value string
		want  string
	}{
		{name: "number", code: "P01.01", value: "200", want: "P01.01 = 200  # CT primary"},
		{name: "choice", code: "P07.02", value: "9600", want: "P07.02 = 3  # Serial speed (9600)"},
		{name: "position without a name", code: "P07.02", value: "6", want: "P07.02 = 6  # Serial speed"},
		{name: "text", code: "P10.1.06", value: "kWh", want: `P10.1.06 = "kWh"  # Counter unit`},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			settings := newSettings(t, findModel(t, "DMED310T2"), test.code, test.value)
			require.Equal(t, test.want, settings[0].String())
		})
	}
}

func TestTable(t *testing.T) {
	settings := newSettings(t, findModel(t, "DMED310T2"), "P01.02", "1A", "P03.02", "1", "P10.1.06", "kWh")
	settings[1].Registers = nil

	want := "" +
		"Code       Value  Name           Default  Range\n" +
		"P01.02    0 (1A)  CT secondary   1 (5A)   0=1A 1=5A\n" +
		"P03.02            User password  1000     0 to 9999\n" +
		`P10.1.06   "kWh"  Counter unit            up to 6 characters` + "\n"
	require.Equal(t, want, Table(settings))
}
