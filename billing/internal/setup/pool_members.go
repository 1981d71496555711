package setup

import (
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
)

// The settings of [Pool.By] that do not name a value of the accounts.
const (
	ByUsage = "usage" // The members pay in proportion to their own energy.
	ByEqual = "equal" // The members pay equal parts.
)

// Includes reports whether an account is a member of the pool, or its owner.
func (p *Pool) Includes(account *Account) bool {
	return account == p.Owner || slices.Contains(p.Members, account)
}

// Key returns a member's key, which is its weight when the cost is divided. It is the key for a
// member that is open for the whole range. It does not apply to a pool that goes by usage.
func (p *Pool) Key(member *Account) decimal.Decimal {
	if p.By == ByEqual {
		return decimal.NewFromInt(1)
	}
	return member.values[p.By]
}

// Payers returns the pool's members and then its owner, leaving out those that are not open in
// the range.
func (s *Setup) Payers(pool *Pool) []*Account {
	accounts := slices.Clone(pool.Members)
	if pool.Owner != nil && !slices.Contains(accounts, pool.Owner) {
		accounts = append(accounts, pool.Owner)
	}
	return slices.DeleteFunc(accounts, func(account *Account) bool { return !s.IsOpen(account) })
}

// addMembers sets a pool's owner and members, and checks that the cost can be divided among them.
func (s *Setup) addMembers(pool *Pool, table *config.Pool) *config.Error {
	accountByName := map[string]*Account{}
	for _, account := range s.Accounts {
		accountByName[account.Name] = account
	}

	if table.Owner != "" {
		pool.Owner = accountByName[table.Owner]
		if pool.Owner == nil {
			return invalid("owner", "unknown account %q", table.Owner)
		}
	}

	if table.Accounts == nil {
		pool.addDefaultMembers(s.Accounts)
	}
	for _, name := range table.Accounts {
		account := accountByName[name]
		if account == nil {
			return invalid("accounts", "unknown account %q", name)
		}
		if err := pool.addListedMember(account); err != nil {
			return err
		}
	}
	slices.SortFunc(pool.Members, func(a, b *Account) int { return strings.Compare(a.Name, b.Name) })

	return pool.checkDivision(table.By)
}

// addDefaultMembers makes a member of every account that can be one, except for the owner.
func (p *Pool) addDefaultMembers(accounts []*Account) {
	for _, account := range accounts {
		if account != p.Owner && p.admits(account) {
			p.Members = append(p.Members, account)
		}
	}
}

// addListedMember adds an account that the pool's table lists by name.
func (p *Pool) addListedMember(account *Account) *config.Error {
	if slices.Contains(p.Members, account) {
		return invalid("accounts", "%q is listed twice", account.Name)
	}
	if !p.admits(account) {
		return invalid("accounts", "%q has no meter, so it has no usage to go by", account.Name)
	}
	p.Members = append(p.Members, account)
	return nil
}

// admits reports whether an account can be a member. A pool that goes by usage admits only accounts
// with electricity.
func (p *Pool) admits(account *Account) bool {
	return p.By != ByUsage || account.HasElectricity()
}

// checkDivision checks that the pool has members, and a way to divide the cost among them.
// writtenBy is [Pool.By] as the config spells it, for messages.
func (p *Pool) checkDivision(writtenBy string) *config.Error {
	switch {
	case p.By == "":
		return invalid("by", `pool %q needs one: "usage", "equal", or the name of a value of its accounts`, p.Name)
	case len(p.Members) == 0 && p.By == ByUsage:
		return invalid("accounts", "pool %q has no members with a meter", p.Name)
	case len(p.Members) == 0:
		return invalid("accounts", "pool %q has no members", p.Name)
	case p.By == ByUsage || p.By == ByEqual:
		return nil
	default:
		return p.checkMemberValues(writtenBy)
	}
}

// checkMemberValues checks a pool that goes by a value. Every member needs that value, none of them
// may be negative, and they must not all be zero.
func (p *Pool) checkMemberValues(writtenBy string) *config.Error {
	var sum decimal.Decimal
	for _, member := range p.Members {
		if !member.hasValue(p.By) {
			return invalid("by", "unknown value %q: account %q takes part, but its values are %q",
				writtenBy, member.Name, member.valueNames())
		}
		key := p.Key(member)
		if key.IsNegative() {
			return invalid("by", "the %s of account %q is negative", writtenBy, member.Name)
		}
		sum = sum.Add(key)
	}

	if sum.IsZero() {
		return invalid("by", "the keys of pool %q sum to zero", p.Name)
	}
	return nil
}
