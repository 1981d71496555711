package setup

import (
	"fmt"
	"slices"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/price"
)

// maxTariffLines limits the [[tariff.line]] tables of one tariff.
const maxTariffLines = 1000

// A charge's rank is its position on the bill. The charges that price keys stand for come first.
// Each [[tariff.line]] then takes one rank from firstLineRank on, and tax_percent takes the last.
const (
	energyRank = iota
	standingRank
	demandRank
	reactiveRank
	exportRank
	firstLineRank
)

// addTariffs checks the [[tariff]] tables, and adds the tariffs to the setup.
func (s *Setup) addTariffs() *config.Error {
	for i := range s.config.Tariffs {
		tariff, err := s.newTariff(&s.config.Tariffs[i], i)
		if err != nil {
			return within(err, "tariff", i)
		}

		isTaken := slices.ContainsFunc(s.tariffs, func(other *price.Tariff) bool {
			return sameName(other.Name, tariff.Name)
		})
		if isTaken {
			return within(invalid("name", "two tariffs are named %q", tariff.Name), "tariff", i)
		}
		s.tariffs = append(s.tariffs, tariff)
	}

	if len(s.tariffs) > 0 && len(s.config.Accounts) == 0 {
		return invalid("account", "there are tariffs, but no [[account]] that pays by them")
	}
	return nil
}

// newTariff checks one [[tariff]] table, which has the given index in the config. It turns the
// table's price keys and lines into one list of charges.
func (s *Setup) newTariff(table *config.Tariff, index int) (*price.Tariff, *config.Error) {
	if err := checkTariffKeys(table); err != nil {
		return nil, err
	}
	bands, err := newBands(table)
	if err != nil {
		return nil, err
	}
	lists, err := newPriceLists(table)
	if err != nil {
		return nil, err
	}

	tariff := &price.Tariff{Name: table.Name, Bands: bands}
	for _, band := range table.Bands {
		tariff.BandNames = append(tariff.BandNames, band.Name)
	}

	for _, charge := range shorthandCharges(tariff, lists) {
		tariff.Add(charge)
	}
	if err := s.addLines(tariff, table.Lines, index); err != nil {
		return nil, err
	}
	taxRank := firstLineRank + len(table.Lines)
	for _, charge := range taxCharges(lists, taxRank) {
		tariff.Add(charge)
	}

	if err := checkAllHoursPriced(table, &bands); err != nil {
		return nil, err
	}
	return tariff, nil
}

// checkTariffKeys checks that a tariff has a name, and one way of pricing energy.
func checkTariffKeys(table *config.Tariff) *config.Error {
	pricesByRegister := table.RegisterPrices != nil
	pricesByClock := table.Price != nil || table.Bands != nil
	registerCount := len(table.RegisterPrices)

	switch {
	case isBlank(table.Name):
		return invalid("name", "every tariff needs one")
	case pricesByRegister && pricesByClock:
		return invalid("register_prices", "the meter's registers take the place of price and bands, so leave those out")
	case pricesByRegister && (registerCount == 0 || registerCount > allocate.MaxRegisters):
		return invalid("register_prices", "expected 1 to %d prices, got %d", allocate.MaxRegisters, registerCount)
	case !pricesByRegister && !pricesByClock && table.Lines == nil:
		return invalid("price", "tariff %q needs one, or bands, register_prices or a [[tariff.line]]", table.Name)
	case len(table.Lines) > maxTariffLines:
		return invalid("line", "%d lines are more than the limit of %d for one tariff", len(table.Lines), maxTariffLines)
	}
	return nil
}

// addLines checks the [[tariff.line]] tables of the tariff at tariffIndex, and adds their charges.
func (s *Setup) addLines(tariff *price.Tariff, lines []config.Charge, tariffIndex int) *config.Error {
	for i := range lines {
		charge, err := s.newCharge(tariff, &lines[i], lines[i+1:])
		if err != nil {
			return within(err, "line", i)
		}

		charge.Rank = firstLineRank + i
		if charge.File != nil {
			// A hole in the file shows only during pricing, whose error must name this setting.
			charge.File.Key = fmt.Sprintf("tariff[%d].line[%d].price_file", tariffIndex, i)
		}
		tariff.Add(charge)
	}
	return nil
}

// tariffNamed returns the tariff that an account or a counter names. An empty name gives
// [Setup.NoTariff].
func (s *Setup) tariffNamed(name string) (*price.Tariff, *config.Error) {
	if name == "" {
		return s.NoTariff, nil
	}

	var known []string
	for _, tariff := range s.tariffs {
		if sameName(tariff.Name, name) {
			return tariff, nil
		}
		known = append(known, tariff.Name)
	}
	return nil, invalid("tariff", "unknown tariff %q; the file has %q", name, known)
}
