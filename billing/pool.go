package billing

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"
)

// The keys that are no value of an account.
const (
	byUsage = "usage"
	byEqual = "equal"
)

// pool is a checked [Pool].
type pool struct {
	*Pool
	index int
	// cost stands for the pool as a payer. It has no supply if the pool has no meters.
	cost *account
	by   string
	// members are in order of name.
	members []*account
	owner   *account
}

func (p *pool) includes(a *account) bool { return a == p.owner || slices.Contains(p.members, a) }

// key returns that of a member for a whole range, unless the pool goes by usage.
func (p *pool) key(a *account) decimal.Decimal {
	if p.by == byEqual {
		return decimal.NewFromInt(1)
	}
	return a.values[p.by]
}

func (j *Job) checkPools() *ConfigError {
	const mostPools = 1000
	if len(j.config.Pools) > mostPools {
		return invalid("pool", "%d pools are more than the limit of %d", len(j.config.Pools), mostPools)
	}
	for i := range j.config.Pools {
		p := &pool{Pool: &j.config.Pools[i], index: i, by: valueName(j.config.Pools[i].By)}
		for _, check := range []func(*pool) *ConfigError{j.checkCost, j.checkMembers} {
			if err := check(p); err != nil {
				return within(err, "pool", i)
			}
		}
		if j.pools = append(j.pools, p); p.cost.supplies != nil {
			if err := j.checkValuesOf(p.Name, p.cost.supplies[0], fmt.Sprintf("pool[%d].values", i)); err != nil {
				return err
			}
		}
	}
	for i, a := range j.accounts {
		if a.supplies == nil && !slices.ContainsFunc(j.pools, func(p *pool) bool { return p.includes(a) }) {
			return within(invalid("meters", "account %q needs meters, shares or counters, or a part in a pool", a.Name), "account", i)
		}
	}
	return nil
}

func (j *Job) checkCost(p *pool) (err *ConfigError) {
	const mostInvoices = 10_000
	switch metered := len(p.Meters)+len(p.Shares) > 0; {
	case strings.TrimSpace(p.Name) == "" || slices.ContainsFunc(j.pools, func(other *pool) bool { return other.Name == p.Name }):
		return invalid("name", "every pool needs one of its own")
	case p.Invoices != nil && p.Tariff != "":
		return invalid("tariff", "pool %q has invoices, so a tariff would charge for the energy twice", p.Name)
	case p.Invoices == nil && (!metered || p.Tariff == ""), !metered && p.Subtract != nil:
		return invalid(either(metered, "tariff", "meters"), "pool %q needs meters and a tariff, or a [[pool.invoice]]", p.Name)
	case len(p.Invoices) > mostInvoices:
		return invalid("invoice", "%d invoices are more than the limit of %d for one pool", len(p.Invoices), mostInvoices)
	}
	for i, v := range p.Invoices {
		switch {
		case v.From == Date{} || v.To == Date{} || compareDates(v.From, v.To) >= 0:
			err = invalid(either(v.From == Date{}, "from", "to"), "every invoice needs its first day as from, and the day after its last as to")
		case v.Amount == nil || !v.Amount.Equal(v.Amount.Round(int32(j.decimals))):
			err = invalid("amount", "every invoice needs one, with at most %d decimals", j.decimals)
		case slices.ContainsFunc(p.Invoices[:i], func(o Invoice) bool { return o.From == v.From && o.To == v.To && o.Amount.Equal(v.Amount.Decimal) }):
			err = invalid("from", "this invoice is listed twice")
		default:
			continue
		}
		return within(err, "invoice", i)
	}
	p.cost, err = j.newAccount(&Account{Name: p.Name, Tariff: p.Tariff, Meters: p.Meters, Shares: p.Shares, Subtract: p.Subtract, Values: p.Values})
	return err
}

func (j *Job) checkMembers(p *pool) *ConfigError {
	named := map[string]*account{}
	for _, a := range j.accounts {
		named[a.Name] = a
		if p.Accounts == nil && a.Name != p.Owner && (p.by != byUsage || a.metered()) {
			p.members = append(p.members, a)
		}
	}
	if p.owner = named[p.Owner]; p.owner == nil && p.Owner != "" {
		return invalid("owner", "unknown account %q", p.Owner)
	}
	for _, name := range p.Accounts {
		switch a := named[name]; {
		case a == nil:
			return invalid("accounts", "unknown account %q", name)
		case slices.Contains(p.members, a):
			return invalid("accounts", "%q is listed twice", name)
		case p.by == byUsage && !a.metered():
			return invalid("accounts", "%q has no meter, so it has no usage to go by", name)
		default:
			p.members = append(p.members, a)
		}
	}
	slices.SortFunc(p.members, func(a, b *account) int { return cmp.Compare(a.Name, b.Name) })
	switch {
	case p.by == "":
		return invalid("by", `pool %q needs one: "usage", "equal", or the name of a value of its accounts`, p.Name)
	case p.members == nil:
		return invalid("accounts", "pool %q has no members%s", p.Name, either(p.by == byUsage, " with a meter", ""))
	case p.by == byUsage || p.by == byEqual:
		return nil
	}
	var sum decimal.Decimal
	for _, a := range p.members {
		key, has := a.values[p.by]
		if !has {
			return invalid("by", "unknown value %q: account %q takes part, but its values are %q", p.By, a.Name, slices.Sorted(maps.Keys(a.values)))
		} else if key.IsNegative() {
			return invalid("by", "the %s of account %q is negative", p.By, a.Name)
		}
		sum = sum.Add(key)
	}
	if sum.IsZero() {
		return invalid("by", "the keys of pool %q sum to zero", p.Name)
	}
	return nil
}
