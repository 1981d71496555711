package control

import (
	"errors"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

func findParameters(t *testing.T, model *meter.Model, codes ...string) []meter.Parameter {
	var parameters []meter.Parameter
	for _, code := range codes {
		parameter, err := FindParameter(model, code)
		require.NoError(t, err)
		parameters = append(parameters, parameter)
	}
	return parameters
}

func TestGetSelectsMenuSubmenuAndNumberFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSession(t, "DMED330")
		s.answerWith(t, map[string]string{"0450030001": "04 02 FE0C"})
		parameter := findParameters(t, s.Model, "P08.2.03")[0]

		setting, err := s.Get(t.Context(), parameter)
		require.NoError(t, err)
		require.Equal(t, "-500", setting.Value())
		require.Equal(t, []string{"064FFF0008", "0650000002", "0650010003"}, s.writes())
	})
}

func TestReadOnlySessionCannotSelect(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSession(t, "DMED330")
		s.ReadOnly = errors.New("the bus is being logged")
		parameter := findParameters(t, s.Model, "P02.01")[0]

		_, err := s.Get(t.Context(), parameter)
		require.EqualError(t, err, "cannot read P02.01: the bus is being logged")
		require.Empty(t, s.writes())
	})
}

func TestGetAllLeavesRefusedParametersAndPasswordsBlank(t *testing.T) {
	tests := []struct {
		name          string
		withPasswords bool
		wantPassword  []uint16
	}{
		{name: "without passwords"},
		{name: "with passwords", withPasswords: true, wantPassword: []uint16{1234}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newSession(t, "DMED320")
				s.answerWith(t, map[string]string{
					"044FFF0001": "04 02 00C8",
					"0450010001": "84 02",
					"0451010001": "04 02 04D2",
				})
				parameters := findParameters(t, s.Model, "P01.01", "P01.02", "P03.02")

				settings, err := s.GetAll(t.Context(), parameters, test.withPasswords)
				require.NoError(t, err)

				want := []Setting{
					{Parameter: parameters[0], Registers: []uint16{200}},
					{Parameter: parameters[1]},
					{Parameter: parameters[2], Registers: test.wantPassword},
				}
				require.Equal(t, want, settings)
				require.Equal(t, []string{"the meter refuses to give 1 of its parameters: [P01.02]"}, s.warnings)
				require.Empty(t, s.writes())
			})
		})
	}
}

func TestGetAllFailsIfTheMeterIsSilent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSession(t, "DMED320")
		s.slave.Plug(nil)

		_, err := s.GetAll(t.Context(), s.Model.Setup.Parameters, false)
		require.ErrorIs(t, err, protocol.ErrTimeout)
		require.ErrorContains(t, err, "cannot read P01.01")
	})
}
