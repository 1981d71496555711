package setup

import (
	"fmt"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/price"
)

var hundredPercent = decimal.NewFromInt(100)

// Supply is one thing that an account pays for under one tariff: its electricity, or a pulse
// counter.
type Supply struct {
	price.Supply
	// MaxPerHour is the fastest possible rise of a pulse counter. It is 0 for electricity.
	MaxPerHour float64
}

// newSupplies returns an account's electricity, if it has any, and then its pulse counters.
func (s *Setup) newSupplies(table *config.Account) ([]*Supply, *config.Error) {
	var supplies []*Supply
	if hasMeters(table) {
		electricity, err := s.newElectricity(table)
		if err != nil {
			return nil, err
		}
		supplies = append(supplies, electricity)
	}

	for i, counter := range table.Counters {
		supply, err := s.newPulseCounter(counter)
		if err != nil {
			return nil, within(err, "counter", i)
		}
		if containsCounter(table.Counters[:i], counter) {
			err := invalid("number", "this account has counter %d of %q twice", counter.Number, counter.Meter)
			return nil, within(err, "counter", i)
		}
		supplies = append(supplies, supply)
	}
	return supplies, nil
}

// containsCounter reports whether a list has the same counter of the same meter.
func containsCounter(list []config.Counter, counter config.Counter) bool {
	return slices.ContainsFunc(list, func(other config.Counter) bool {
		return other.Meter == counter.Meter && other.Number == counter.Number
	})
}

// newElectricity returns the supply that is made of an account's meters, shares and submeters.
func (s *Setup) newElectricity(table *config.Account) (*Supply, *config.Error) {
	tariff, err := s.tariffNamed(table.Tariff)
	if err != nil {
		return nil, err
	}

	var terms []allocate.Term
	isListed := map[string]bool{}
	for _, term := range writtenTerms(table) {
		if err := s.checkTerm(term, isListed); err != nil {
			return nil, err
		}
		isListed[term.Meter] = true
		terms = append(terms, term.Term)
	}

	supply := price.Supply{Field: allocate.ImportField, Unit: "kWh", Tariff: tariff, Terms: terms}
	return &Supply{Supply: supply}, nil
}

// writtenTerm is one meter's part in an account's energy, as the config gives it.
type writtenTerm struct {
	allocate.Term
	// key is the key that lists the meter: "meters", "shares" or "subtract".
	key string
}

// writtenTerms lists an account's meters at 100%, its shares in order of meter, and then its
// submeters at -100%.
func writtenTerms(table *config.Account) []writtenTerm {
	var terms []writtenTerm
	add := func(key, meter string, percent decimal.Decimal) {
		term := allocate.Term{Meter: meter, Percent: percent}
		terms = append(terms, writtenTerm{Term: term, key: key})
	}

	for _, meter := range table.Meters {
		add("meters", meter, hundredPercent)
	}
	for _, meter := range slices.Sorted(maps.Keys(table.Shares)) {
		add("shares", meter, table.Shares[meter].Decimal)
	}
	for _, meter := range table.Subtract {
		add("subtract", meter, hundredPercent.Neg())
	}
	return terms
}

// checkTerm checks one meter of an account. isListed holds the meters of its earlier terms.
func (s *Setup) checkTerm(term writtenTerm, isListed map[string]bool) *config.Error {
	if term.key == "shares" {
		isPercentage := term.Percent.IsPositive() && term.Percent.LessThanOrEqual(hundredPercent)
		if !isPercentage {
			return invalid(term.key, "expected a percentage above 0 and up to 100 for %q, got %v", term.Meter, term.Percent)
		}
	}
	if term.Meter == "" || isListed[term.Meter] {
		return invalid(term.key, "expected each meter's name once in an account, got %q", term.Meter)
	}
	return s.refuseAlias(term.key, term.Meter)
}

// newPulseCounter checks one [[account.counter]] table, and returns its supply.
func (s *Setup) newPulseCounter(counter config.Counter) (*Supply, *config.Error) {
	tariff, err := s.tariffNamed(counter.Tariff)
	if err != nil {
		return nil, err
	}
	if err := s.checkCounterKeys(counter); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(tariff.Charges, needsEnergyMeter) {
		return nil, invalid("tariff",
			"%q has register, demand, reactive or export prices, which do not apply to a counter", tariff.Name)
	}

	supply := &Supply{
		Supply: price.Supply{
			Name:   counter.Name,
			Field:  allocate.PulseCounterField(counter.Number),
			Unit:   counter.Unit,
			Tariff: tariff,
			Terms:  []allocate.Term{{Meter: counter.Meter, Percent: hundredPercent}},
		},
		MaxPerHour: defaultMaxPerHour,
	}
	if counter.Name == "" {
		supply.Name = fmt.Sprintf("Counter %d", counter.Number)
	}
	if counter.MaxPerHour != nil {
		supply.MaxPerHour = counter.MaxPerHour.InexactFloat64()
	}
	return supply, nil
}

// checkCounterKeys checks the meter, the number and the limit of a pulse counter.
func (s *Setup) checkCounterKeys(counter config.Counter) *config.Error {
	switch {
	case counter.Meter == "":
		return invalid("meter", "every counter needs the name of its meter")
	case s.IsAlias(counter.Meter):
		return s.refuseAlias("meter", counter.Meter)
	case counter.Number < 1 || counter.Number > allocate.MaxPulseCounters:
		return invalid("number", "every counter needs one, from 1 to %d; got %d", allocate.MaxPulseCounters, counter.Number)
	case counter.MaxPerHour != nil && !counter.MaxPerHour.IsPositive():
		return invalid("max_per_hour", "expected more than 0, got %v", counter.MaxPerHour)
	}
	return nil
}

// needsEnergyMeter reports whether a charge needs something that a pulse counter does not have.
// A charge per kWh does not, because for a pulse counter it prices the counter's own unit.
func needsEnergyMeter(charge *price.Charge) bool {
	isOtherEnergy := charge.Per.IsEnergy() && charge.Per != price.KWh
	return isOtherEnergy || charge.Per.IsPeak() || charge.Registers != nil
}
