package setup

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
)

// These are tables of a config. Keys that are appended to one of them belong to that table.
const (
	flatA = `
		[[account]]
		name = "A"
		meters = ["a"]
		values = {area = 100}
	`
	flatB = `
		[[account]]
		name = "B"
		meters = ["b"]
		values = {area = 50}
	`
	// unmetered is an account that can only take part in pools.
	unmetered = `
		[[account]]
		name = "O"
	`
	// poolP has no cost yet.
	poolP = `
		[[pool]]
		name = "P"
	`
	invoicedPool = poolP + "invoice = [{from = 2024-03-01, to = 2024-04-01, amount = 930}]\n"
)

func TestCostOfAPool(t *testing.T) {
	checked := mustCheck(t, flatTariff+flatA+invoicedPool+`
		by = "equal"

		[[pool]]
		name = "Rest"
		by = "usage"
		tariff = "t"
		meters = ["main"]
		subtract = ["a"]`)

	invoiced := checked.Pools[0]
	require.Len(t, invoiced.Invoices, 1)
	require.Empty(t, invoiced.Cost.Supplies)

	rest := checked.Pools[1]
	require.Equal(t, 1, rest.Index)
	require.Same(t, rest, rest.Cost.Pool)
	require.Equal(t, `pool "Rest"`, rest.Cost.Label())
	require.Equal(t, []string{"main 100%", "a -100%"}, termsOf(rest.Cost.Supplies[0]))

	require.Equal(t, []string{"A", "P", "Rest"}, namesOf(WithPoolCosts(checked.Accounts, checked.Pools)))
}

func TestMembersAndPayersOfAPool(t *testing.T) {
	// B has moved out, and O has only a pulse counter.
	const accounts = unmetered + "counter = [{meter = 'cd', number = 1}]" + flatB + "move_out = 2024-01-01" + flatA

	tests := []struct {
		name        string
		keys        string
		wantMembers []string
		wantPayers  []string
	}{
		{
			name:        "all accounts, in order of name",
			keys:        "by = 'equal'",
			wantMembers: []string{"A", "B", "O"},
			wantPayers:  []string{"A", "O"},
		},
		{
			name:        "only accounts with electricity go by usage",
			keys:        "by = 'usage'",
			wantMembers: []string{"A", "B"},
			wantPayers:  []string{"A"},
		},
		{
			name:        "the owner pays without being a member",
			keys:        "by = 'equal'\nowner = 'A'",
			wantMembers: []string{"B", "O"},
			wantPayers:  []string{"O", "A"},
		},
		{
			name:        "a listed owner is a member",
			keys:        "by = 'equal'\nowner = 'A'\naccounts = ['O', 'A']",
			wantMembers: []string{"A", "O"},
			wantPayers:  []string{"A", "O"},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			checked := mustCheck(t, accounts+invoicedPool+test.keys)
			pool := checked.Pools[0]

			require.Equal(t, test.wantMembers, namesOf(pool.Members))
			require.Equal(t, test.wantPayers, namesOf(checked.Payers(pool)))
		})
	}
}

func TestKeyOfAMember(t *testing.T) {
	byArea := mustCheck(t, flatB+invoicedPool+"by = ' Area'").Pools[0]
	require.Equal(t, "50", byArea.Key(byArea.Members[0]).String())

	equal := mustCheck(t, flatB+invoicedPool+"by = 'Equal'").Pools[0]
	require.Equal(t, "1", equal.Key(equal.Members[0]).String())
}

func TestMistakesInTheCostOfAPool(t *testing.T) {
	testMistakes(t, flatTariff+flatA+poolP, "", []mistake{
		{
			name:    "no name",
			edit:    func(cfg *config.Config) { cfg.Pools[0].Name = " " },
			key:     "pool[0].name",
			problem: "needs one of its own",
		},
		{
			name:    "a name twice",
			config:  "by = 'equal'\ninvoice = []" + invoicedPool,
			key:     "pool[1].name",
			problem: "needs one of its own",
		},
		{
			name:    "no cost",
			key:     "pool[0].meters",
			problem: "needs meters and a tariff",
		},
		{
			name:    "meters without a tariff",
			config:  `meters = ["main"]`,
			key:     "pool[0].tariff",
			problem: "needs meters and a tariff",
		},
		{
			name:    "a tariff without meters",
			config:  `tariff = "t"`,
			key:     "pool[0].meters",
			problem: "needs meters and a tariff",
		},
		{
			name: "invoices and a tariff",
			config: `
				tariff = "t"
				invoice = [{from = 2024-03-01, to = 2024-04-01, amount = 930}]`,
			key:     "pool[0].tariff",
			problem: "would charge for the energy twice",
		},
		{
			name: "invoices and a submeter without meters",
			config: `
				subtract = ["a"]
				invoice = [{from = 2024-03-01, to = 2024-04-01, amount = 930}]`,
			key:     "pool[0].meters",
			problem: "needs meters and a tariff",
		},
		{
			name: "an unknown tariff",
			config: `
				meters = ["main"]
				tariff = "x"`,
			key:     "pool[0].tariff",
			problem: `unknown tariff "x"`,
		},
		{
			name:    "an invoice without its first day",
			config:  "invoice = [{to = 2024-04-01, amount = 1}]",
			key:     "pool[0].invoice[0].from",
			problem: "needs its first day",
		},
		{
			name:    "an invoice without its end",
			config:  "invoice = [{from = 2024-03-01, amount = 1}]",
			key:     "pool[0].invoice[0].to",
			problem: "the day after its last",
		},
		{
			name:    "an invoice for no days",
			config:  "invoice = [{from = 2024-03-01, to = 2024-03-01, amount = 930}]",
			key:     "pool[0].invoice[0].to",
			problem: "the day after its last",
		},
		{
			name:    "an invoice without an amount",
			config:  "invoice = [{from = 2024-03-01, to = 2024-04-01}]",
			key:     "pool[0].invoice[0].amount",
			problem: "every invoice needs one",
		},
		{
			name:    "a fraction of a cent",
			config:  "invoice = [{from = 2024-03-01, to = 2024-04-01, amount = 9.305}]",
			key:     "pool[0].invoice[0].amount",
			problem: "at most 2 decimals",
		},
		{
			name: "an invoice twice",
			config: `
				invoice = [
					{from = 2024-03-01, to = 2024-04-01, amount = 9},
					{from = 2024-03-01, to = 2024-04-01, amount = 10},
					{from = 2024-03-01, to = 2024-04-01, amount = 9.00},
				]`,
			key:     "pool[0].invoice[2].from",
			problem: "listed twice",
		},
	})
}

func TestMistakesInTheMembersOfAPool(t *testing.T) {
	testMistakes(t, "", "", []mistake{
		{
			name:    "no way to divide",
			config:  flatA + invoicedPool,
			key:     "pool[0].by",
			problem: `pool "P" needs one`,
		},
		{
			name:    "an unknown value",
			config:  flatA + invoicedPool + "by = 'aera'",
			key:     "pool[0].by",
			problem: `unknown value "aera"`,
		},
		{
			name:    "an empty list of accounts",
			config:  flatA + invoicedPool + "by = 'equal'\naccounts = []",
			key:     "pool[0].accounts",
			problem: `pool "P" has no members`,
		},
		{
			name:    "only the owner",
			config:  flatA + invoicedPool + "by = 'equal'\nowner = 'A'",
			key:     "pool[0].accounts",
			problem: "has no members",
		},
		{
			name:    "no account with usage",
			config:  unmetered + invoicedPool + "by = 'usage'",
			key:     "pool[0].accounts",
			problem: "has no members with a meter",
		},
		{
			name:    "an unknown member",
			config:  flatA + invoicedPool + "by = 'equal'\naccounts = ['Z']",
			key:     "pool[0].accounts",
			problem: `unknown account "Z"`,
		},
		{
			name:    "a member twice",
			config:  flatA + invoicedPool + "by = 'equal'\naccounts = ['A', 'A']",
			key:     "pool[0].accounts",
			problem: `"A" is listed twice`,
		},
		{
			name:    "an unknown owner",
			config:  flatA + invoicedPool + "by = 'equal'\nowner = 'Z'",
			key:     "pool[0].owner",
			problem: `unknown account "Z"`,
		},
		{
			name:    "only keys of zero",
			config:  unmetered + "values.area = 0" + invoicedPool + "by = 'area'",
			key:     "pool[0].by",
			problem: "sum to zero",
		},
		{
			name:    "a negative key",
			config:  flatA + unmetered + "values.area = -1" + invoicedPool + "by = 'area'",
			key:     "pool[0].by",
			problem: `the area of account "O" is negative`,
		},
		{
			name:    "a listed member without usage",
			config:  unmetered + invoicedPool + "by = 'usage'\naccounts = ['O']",
			key:     "pool[0].accounts",
			problem: "has no meter",
		},
		{
			name:    "an account that the pool leaves out",
			config:  flatA + unmetered + invoicedPool + "by = 'usage'",
			key:     "account[1].meters",
			problem: "or a part in a pool",
		},
	})
}
