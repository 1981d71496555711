package setup

import "github.com/wattline/wattline/billing/config"

// maxItems limits the items of one account.
const maxItems = 10_000

// itemKey is what an item of one account is known by.
type itemKey struct {
	date config.Date
	name string
}

// checkItems checks the [[account.item]] tables of one account.
func (s *Setup) checkItems(items []config.Item) *config.Error {
	if len(items) > maxItems {
		return invalid("item", "%d items are more than the limit of %d for one account", len(items), maxItems)
	}

	isListed := map[itemKey]bool{}
	for i, item := range items {
		if err := s.checkItem(item); err != nil {
			return within(err, "item", i)
		}

		key := itemKey{date: item.Date, name: item.Name}
		if isListed[key] {
			err := invalid("name", "two items of %v are named %q; give each its own name", item.Date, item.Name)
			return within(err, "item", i)
		}
		isListed[key] = true
	}
	return nil
}

func (s *Setup) checkItem(item config.Item) *config.Error {
	switch {
	case !isGiven(item.Date):
		return invalid("date", "every item needs one, such as 2024-03-05")
	case item.Date.Year < EarliestTime.Year() || item.Date.Year > LastYear:
		return invalid("date", "expected a date in the years %d to %d", EarliestTime.Year(), LastYear)
	case isBlank(item.Name):
		return invalid("name", "every item needs one")
	case !s.isAmount(item.Amount):
		return invalid("amount", "every item needs one, with at most %d decimals", s.Decimals)
	}
	return nil
}

// isAmount reports whether a number is given, and can be billed without rounding.
func (s *Setup) isAmount(number *config.Number) bool {
	return number != nil && number.Equal(number.Round(int32(s.Decimals)))
}
