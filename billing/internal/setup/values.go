package setup

import (
	"fmt"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/price"
)

// newValues returns the values of an account or a pool, by their [valueName].
func newValues(written map[string]config.Number) (map[string]decimal.Decimal, *config.Error) {
	values := map[string]decimal.Decimal{}
	for writtenName, number := range written {
		name := valueName(writtenName)
		_, isRepeated := values[name]
		if name == "" || isRepeated {
			return nil, invalid("values", "each needs a name of its own; letter case does not count")
		}
		values[name] = number.Decimal
	}
	return values, nil
}

// checkAccountValues checks that each account has the values which its tariffs need.
func (s *Setup) checkAccountValues() *config.Error {
	for i, account := range s.Accounts {
		if err := s.checkValues(account, fmt.Sprintf("account[%d].values", i)); err != nil {
			return err
		}
	}
	return nil
}

// checkValues checks the values of an account, or of a pool's cost, against every charge that it
// pays. valuesKey is the full path of those values in the config. The error has a full path too,
// because the mistake may lie in the tariff.
func (s *Setup) checkValues(account *Account, valuesKey string) *config.Error {
	for _, supply := range account.Supplies {
		for _, charge := range supply.Tariff.Charges {
			if err := s.checkValuesExist(account, supply.Tariff, charge, valuesKey); err != nil {
				return err
			}
			if err := checkSliceOrder(account, charge, valuesKey); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkValuesExist refuses a charge of the tariff that names a value which the account lacks.
func (s *Setup) checkValuesExist(
	account *Account, tariff *price.Tariff, charge *price.Charge, valuesKey string,
) *config.Error {
	for _, needed := range valuesNeededBy(charge) {
		if account.hasValue(needed.name) {
			continue
		}

		// If no account at all has the value, the name is probably misspelt in the tariff.
		blamedKey := valuesKey
		if !s.anyAccountHasValue(needed.name) {
			// Only a [[tariff.line]] can name a value, and the lines are ranked in their order.
			tariffIndex := slices.Index(s.tariffs, tariff)
			lineIndex := charge.Rank - firstLineRank
			blamedKey = fmt.Sprintf("tariff[%d].line[%d].%s", tariffIndex, lineIndex, needed.key)
		}
		return invalid(blamedKey, "unknown value %q: line %q needs it, but the values of %q are %q",
			needed.name, charge.Name, account.Name, account.valueNames())
	}
	return nil
}

// neededValue is a value that a tariff line names.
type neededValue struct {
	name string
	// key is the key of the tariff line that names it.
	key string
}

// valuesNeededBy lists the values that an account must have to pay a charge.
func valuesNeededBy(charge *price.Charge) []neededValue {
	var needed []neededValue
	if charge.Times != "" {
		needed = append(needed, neededValue{name: charge.Times, key: "times"})
	}
	if charge.Above != nil && charge.Above.ValueName != "" {
		needed = append(needed, neededValue{name: charge.Above.ValueName, key: "above"})
	}
	if charge.UpTo != nil && charge.UpTo.ValueName != "" {
		needed = append(needed, neededValue{name: charge.UpTo.ValueName, key: "up_to"})
	}
	return needed
}

// checkSliceOrder refuses a charge whose slice, with the account's values filled in, would start
// beyond its end.
func checkSliceOrder(account *Account, charge *price.Charge, valuesKey string) *config.Error {
	if !isFixedLimit(charge.Above) || !isFixedLimit(charge.UpTo) {
		return nil
	}

	above := account.fixedLimit(charge.Above)
	upTo := account.fixedLimit(charge.UpTo)
	if above.GreaterThan(upTo) {
		return invalid(valuesKey, "for %q, line %q has above, %v, beyond up_to, %v", account.Name, charge.Name, above, upTo)
	}
	return nil
}

// isFixedLimit reports whether a limit is given, and depends on neither the days nor the usage.
func isFixedLimit(limit *price.Limit) bool {
	return limit != nil && !limit.PerDay && !limit.OfActive
}

// fixedLimit returns the quantity that a fixed limit stands for in this account.
func (a *Account) fixedLimit(limit *price.Limit) decimal.Decimal {
	if limit.ValueName != "" {
		return a.values[limit.ValueName]
	}
	return limit.Number
}

func (a *Account) hasValue(name string) bool {
	_, found := a.values[name]
	return found
}

// valueNames returns the names of the account's values in order, for a message.
func (a *Account) valueNames() []string {
	return slices.Sorted(maps.Keys(a.values))
}

func (s *Setup) anyAccountHasValue(name string) bool {
	return slices.ContainsFunc(s.Accounts, func(account *Account) bool { return account.hasValue(name) })
}
