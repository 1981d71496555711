package setup

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

// termsOf writes each meter of a supply with its percentage.
func termsOf(supply *Supply) []string {
	var texts []string
	for _, term := range supply.Terms {
		texts = append(texts, fmt.Sprintf("%s %v%%", term.Meter, term.Percent))
	}
	return texts
}

func TestElectricityOfAnAccount(t *testing.T) {
	checked := mustCheck(t, flatTariff+`
		[[account]]
		name = "a"
		tariff = " T "
		meters = ["main"]
		shares = {stairs = 12.5, lift = 100}
		subtract = ["sub"]
		values = {Area = 80}`)
	account := checked.Accounts[0]

	require.Equal(t, `account "a"`, account.Label())
	require.True(t, account.HasElectricity())
	require.Len(t, account.Supplies, 1)

	electricity := account.Supplies[0]
	require.Equal(t, "t", electricity.Tariff.Name)
	require.Equal(t, []string{"main 100%", "lift 100%", "stairs 12.5%", "sub -100%"}, termsOf(electricity))
	require.Equal(t, "80", electricity.Values["area"].String())

	wantMeters := map[string]bool{"main": true, "lift": true, "stairs": true, "sub": true}
	require.Equal(t, wantMeters, MetersOf(checked.Accounts))
}

func TestPulseCountersOfAnAccount(t *testing.T) {
	checked := mustCheck(t, flatTariff+`
		[[account]]
		name = "a"
		counter = [
			{name = "Water", meter = "cd", number = 2, unit = "m3", tariff = "t", max_per_hour = 5},
			{meter = "cd", number = 16},
		]`)
	account := checked.Accounts[0]
	require.False(t, account.HasElectricity())
	require.Len(t, account.Supplies, 2)

	water := account.Supplies[0]
	require.Equal(t, "Water", water.Name)
	require.Equal(t, "counter_2", water.Field)
	require.Equal(t, "m3", water.Unit)
	require.Equal(t, "t", water.Tariff.Name)
	require.Equal(t, 5.0, water.MaxPerHour)
	require.Equal(t, []string{"cd 100%"}, termsOf(water))

	plain := account.Supplies[1]
	require.Equal(t, "Counter 16", plain.Name)
	require.Same(t, checked.NoTariff, plain.Tariff)
	require.Equal(t, 20_000.0, plain.MaxPerHour)
}

func TestMistakesInAccounts(t *testing.T) {
	testMistakes(t, flatTariff, "", []mistake{
		{
			name: "no name",
			config: `
				[[account]]
				meters = ["m"]`,
			key:     "account[0].name",
			problem: "every account needs one",
		},
		{
			name:    "a name twice",
			config:  oneAccount + oneAccount,
			key:     "account[1].name",
			problem: `two accounts are named "a"`,
		},
		{
			name: "an unknown tariff",
			config: `
				[[account]]
				name = "a"
				tariff = "x"
				meters = ["m"]`,
			key:     "account[0].tariff",
			problem: `unknown tariff "x"; the file has ["t"]`,
		},
		{
			name: "a tariff without meters",
			config: `
				[[account]]
				name = "a"
				tariff = "t"`,
			key:     "account[0].meters",
			problem: "needs meters or shares",
		},
		{
			name: "a submeter without meters",
			config: `
				[[account]]
				name = "a"
				subtract = ["m"]`,
			key:     "account[0].meters",
			problem: "needs meters or shares",
		},
		{
			name: "nothing to pay for",
			config: `
				[[account]]
				name = "a"`,
			key:     "account[0].meters",
			problem: "or a part in a pool",
		},
	})
}

func TestMistakesInTheKeysOfAnAccount(t *testing.T) {
	testMistakes(t, flatTariff+oneAccount, "", []mistake{
		{
			name:    "its own meter subtracted",
			config:  `subtract = ["m"]`,
			key:     "account[0].subtract",
			problem: "expected each meter's name once",
		},
		{
			name:    "a meter without a name",
			config:  `subtract = [""]`,
			key:     "account[0].subtract",
			problem: "expected each meter's name once",
		},
		{
			name:    "a share above 100%",
			config:  "shares = {n = 101}",
			key:     "account[0].shares",
			problem: "up to 100",
		},
		{
			name:    "a share of 0%",
			config:  "shares = {n = 0}",
			key:     "account[0].shares",
			problem: "above 0",
		},
		{
			name: "an alias as a meter",
			config: `
				[[meter]]
				name = "new"
				aliases = ["m"]`,
			key:     "account[0].meters",
			problem: `"m" is an alias of the meter "new"`,
		},
		{
			name: "moving out before moving in",
			config: `
				move_in = "2024-02-01"
				move_out = "2024-01-01"`,
			key:     "account[0].move_out",
			problem: "not after move_in",
		},
		{
			name:    "values that differ only in case",
			config:  "values = {area = 1, Area = 2}",
			key:     "account[0].values",
			problem: "a name of its own",
		},
		{
			name:    "a value without a name",
			config:  `values = {" " = 1}`,
			key:     "account[0].values",
			problem: "a name of its own",
		},
		{
			name:    "a counter without a meter",
			config:  "counter = [{number = 1}]",
			key:     "account[0].counter[0].meter",
			problem: "needs the name of its meter",
		},
		{
			name:    "a counter without a number",
			config:  `counter = [{meter = "cd"}]`,
			key:     "account[0].counter[0].number",
			problem: "from 1 to 16; got 0",
		},
		{
			name:    "too high a counter number",
			config:  `counter = [{meter = "cd", number = 17}]`,
			key:     "account[0].counter[0].number",
			problem: "from 1 to 16; got 17",
		},
		{
			name:    "a counter with an unknown tariff",
			config:  `counter = [{meter = "cd", number = 1, tariff = "water"}]`,
			key:     "account[0].counter[0].tariff",
			problem: `unknown tariff "water"`,
		},
		{
			name:    "a counter twice",
			config:  `counter = [{meter = "cd", number = 1}, {meter = "cd", number = 1}]`,
			key:     "account[0].counter[1].number",
			problem: "twice",
		},
		{
			name:    "a counter that may not rise",
			config:  `counter = [{meter = "cd", number = 1, max_per_hour = 0}]`,
			key:     "account[0].counter[0].max_per_hour",
			problem: "more than 0",
		},
		{
			name: "a counter on an alias",
			config: `
				counter = [{meter = "old", number = 1}]
				[[meter]]
				name = "cd"
				aliases = ["old"]`,
			key:     "account[0].counter[0].meter",
			problem: "is an alias",
		},
	})
}

func TestTariffsThatACounterCannotHave(t *testing.T) {
	const accountAndTariff = `
		account = [{name = "a", counter = [{meter = "cd", number = 1, tariff = "t"}]}]
		[[tariff]]
		name = "t"
	`
	const (
		key     = "account[0].counter[0].tariff"
		problem = "do not apply to a counter"
	)
	testMistakes(t, accountAndTariff, "", []mistake{
		{name: "registers", config: "register_prices = [1]", key: key, problem: problem},
		{name: "demand", config: "price = 1\ndemand_price = 1", key: key, problem: problem},
		{name: "reactive energy", config: "price = 1\nreactive_price = 1", key: key, problem: problem},
		{name: "export", config: "price = 1\nexport_price = 1", key: key, problem: problem},
	})
}
