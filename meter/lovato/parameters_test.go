package lovato_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/lovato"
)

func parameterWithCode(t *testing.T, model, code string) meter.Parameter {
	t.Helper()
	for _, parameter := range modelNamed(t, model).Setup.Parameters {
		if parameter.Code == code {
			return parameter
		}
	}
	t.Fatalf("a %s has no parameter %s", model, code)
	return meter.Parameter{}
}

func TestParametersMatchTheManuals(t *testing.T) {
	tests := []struct {
		model    string
		code     string
		address  uint16
		words    int
		min, max int64
		preset   string
	}{
		{model: "DMED310T2", code: "P01.01", address: 0x5000, words: 1, min: 1, max: 10000, preset: "5"},
		{model: "DMED310T2", code: "P01.02", address: 0x5002, words: 1, min: 0, max: 1, preset: "1"},
		{model: "DMED310T2", code: "P01.04", address: 0x5006, words: 2, min: 49, max: 10000, preset: "49"},
		{model: "DMED310T2", code: "P05.03", address: 0x5204, words: 1, min: 1, max: 8, preset: "1"},
		{model: "DMED320", code: "P05.03", address: 0x5204, words: 1, min: 0, max: 41, preset: "0"},
		{model: "DMED310T2", code: "P07.05", address: 0x5308, words: 1, min: 0, max: 2, preset: "0"},
		{model: "DMED320", code: "P07.05", address: 0x5308, words: 1, min: 0, max: 1, preset: "0"},
		{model: "DMED310T2", code: "P08.1.04", address: 0x5406, words: 1, min: 0, max: 6, preset: "2"},
		{model: "DMED310T2", code: "P08.3.03", address: 0x5404 + 2*0x80, words: 1, min: -9999, max: 9999, preset: "0"},
		{model: "DMED330", code: "P07.02", address: 0x5004, words: 1, min: 0, max: 7},
		{model: "DMED330", code: "P08.4.05", address: 0x5004, words: 1, min: 0, max: 10000},
		{model: "DMG210", code: "P03.02", address: 0x5102, words: 1, min: 0, max: 9999},
		{model: "DMK22", code: "P.01", address: 0x2002, words: 1, min: 10, max: 20000, preset: "1.0"},
		{model: "DMK22", code: "P.07", address: 0x200E, words: 1, min: 0, max: 250, preset: "60"},
	}
	for _, test := range tests {
		t.Run(test.model+"/"+test.code, func(t *testing.T) {
			parameter := parameterWithCode(t, test.model, test.code)

			require.Equal(t, test.address, parameter.Address)
			require.Equal(t, test.words, parameter.Words)
			require.Equal(t, test.min, parameter.Min)
			require.Equal(t, test.max, parameter.Max)
			require.Equal(t, test.preset, parameter.Default)
		})
	}
}

func TestFormatsAndMarksOfParameters(t *testing.T) {
	dmed310 := func(code string) meter.Parameter { return parameterWithCode(t, "DMED310T2", code) }

	require.Equal(t, meter.Unsigned, dmed310("P01.01").Format)
	require.Equal(t, meter.Signed, dmed310("P08.1.03").Format)
	require.Equal(t, meter.Text, dmed310("P10.1.05").Format)
	require.Equal(t, meter.IPv4, dmed310("P07.07").Format)

	require.True(t, dmed310("P03.02").Secret)
	require.True(t, dmed310("P07.01").Link)
	require.True(t, dmed310("P07.06").Link)
	require.False(t, dmed310("P01.01").Link)

	require.Equal(t, "P.21", parameterWithCode(t, "DMK22", "P.41").Alias)
}

// A parameter that overlapped another would damage it when written.
func TestParametersHaveTheirOwnCodesAndRegisters(t *testing.T) {
	for _, model := range lovato.Vendor().Models {
		seenCodes := map[string]bool{}
		seenRegisters := map[uint16]bool{}

		for _, parameter := range model.Setup.Parameters {
			require.False(t, seenCodes[parameter.Code], "%s has %s twice", model.Name, parameter.Code)
			seenCodes[parameter.Code] = true

			// Parameters that are reached by selection all share one address.
			if model.Setup.Selection != 0 {
				continue
			}
			for word := range uint16(parameter.Words) {
				register := parameter.Address + word
				require.False(t, seenRegisters[register], "%s: %s overlaps another", model.Name, parameter.Code)
				seenRegisters[register] = true
			}
		}
	}
}
