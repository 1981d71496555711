package billing

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/price"
)

// defaultPerHour is 20 MW, or as many units of a pulse counter.
const defaultPerHour = 20_000

// account is a checked [Account].
type account struct {
	*Account
	supplies []price.Supply
}

func limitName(s *price.Supply) string {
	if s.Electric() {
		return "max_power"
	}
	return "max_per_hour"
}

func (j *Job) newAccount(a *Account) (account, *ConfigError) {
	checked := account{Account: a}
	switch {
	case strings.TrimSpace(a.Name) == "":
		return checked, invalid("name", "every account needs one")
	case len(a.Meters)+len(a.Shares) == 0 && (len(a.Counters) == 0 || len(a.Subtract) > 0 || a.Tariff != ""):
		return checked, invalid("meters", "account %q needs meters or shares; one with only counters has no tariff of its own", a.Name)
	case a.MoveIn != Date{} && a.MoveOut != Date{} && a.MoveIn.compare(a.MoveOut) >= 0:
		return checked, invalid("move_out", "%v is not after move_in; it is the first day that is not billed", a.MoveOut)
	}
	if len(a.Meters)+len(a.Shares) > 0 {
		s, err := j.electricity(a)
		if err != nil {
			return checked, err
		}
		checked.supplies = append(checked.supplies, s)
	}
	for i := range a.Counters {
		s, err := j.counter(&a.Counters[i])
		if err == nil && slices.ContainsFunc(a.Counters[:i], func(c Counter) bool { return c.Meter == a.Counters[i].Meter && c.Number == a.Counters[i].Number }) {
			err = invalid("number", "this account has counter %d of %q twice", a.Counters[i].Number, a.Counters[i].Meter)
		}
		if err != nil {
			return checked, err.within("counter", i)
		}
		checked.supplies = append(checked.supplies, s)
	}
	return checked, nil
}

func (j *Job) electricity(a *Account) (s price.Supply, err *ConfigError) {
	s = price.Supply{Field: allocate.ImportField, Unit: "kWh"}
	s.Tariff, err = j.tariffNamed(a.Tariff)
	seen := map[string]bool{}
	add := func(key, meter string, percent decimal.Decimal) {
		if meter == "" || seen[meter] {
			err = cmp.Or(err, invalid(key, "expected each meter's name once in an account, got %q", meter))
		}
		seen[meter], s.Terms = true, append(s.Terms, allocate.Term{Meter: meter, Percent: percent, PerHour: j.perHour(meter)})
	}
	for _, meter := range a.Meters {
		add("meters", meter, hundred)
	}
	for _, meter := range slices.Sorted(maps.Keys(a.Shares)) {
		percent := a.Shares[meter].Decimal
		if !percent.IsPositive() || percent.GreaterThan(hundred) {
			err = cmp.Or(err, invalid("shares", "expected a percentage above 0 and up to 100 for %q, got %v", meter, percent))
		}
		add("shares", meter, percent)
	}
	for _, meter := range a.Subtract {
		add("subtract", meter, hundred.Neg())
	}
	return s, err
}

func (j *Job) counter(c *Counter) (price.Supply, *ConfigError) {
	t, err := j.tariffNamed(c.Tariff)
	switch {
	case err != nil:
		return price.Supply{}, err
	case c.Meter == "":
		return price.Supply{}, invalid("meter", "every counter needs the name of its meter")
	case c.Number < 1 || c.Number > allocate.PulseCounters:
		return price.Supply{}, invalid("number", "every counter needs one, from 1 to %d; got %d", allocate.PulseCounters, c.Number)
	case c.MaxPerHour != nil && !c.MaxPerHour.IsPositive():
		return price.Supply{}, invalid("max_per_hour", "expected more than 0, got %v", c.MaxPerHour)
	}
	s := price.Supply{
		Name: cmp.Or(c.Name, fmt.Sprint("Counter ", c.Number)), Field: allocate.CounterField(c.Number), Unit: c.Unit,
		Tariff: t, Terms: []allocate.Term{{Meter: c.Meter, Percent: hundred, PerHour: defaultPerHour}},
	}
	if c.MaxPerHour != nil {
		s.Terms[0].PerHour = c.MaxPerHour.InexactFloat64()
	}
	if len(s.Fields()) > 1 || t.Latest().DemandPrice != nil {
		return s, invalid("tariff", "%q has register, demand, reactive or export prices, which do not apply to a counter", t.Name)
	}
	return s, nil
}

func (j *Job) tariffNamed(name string) (*price.Plan, *ConfigError) {
	if name == "" {
		return j.unpriced, nil
	}
	var names []string
	for _, t := range j.tariffs {
		if sameName(t.Name, name) {
			return t, nil
		}
		names = append(names, t.Name)
	}
	return nil, invalid("tariff", "unknown tariff %q; the file has %q", name, names)
}

func (j *Job) perHour(meter string) float64 {
	return float64(cmp.Or(j.maxPower[meter], j.config.MaxPower, defaultPerHour))
}

// accountsOf makes an account of each meter that has a counter.
func (j *Job) accountsOf(all []Series) (accounts []account) {
	has := map[Series]bool{}
	var meters []string
	for _, s := range all {
		has[s], meters = true, append(meters, s.Meter)
	}
	slices.Sort(meters)
	for _, meter := range slices.Compact(meters) {
		a := &Account{Name: meter}
		if has[Series{Meter: meter, Field: allocate.ImportField}] {
			a.Meters = []string{meter}
		}
		for number := 1; number <= allocate.PulseCounters; number++ {
			if has[Series{Meter: meter, Field: allocate.CounterField(number)}] {
				a.Counters = append(a.Counters, Counter{Meter: meter, Number: number})
			}
		}
		if checked, err := j.newAccount(a); err == nil {
			accounts = append(accounts, checked)
		}
	}
	return accounts
}
