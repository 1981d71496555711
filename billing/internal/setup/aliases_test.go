package setup

import "testing"

func TestMistakesInTheAliasesOfAccountsAndPools(t *testing.T) {
	const (
		secondAccount = "[[account]]\nname = 'b'\nmeters = ['n']\n"
		pool          = "[[pool]]\nname = 'p'\nmeters = ['o']\ntariff = 't'\nby = 'equal'\n"
	)

	testMistakes(t, flatTariff+oneAccount+"aliases = ['old']\n", "", []mistake{
		{
			name: "an empty alias", config: secondAccount + "aliases = [' ']",
			key: "account[1].aliases", problem: "must not be empty",
		},
		{
			name: "the name of an account", config: secondAccount + "aliases = ['a']",
			key: "account[1].aliases", problem: `"a" is the name of one [[account]]`,
		},
		{
			name: "the alias of another account", config: secondAccount + "aliases = ['old']",
			key: "account[1].aliases", problem: `"old" is already an alias of "a"`,
		},
		{
			name: "a pool may have an account's alias, but not its own name", config: pool + "aliases = ['old', 'p']",
			key: "pool[0].aliases", problem: `"p" is the name of one [[pool]]`,
		},
	})
}
