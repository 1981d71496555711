package setup

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
)

// Account is a checked [config.Account]. A pool's own cost is billed like an account too, so that
// the same steps measure and price it.
type Account struct {
	Name string
	// MoveIn is the first day that is billed, and MoveOut is the first day that is not.
	// Either may be the zero date.
	MoveIn, MoveOut config.Date
	// Meters and Shares are as the config has them. They identify the account's premises.
	Meters []string
	Shares map[string]config.Number
	// Supplies holds the account's electricity, if it has any, and then its pulse counters.
	Supplies []*Supply
	// Items are as the config has them. Each has a date, a name and an amount.
	Items []config.Item
	// Pool is nil unless the account stands for the cost of that pool.
	Pool *Pool

	// values holds the account's values, by their [valueName].
	values map[string]decimal.Decimal
}

// Label names the account in a message.
func (a *Account) Label() string {
	if a.Pool != nil {
		return fmt.Sprintf("pool %q", a.Name)
	}
	return fmt.Sprintf("account %q", a.Name)
}

// Electricity returns the supply that is made of the account's energy meters and its shares of
// them. It returns nil if the account has neither.
func (a *Account) Electricity() *Supply {
	for _, supply := range a.Supplies {
		if supply.IsElectricity() {
			return supply
		}
	}
	return nil
}

// HasElectricity reports whether the account has energy meters, or shares of them.
func (a *Account) HasElectricity() bool {
	return a.Electricity() != nil
}

// MetersOf returns the set of the meters that the accounts are billed from.
func MetersOf(accounts []*Account) map[string]bool {
	meters := map[string]bool{}
	for _, account := range accounts {
		for _, supply := range account.Supplies {
			for _, term := range supply.Terms {
				meters[term.Meter] = true
			}
		}
	}
	return meters
}

// addAccounts checks the [[account]] tables, and adds the accounts to the setup.
func (s *Setup) addAccounts() *config.Error {
	isTaken := map[string]bool{}
	for i := range s.config.Accounts {
		account, err := s.newAccount(&s.config.Accounts[i])
		if err != nil {
			return within(err, "account", i)
		}
		if isTaken[account.Name] {
			return within(invalid("name", "two accounts are named %q", account.Name), "account", i)
		}

		isTaken[account.Name] = true
		s.Accounts = append(s.Accounts, account)
	}
	return nil
}

// newAccount checks one [[account]] table.
func (s *Setup) newAccount(table *config.Account) (*Account, *config.Error) {
	values, err := newValues(table.Values)
	if err != nil {
		return nil, err
	}
	if err := checkAccountKeys(table); err != nil {
		return nil, err
	}
	if err := s.checkItems(table.Items); err != nil {
		return nil, err
	}

	supplies, err := s.newSupplies(table)
	if err != nil {
		return nil, err
	}
	for _, supply := range supplies {
		supply.Values = values
	}

	return &Account{
		Name:     table.Name,
		MoveIn:   table.MoveIn,
		MoveOut:  table.MoveOut,
		Meters:   table.Meters,
		Shares:   table.Shares,
		Supplies: supplies,
		Items:    table.Items,
		values:   values,
	}, nil
}

// checkAccountKeys checks an account's name and dates, and that it has meters if it needs them.
func checkAccountKeys(table *config.Account) *config.Error {
	needsMeters := len(table.Subtract) > 0 || table.Tariff != ""
	switch {
	case isBlank(table.Name):
		return invalid("name", "every account needs one")
	case needsMeters && !hasMeters(table):
		return invalid("meters",
			"account %q needs meters or shares; one with only counters or pools has no tariff of its own", table.Name)
	case leavesNoDay(table.MoveIn, table.MoveOut):
		return invalid("move_out", "%v is not after move_in; it is the first day that is not billed", table.MoveOut)
	}
	return nil
}

// hasMeters reports whether an [[account]] table names energy meters, or shares of them.
func hasMeters(table *config.Account) bool {
	return len(table.Meters) > 0 || len(table.Shares) > 0
}

// checkAccountsPay refuses an account that has nothing to pay for: no supply, and no part in a pool.
func (s *Setup) checkAccountsPay() *config.Error {
	for i, account := range s.Accounts {
		if len(account.Supplies) > 0 {
			continue
		}
		isInPool := slices.ContainsFunc(s.Pools, func(pool *Pool) bool { return pool.Includes(account) })
		if !isInPool {
			err := invalid("meters", "account %q needs meters, shares or counters, or a part in a pool", account.Name)
			return within(err, "account", i)
		}
	}
	return nil
}
