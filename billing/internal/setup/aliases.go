package setup

import "github.com/wattline/wattline/billing/config"

// This file checks the aliases of accounts and pools. Those of meters are in meter.go.

// namedTable is an [[account]] or a [[pool]] table, with only its names.
type namedTable struct {
	name    string
	aliases []string
}

// checkEarlierNames checks that each alias of an account stands for one account, and each alias of
// a pool for one pool.
func (s *Setup) checkEarlierNames() *config.Error {
	var accounts, pools []namedTable
	for _, account := range s.config.Accounts {
		accounts = append(accounts, namedTable{name: account.Name, aliases: account.Aliases})
	}
	for _, pool := range s.config.Pools {
		pools = append(pools, namedTable{name: pool.Name, aliases: pool.Aliases})
	}

	if err := checkAliasesOf("account", accounts); err != nil {
		return err
	}
	return checkAliasesOf("pool", pools)
}

// checkAliasesOf checks the aliases of all tables of one list, which is "account" or "pool".
func checkAliasesOf(list string, tables []namedTable) *config.Error {
	// nameOf gives, for each name and alias, the name of its table.
	nameOf := map[string]string{}
	for _, table := range tables {
		nameOf[table.name] = table.name
	}

	for i, table := range tables {
		if err := addAliasesOf(list, table, nameOf); err != nil {
			return within(err, list, i)
		}
	}
	return nil
}

// addAliasesOf checks the aliases of one table, and adds them to nameOf.
func addAliasesOf(list string, table namedTable, nameOf map[string]string) *config.Error {
	if len(table.aliases) > maxAliases {
		return invalid("aliases", "%d aliases are more than the limit of %d", len(table.aliases), maxAliases)
	}

	for _, alias := range table.aliases {
		owner, isTaken := nameOf[alias]
		switch {
		case isBlank(alias):
			return invalid("aliases", "an alias must not be empty")
		case isTaken && owner == alias:
			return invalid("aliases", "%q is the name of one [[%s]], so it cannot be an alias too", alias, list)
		case isTaken:
			return invalid("aliases", "%q is already an alias of %q", alias, owner)
		}
		nameOf[alias] = table.name
	}
	return nil
}
