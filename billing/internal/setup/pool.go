package setup

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/distinct"
)

// The keys that are no value of an account.
const (
	ByUsage = "usage"
	ByEqual = "equal"
)

// Pool is a checked [config.Pool].
type Pool struct {
	Name string
	// Index is the pool's place among those of the config.
	Index int
	// Cost stands for the pool as a payer. It has no supply if the pool has no meters.
	Cost *Account
	// Invoices is nil if the cost comes from meters and a tariff.
	Invoices []config.Invoice
	// By is [ByUsage], [ByEqual], or the name of a value of the members.
	By string
	// Members are in order of name.
	Members []*Account
	// Owner takes the share of vacant days. It may be nil.
	Owner *Account

	config *config.Pool
}

func (p *Pool) Includes(a *Account) bool { return a == p.Owner || slices.Contains(p.Members, a) }

// Key returns that of a member for a whole range, unless the pool goes by usage.
func (p *Pool) Key(a *Account) decimal.Decimal {
	if p.By == ByEqual {
		return decimal.NewFromInt(1)
	}
	return a.values[p.By]
}

func (j *Setup) checkPools() *config.Error {
	const mostPools = 1000
	if len(j.config.Pools) > mostPools {
		return invalid("pool", "%d pools are more than the limit of %d", len(j.config.Pools), mostPools)
	}
	for i := range j.config.Pools {
		p := &Pool{config: &j.config.Pools[i], Name: j.config.Pools[i].Name, Invoices: j.config.Pools[i].Invoices, Index: i, By: valueName(j.config.Pools[i].By)}
		for _, check := range []func(*Pool) *config.Error{j.checkCost, j.checkMembers} {
			if err := check(p); err != nil {
				return within(err, "pool", i)
			}
		}
		if j.Pools = append(j.Pools, p); p.Cost.Supplies != nil {
			if err := j.checkValuesOf(p.Name, p.Cost.Supplies[0], fmt.Sprintf("pool[%d].values", i)); err != nil {
				return err
			}
		}
	}
	for i, a := range j.Accounts {
		if a.Supplies == nil && !slices.ContainsFunc(j.Pools, func(p *Pool) bool { return p.Includes(a) }) {
			return within(invalid("meters", "account %q needs meters, shares or counters, or a part in a pool", a.Name), "account", i)
		}
	}
	return nil
}

func (j *Setup) checkCost(p *Pool) (err *config.Error) {
	const mostInvoices = 10_000
	switch metered := len(p.config.Meters)+len(p.config.Shares) > 0; {
	case strings.TrimSpace(p.Name) == "" || slices.ContainsFunc(j.Pools, func(other *Pool) bool { return other.Name == p.Name }):
		return invalid("name", "every pool needs one of its own")
	case p.Invoices != nil && p.config.Tariff != "":
		return invalid("tariff", "pool %q has invoices, so a tariff would charge for the energy twice", p.Name)
	case p.Invoices == nil && (!metered || p.config.Tariff == ""), !metered && p.config.Subtract != nil:
		return invalid(either(metered, "tariff", "meters"), "pool %q needs meters and a tariff, or a [[pool.invoice]]", p.Name)
	case len(p.Invoices) > mostInvoices:
		return invalid("invoice", "%d invoices are more than the limit of %d for one pool", len(p.Invoices), mostInvoices)
	}
	for i, v := range p.Invoices {
		switch {
		case v.From == config.Date{} || v.To == config.Date{} || compareDates(v.From, v.To) >= 0:
			err = invalid(either(v.From == config.Date{}, "from", "to"), "every invoice needs its first day as from, and the day after its last as to")
		case v.Amount == nil || !v.Amount.Equal(v.Amount.Round(int32(j.Decimals))):
			err = invalid("amount", "every invoice needs one, with at most %d decimals", j.Decimals)
		case slices.ContainsFunc(p.Invoices[:i], func(o config.Invoice) bool {
			return o.From == v.From && o.To == v.To && o.Amount.Equal(v.Amount.Decimal)
		}):
			err = invalid("from", "this invoice is listed twice")
		default:
			continue
		}
		return within(err, "invoice", i)
	}
	p.Cost, err = j.newAccount(&config.Account{Name: p.Name, Tariff: p.config.Tariff, Meters: p.config.Meters, Shares: p.config.Shares, Subtract: p.config.Subtract, Values: p.config.Values})
	p.Cost.Pool = p
	return err
}

func (j *Setup) checkMembers(p *Pool) *config.Error {
	named := map[string]*Account{}
	for _, a := range j.Accounts {
		named[a.Name] = a
		if p.config.Accounts == nil && a.Name != p.config.Owner && (p.By != ByUsage || a.HasElectricity()) {
			p.Members = append(p.Members, a)
		}
	}
	if p.Owner = named[p.config.Owner]; p.Owner == nil && p.config.Owner != "" {
		return invalid("owner", "unknown account %q", p.config.Owner)
	}
	for _, name := range p.config.Accounts {
		switch a := named[name]; {
		case a == nil:
			return invalid("accounts", "unknown account %q", name)
		case slices.Contains(p.Members, a):
			return invalid("accounts", "%q is listed twice", name)
		case p.By == ByUsage && !a.HasElectricity():
			return invalid("accounts", "%q has no meter, so it has no usage to go by", name)
		default:
			p.Members = append(p.Members, a)
		}
	}
	slices.SortFunc(p.Members, func(a, b *Account) int { return cmp.Compare(a.Name, b.Name) })
	switch {
	case p.By == "":
		return invalid("by", `pool %q needs one: "usage", "equal", or the name of a value of its accounts`, p.Name)
	case p.Members == nil:
		return invalid("accounts", "pool %q has no members%s", p.Name, either(p.By == ByUsage, " with a meter", ""))
	case p.By == ByUsage || p.By == ByEqual:
		return nil
	}
	var sum decimal.Decimal
	for _, a := range p.Members {
		key, has := a.values[p.By]
		if !has {
			return invalid("by", "unknown value %q: account %q takes part, but its values are %q", p.config.By, a.Name, slices.Sorted(maps.Keys(a.values)))
		} else if key.IsNegative() {
			return invalid("by", "the %s of account %q is negative", p.config.By, a.Name)
		}
		sum = sum.Add(key)
	}
	if sum.IsZero() {
		return invalid("by", "the keys of pool %q sum to zero", p.Name)
	}
	return nil
}

// Payers returns the accounts of a pool that are open in the range.
func (j *Setup) Payers(p *Pool) []*Account {
	return slices.DeleteFunc(distinct.Append(slices.Clone(p.Members), p.Owner), func(a *Account) bool { return a == nil || !j.IsOpen(a) })
}
