package billing

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/price"
)

// account is a checked [Account].
type account struct {
	*Account
	supplies []*supply
	// values are by [valueName].
	values map[string]decimal.Decimal
}

// supply is what an account takes, with the fastest possible rise if that is a pulse counter.
type supply struct {
	price.Supply
	perHour float64
	// issued is nil unless an issued bill ends where this one starts.
	issued *issued
}

// metered reports whether it has electricity of its own.
func (a *account) metered() bool { return len(a.supplies) > 0 && a.supplies[0].Electric() }

// tenancy returns the part of the range in which an account is open. It may be empty.
func (j *Job) tenancy(a *account) (from, to time.Time) {
	return j.within(a.MoveIn, j.span.From), j.within(a.MoveOut, j.span.To)
}

// within returns the moment of the range that is nearest to a day's start.
func (j *Job) within(d Date, otherwise time.Time) time.Time {
	switch start := d.Start(j.zone); {
	case d == Date{}:
		return otherwise
	case start.Before(j.span.From):
		return j.span.From
	case start.After(j.span.To):
		return j.span.To
	default:
		return start
	}
}

func (j *Job) isOpen(a *account) bool {
	from, to := j.tenancy(a)
	return from.Before(to)
}

func (j *Job) newAccount(a *Account) (*account, *ConfigError) {
	checked := &account{Account: a, values: map[string]decimal.Decimal{}}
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
	case a.MoveIn != Date{} && a.MoveOut != Date{} && compareDates(a.MoveIn, a.MoveOut) >= 0:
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
			return checked, within(err, "counter", i)
		}
		checked.supplies = append(checked.supplies, s)
	}
	for _, s := range checked.supplies {
		s.Values = checked.values
	}
	return checked, nil
}

// checkValues refuses a charge that names a value which an account of its tariff lacks.
func (j *Job) checkValues() *ConfigError {
	for i, a := range j.accounts {
		for _, s := range a.supplies {
			if err := j.checkValuesOf(a.Name, s, fmt.Sprintf("account[%d].values", i)); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkValuesOf blames the key of the supply's values, unless no account has the value.
func (j *Job) checkValuesOf(name string, s *supply, key string) *ConfigError {
	for _, c := range s.Tariff.Charges {
		keys, values := c.Values()
		for i, value := range values {
			if _, has := s.Values[value]; has {
				continue
			}
			if !slices.ContainsFunc(j.accounts, func(a *account) bool { _, has := a.values[value]; return has }) {
				key = fmt.Sprintf("tariff[%d].line[%d].%s", slices.Index(j.tariffs, s.Tariff), c.Rank-firstLineRank, keys[i])
			}
			return invalid(key, "unknown value %q: line %q needs it, but the values of %q are %q", value, c.Name, name, slices.Sorted(maps.Keys(s.Values)))
		}
		if a, u := c.Above, c.UpTo; a != nil && u != nil && !a.PerDay && !a.OfActive && !u.PerDay && !u.OfActive {
			if above, upTo := a.Number.Add(s.Values[a.Value]), u.Number.Add(s.Values[u.Value]); above.GreaterThan(upTo) {
				return invalid(key, "for %q, line %q has above, %v, beyond up_to, %v", name, c.Name, above, upTo)
			}
		}
	}
	return nil
}

func (j *Job) electricity(a *Account) (s *supply, err *ConfigError) {
	s = &supply{Supply: price.Supply{Field: allocate.ImportField, Unit: "kWh"}}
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

func (j *Job) counter(c *Counter) (*supply, *ConfigError) {
	t, err := j.tariffNamed(c.Tariff)
	switch err = cmp.Or(err, j.checkName("meter", c.Meter)); {
	case err != nil:
		return nil, err
	case c.Meter == "":
		return nil, invalid("meter", "every counter needs the name of its meter")
	case c.Number < 1 || c.Number > allocate.PulseCounters:
		return nil, invalid("number", "every counter needs one, from 1 to %d; got %d", allocate.PulseCounters, c.Number)
	case c.MaxPerHour != nil && !c.MaxPerHour.IsPositive():
		return nil, invalid("max_per_hour", "expected more than 0, got %v", c.MaxPerHour)
	}
	s := &supply{Supply: price.Supply{
		Name: cmp.Or(c.Name, fmt.Sprint("Counter ", c.Number)), Field: allocate.CounterField(c.Number), Unit: c.Unit,
		Tariff: t, Terms: []allocate.Term{{Meter: c.Meter, Percent: hundred}},
	}, perHour: defaultPerHour}
	if c.MaxPerHour != nil {
		s.perHour = c.MaxPerHour.InexactFloat64()
	}
	if slices.ContainsFunc(t.Charges, func(c *price.Charge) bool {
		return c.Registers != nil || c.Per.Peak() || c.Per.Energy() && c.Per != price.KWh
	}) {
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

// accountsOf makes an account of each meter that has a counter.
func (j *Job) accountsOf(all []Series) (accounts []*account) {
	has := map[Series]bool{}
	var meters []string
	for meter, m := range j.meters {
		for field := range m.declared {
			all = append(all, Series{Meter: meter, Field: field})
		}
	}
	for _, s := range all {
		s.Meter = cmp.Or(j.aliasOf[s.Meter], s.Meter)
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
