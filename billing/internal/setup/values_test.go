package setup

import (
	"testing"
)

func TestMissingValues(t *testing.T) {
	const tariffWithValue = flatTariff + `
		line = [
			{name = "Fee", per = "day", price = 1},
			{name = "Power", per = "month", price = 2, times = "kW"},
		]`
	testMistakes(t, tariffWithValue, "", []mistake{
		{
			name:    "no account has it, so the tariff is blamed",
			config:  oneAccount + "values = {kva = 3}",
			key:     "tariff[0].line[1].times",
			problem: `unknown value "kw": line "Power" needs it, but the values of "a" are ["kva"]`,
		},
		{
			name:    "another account has it, so this account is blamed",
			config:  oneAccount + "values = {kw = 3}" + flatB + "tariff = 't'",
			key:     "account[1].values",
			problem: `the values of "B" are ["area"]`,
		},
		{
			name:    "an account has it, but a pool does not",
			config:  oneAccount + "values = {kw = 3}" + poolP + "by = 'equal'\nmeters = ['n']\ntariff = 't'",
			key:     "pool[0].values",
			problem: `the values of "P" are []`,
		},
	})
}
