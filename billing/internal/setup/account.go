package setup

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/price"
)

// Account is a checked [config.Account], or the payer that stands for a pool's own cost.
type Account struct {
	Name string
	// MoveIn is the first day that is billed, and MoveOut the first that is not. Either may be zero.
	MoveIn, MoveOut config.Date
	// Meters and Shares are as the config has them. They identify the account's premises.
	Meters []string
	Shares map[string]config.Number
	// Supplies holds the account's electricity, if it has any, and then its pulse counters.
	Supplies []*Supply
	// Pool is nil unless the account stands for the cost of that pool.
	Pool *Pool

	values map[string]decimal.Decimal
}

// Supply is one thing that an account pays for under one tariff: its electricity, or a pulse counter.
type Supply struct {
	price.Supply
	// MaxPerHour is the fastest possible rise of a pulse counter. It is 0 for electricity.
	MaxPerHour float64
}

// Label names the account in a message.
func (a *Account) Label() string {
	if a.Pool != nil {
		return fmt.Sprintf("pool %q", a.Name)
	}
	return fmt.Sprintf("account %q", a.Name)
}

// HasElectricity reports whether it has electricity of its own.
func (a *Account) HasElectricity() bool { return len(a.Supplies) > 0 && a.Supplies[0].IsElectricity() }

// Tenancy returns the part of the range in which an account is open. It may be empty.
func (j *Setup) Tenancy(a *Account) (from, to time.Time) {
	return j.Clip(a.MoveIn, a.MoveOut)
}

// Clip returns the part of the range that lies between the starts of two days. A zero date sets no limit.
func (j *Setup) Clip(first, end config.Date) (from, to time.Time) {
	return j.within(first, j.Range.From), j.within(end, j.Range.To)
}

// within returns the moment of the range that is nearest to a day's start.
func (j *Setup) within(d config.Date, otherwise time.Time) time.Time {
	switch start := d.Start(j.Zone); {
	case d == config.Date{}:
		return otherwise
	case start.Before(j.Range.From):
		return j.Range.From
	case start.After(j.Range.To):
		return j.Range.To
	default:
		return start
	}
}

func (j *Setup) IsOpen(a *Account) bool {
	from, to := j.Tenancy(a)
	return from.Before(to)
}

func (j *Setup) newAccount(a *config.Account) (*Account, *config.Error) {
	checked := &Account{Name: a.Name, MoveIn: a.MoveIn, MoveOut: a.MoveOut, Meters: a.Meters, Shares: a.Shares, values: map[string]decimal.Decimal{}}
	for name, value := range a.Values {
		checked.values[valueName(name)] = value.Decimal
	}
	switch _, nameless := checked.values[""]; {
	case nameless || len(checked.values) < len(a.Values):
		return checked, invalid("values", "each needs a name of its own; letter case does not count")
	case strings.TrimSpace(a.Name) == "":
		return checked, invalid("name", "every account needs one")
	case len(a.Meters)+len(a.Shares) == 0 && (len(a.Subtract) > 0 || a.Tariff != ""):
		return checked, invalid("meters", "account %q needs meters or shares; one with only counters or pools has no tariff of its own", a.Name)
	case a.MoveIn != config.Date{} && a.MoveOut != config.Date{} && compareDates(a.MoveIn, a.MoveOut) >= 0:
		return checked, invalid("move_out", "%v is not after move_in; it is the first day that is not billed", a.MoveOut)
	}
	if len(a.Meters)+len(a.Shares) > 0 {
		s, err := j.electricity(a)
		if err != nil {
			return checked, err
		}
		checked.Supplies = append(checked.Supplies, s)
	}
	for i := range a.Counters {
		s, err := j.counter(&a.Counters[i])
		if err == nil && slices.ContainsFunc(a.Counters[:i], func(c config.Counter) bool { return c.Meter == a.Counters[i].Meter && c.Number == a.Counters[i].Number }) {
			err = invalid("number", "this account has counter %d of %q twice", a.Counters[i].Number, a.Counters[i].Meter)
		}
		if err != nil {
			return checked, within(err, "counter", i)
		}
		checked.Supplies = append(checked.Supplies, s)
	}
	for _, s := range checked.Supplies {
		s.Values = checked.values
	}
	return checked, nil
}

// checkValues refuses a charge that names a value which an account of its tariff lacks.
func (j *Setup) checkValues() *config.Error {
	for i, a := range j.Accounts {
		for _, s := range a.Supplies {
			if err := j.checkValuesOf(a.Name, s, fmt.Sprintf("account[%d].values", i)); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkValuesOf blames the key of the supply's values, unless no account has the value.
func (j *Setup) checkValuesOf(name string, s *Supply, key string) *config.Error {
	for _, c := range s.Tariff.Charges {
		keys, values := valuesNamedBy(c)
		for i, value := range values {
			if _, has := s.Values[value]; has {
				continue
			}
			if !slices.ContainsFunc(j.Accounts, func(a *Account) bool { _, has := a.values[value]; return has }) {
				key = fmt.Sprintf("tariff[%d].line[%d].%s", slices.Index(j.tariffs, s.Tariff), c.Rank-firstLineRank, keys[i])
			}
			return invalid(key, "unknown value %q: line %q needs it, but the values of %q are %q", value, c.Name, name, slices.Sorted(maps.Keys(s.Values)))
		}
		if a, u := c.Above, c.UpTo; a != nil && u != nil && !a.PerDay && !a.OfActive && !u.PerDay && !u.OfActive {
			if above, upTo := a.Number.Add(s.Values[a.ValueName]), u.Number.Add(s.Values[u.ValueName]); above.GreaterThan(upTo) {
				return invalid(key, "for %q, line %q has above, %v, beyond up_to, %v", name, c.Name, above, upTo)
			}
		}
	}
	return nil
}

func (j *Setup) electricity(a *config.Account) (s *Supply, err *config.Error) {
	s = &Supply{Supply: price.Supply{Field: allocate.ImportField, Unit: "kWh"}}
	s.Tariff, err = j.tariffNamed(a.Tariff)
	seen := map[string]bool{}
	add := func(key, meter string, percent decimal.Decimal) {
		if meter == "" || seen[meter] {
			err = cmp.Or(err, invalid(key, "expected each meter's name once in an account, got %q", meter))
		}
		seen[meter], s.Terms = true, append(s.Terms, allocate.Term{Meter: meter, Percent: percent})
		err = cmp.Or(err, j.checkName(key, meter))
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

func (j *Setup) counter(c *config.Counter) (*Supply, *config.Error) {
	t, err := j.tariffNamed(c.Tariff)
	switch err = cmp.Or(err, j.checkName("meter", c.Meter)); {
	case err != nil:
		return nil, err
	case c.Meter == "":
		return nil, invalid("meter", "every counter needs the name of its meter")
	case c.Number < 1 || c.Number > allocate.MaxPulseCounters:
		return nil, invalid("number", "every counter needs one, from 1 to %d; got %d", allocate.MaxPulseCounters, c.Number)
	case c.MaxPerHour != nil && !c.MaxPerHour.IsPositive():
		return nil, invalid("max_per_hour", "expected more than 0, got %v", c.MaxPerHour)
	}
	s := &Supply{Supply: price.Supply{
		Name: cmp.Or(c.Name, fmt.Sprint("Counter ", c.Number)), Field: allocate.PulseCounterField(c.Number), Unit: c.Unit,
		Tariff: t, Terms: []allocate.Term{{Meter: c.Meter, Percent: hundred}},
	}, MaxPerHour: defaultPerHour}
	if c.MaxPerHour != nil {
		s.MaxPerHour = c.MaxPerHour.InexactFloat64()
	}
	if slices.ContainsFunc(t.Charges, func(c *price.Charge) bool {
		return c.Registers != nil || c.Per.IsPeak() || c.Per.IsEnergy() && c.Per != price.KWh
	}) {
		return s, invalid("tariff", "%q has register, demand, reactive or export prices, which do not apply to a counter", t.Name)
	}
	return s, nil
}

func (j *Setup) tariffNamed(name string) (*price.Tariff, *config.Error) {
	if name == "" {
		return j.NoTariff, nil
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

// accountsOf makes an account of each meter that has a counter.
func (j *Setup) accountsOf(all []history.Series) (accounts []*Account) {
	has := map[history.Series]bool{}
	var meters []string
	for meter, m := range j.meters {
		for field := range m.declared {
			all = append(all, history.Series{Meter: meter, Field: field})
		}
	}
	for _, s := range all {
		s.Meter = cmp.Or(j.aliasOf[s.Meter], s.Meter)
		has[s], meters = true, append(meters, s.Meter)
	}
	slices.Sort(meters)
	for _, meter := range slices.Compact(meters) {
		a := &config.Account{Name: meter}
		if has[history.Series{Meter: meter, Field: allocate.ImportField}] {
			a.Meters = []string{meter}
		}
		for number := 1; number <= allocate.MaxPulseCounters; number++ {
			if has[history.Series{Meter: meter, Field: allocate.PulseCounterField(number)}] {
				a.Counters = append(a.Counters, config.Counter{Meter: meter, Number: number})
			}
		}
		if checked, err := j.newAccount(a); err == nil {
			accounts = append(accounts, checked)
		}
	}
	return accounts
}

// WithPoolCosts adds those that stand for pools.
func WithPoolCosts(accounts []*Account, pools []*Pool) []*Account {
	accounts = slices.Clone(accounts)
	for _, p := range pools {
		accounts = append(accounts, p.Cost)
	}
	return accounts
}

func MetersOf(accounts []*Account) map[string]bool {
	meters := map[string]bool{}
	for _, a := range accounts {
		for _, s := range a.Supplies {
			for _, t := range s.Terms {
				meters[t.Meter] = true
			}
		}
	}
	return meters
}

// WithMeterAccounts returns a copy of the setup in which each logged or declared meter is an account of its own.
func (j *Setup) WithMeterAccounts(logged []history.Series) *Setup {
	found := *j
	found.Accounts = j.accountsOf(logged)
	return &found
}

// valuesNamedBy returns the names of the account's values that a charge needs, by the key that names each.
func valuesNamedBy(c *price.Charge) (keys, names []string) {
	for i, name := range []string{c.Times, cmp.Or(c.Above, &price.Limit{}).ValueName, cmp.Or(c.UpTo, &price.Limit{}).ValueName} {
		if name != "" {
			keys, names = append(keys, [...]string{"times", "above", "up_to"}[i]), append(names, name)
		}
	}
	return keys, names
}
