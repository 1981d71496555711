package control

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/meter"
)

func TestEveryListedParameterIsFoundByItsCode(t *testing.T) {
	for _, vendor := range catalog.Vendors() {
		for _, model := range vendor.Models {
			for _, parameter := range model.Setup.Parameters {
				found, err := FindParameter(model, parameter.Code)
				require.NoError(t, err, model.Name)
				require.Equal(t, parameter, found, model.Name)
			}
		}
	}
}

func TestFindParameterTakesOtherSpellings(t *testing.T) {
	tests := []struct {
		name  string
		model string
		code  string
		want  string
	}{
		{name: "lower case without zeros", model: "DMED320", code: " p1.3 ", want: "P01.03"},
		{name: "submenu with a zero", model: "DMED310T2", code: "P08.02.03", want: "P08.2.03"},
		{name: "length as in the table", model: "DMED320", code: "P01.03/2", want: "P01.03"},
		{name: "alias", model: "DMK22", code: "P.22", want: "P.42"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			parameter, err := FindParameter(findModel(t, test.model), test.code)
			require.NoError(t, err)
			require.Equal(t, test.want, parameter.Code)
		})
	}
}

func TestMenuSelectionReachesUnlistedParameters(t *testing.T) {
	tests := []struct {
		name string
		code string
		want meter.Parameter // Every one also has the same name and address.
	}{
		{name: "one word", code: "p1.1", want: meter.Parameter{Code: "P01.01", Words: 1, Max: 0xFFFF}},
		{name: "submenu", code: "P10.2.1", want: meter.Parameter{Code: "P10.2.01", Words: 1, Max: 0xFFFF}},
		{name: "two words", code: "P01.03/2", want: meter.Parameter{Code: "P01.03/2", Words: 2, Max: 0xFFFFFFFF}},
		{name: "text", code: "P01.09/28", want: meter.Parameter{Code: "P01.09/28", Words: 28, Format: meter.Text}},
		{name: "listed, with a length", code: "P05.01/1", want: meter.Parameter{Code: "P05.01", Words: 1, Max: 0xFFFF}},
		{name: "password switch", code: "P03.01", want: meter.Parameter{Code: "P03.01", Words: 1, Max: 0xFFFF}},
		{name: "password", code: "P03.02", want: meter.Parameter{Code: "P03.02", Words: 1, Max: 0xFFFF, Secret: true}},
		{
			name: "communication",
			code: "P07.09",
			want: meter.Parameter{Code: "P07.09", Words: 1, Max: 0xFFFF, Link: true},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			want := test.want
			want.Name = "not in the Modbus manual"
			want.Address = 0x5004

			parameter, err := FindParameter(findModel(t, "DMED330"), test.code)
			require.NoError(t, err)
			require.Equal(t, want, parameter)
		})
	}
}

func TestFindParameterRefuses(t *testing.T) {
	tests := []struct {
		name  string
		model string
		code  string
	}{
		{name: "no code", model: "DMED330", code: "CT primary"},
		{name: "three digits", model: "DMED330", code: "P100.01"},
		{name: "no menu to select", model: "DMED330", code: "P.01"},
		{name: "number zero", model: "DMED330", code: "P01.00"},
		{name: "longer than the value registers", model: "DMED330", code: "P01.01/29"},
		{name: "unlisted without menu selection", model: "DMED320", code: "P01.09"},
		{name: "length other than the table's", model: "DMED320", code: "P01.03/1"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := FindParameter(findModel(t, test.model), test.code)
			requireInvalid(t, err, `no parameter "`+test.code+`" of the `+test.model+" is known")
		})
	}
}
