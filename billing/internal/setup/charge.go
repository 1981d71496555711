package setup

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/distinct"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/result"
)

// perSettings are the settings that the key per of a tariff line may have.
var perSettings = []price.Per{
	price.KWh, price.KWhExport, price.Kvarh, price.KvarhExport, price.KW, price.KVA, price.Day, price.Month,
}

// newCharge checks one [[tariff.line]] table, and returns its charge without a rank. The tariff
// holds the charges that come before the line, and laterLines are the lines that come after it.
func (s *Setup) newCharge(
	tariff *price.Tariff, line *config.Charge, laterLines []config.Charge,
) (*price.Charge, *config.Error) {
	charge, err := newPlainCharge(line)
	if err != nil {
		return nil, err
	}
	if err := setBands(charge, line.Bands, tariff); err != nil {
		return nil, err
	}
	if err := setSlice(charge, line); err != nil {
		return nil, err
	}
	if err := checkPercentBase(line, tariff.Charges, laterLines); err != nil {
		return nil, err
	}

	if line.PriceFile != "" {
		prices, err := s.loadPrices(line)
		if err != nil {
			return nil, err
		}
		charge.File = &price.File{Prices: prices, Name: line.PriceFile}
	}
	return charge, nil
}

// newPlainCharge checks which keys a tariff line has. It returns a charge with the line's price,
// dates and multipliers, but without its bands, slice or price file.
func newPlainCharge(line *config.Charge) (*price.Charge, *config.Error) {
	if isBlank(line.Name) {
		return nil, invalid("name", "every line needs one")
	}
	if leavesNoDay(line.From, line.To) {
		return nil, invalid("to", "%v is not after from; it is the first day that is not charged", line.To)
	}

	per, err := parsePer(line)
	if err != nil {
		return nil, err
	}
	if err := checkKeysFit(line, per); err != nil {
		return nil, err
	}
	if err := checkPriceSource(line, per); err != nil {
		return nil, err
	}
	months, err := parseMonths(line.Months)
	if err != nil {
		return nil, err
	}

	charge := &price.Charge{
		Name:   line.Name,
		Per:    per,
		Price:  priceOf(line),
		Months: months,
		From:   calendar.Date(line.From),
		To:     calendar.Date(line.To),
		Times:  valueName(line.Times),
		Of:     line.Of,
	}
	if line.Factor != nil {
		charge.Factor = &line.Factor.Decimal
	}
	return charge, nil
}

// parsePer returns what a tariff line charges for. A line without the key per is a percentage or
// a minimum.
func parsePer(line *config.Charge) (price.Per, *config.Error) {
	for _, per := range perSettings {
		if sameName(string(per), line.Per) {
			return per, nil
		}
	}

	switch {
	case line.Per == "" && line.Percent != nil:
		return price.Percent, nil
	case line.Per == "" && line.Minimum != nil:
		return price.Minimum, nil
	default:
		return "", invalid("per", "expected one of %q, or else percent or minimum; got %.40q", perSettings, line.Per)
	}
}

// hasUnitPrice reports whether a charge is a quantity times a price, and not a percentage or
// a minimum.
func hasUnitPrice(per price.Per) bool {
	return per != price.Percent && per != price.Minimum
}

// checkKeysFit refuses the keys of a tariff line that do not go with what it charges for.
func checkKeysFit(line *config.Charge, per price.Per) *config.Error {
	isMetered := per.IsEnergy() || per.IsPeak()
	keys := []struct {
		name        string
		isSet, fits bool
	}{
		{name: "percent", isSet: line.Percent != nil, fits: per == price.Percent},
		{name: "of", isSet: line.Of != nil, fits: per == price.Percent},
		{name: "minimum", isSet: line.Minimum != nil, fits: per == price.Minimum},
		{name: "price", isSet: line.Price != nil, fits: hasUnitPrice(per)},
		{name: "factor", isSet: line.Factor != nil, fits: hasUnitPrice(per)},
		{name: "times", isSet: line.Times != "", fits: hasUnitPrice(per)},
		{name: "bands", isSet: line.Bands != nil, fits: isMetered},
		{name: "above", isSet: line.Above != "", fits: isMetered},
		{name: "up_to", isSet: line.UpTo != "", fits: isMetered},
		{name: "price_file", isSet: line.PriceFile != "", fits: per.IsEnergy()},
	}

	for _, key := range keys {
		if key.isSet && !key.fits {
			return invalid(key.name, "it does not go with %s", describePer(per))
		}
	}
	return nil
}

// describePer names, for a message, the setting by which a line says what it charges for.
func describePer(per price.Per) string {
	if hasUnitPrice(per) {
		return fmt.Sprintf("per = %q", per)
	}
	return string(per)
}

// checkPriceSource checks that a tariff line has a price or a price file if it needs one, and that
// its other keys agree with that choice.
func checkPriceSource(line *config.Charge, per price.Per) *config.Error {
	const (
		needsFile = "it needs a price_file; price is always for one %s"
		noSlice   = "a slice of the month has no time, so it cannot take the prices of a file"
	)
	hasFile := line.PriceFile != ""
	lacksPrice := hasUnitPrice(per) && line.Price == nil && !hasFile

	switch {
	case lacksPrice && per.IsEnergy():
		return invalid("price", "line %q needs one, or a price_file", line.Name)
	case lacksPrice:
		return invalid("price", "line %q needs one", line.Name)
	case !hasFile && line.PriceUnit != "":
		return invalid("price_unit", needsFile, per)
	case !hasFile && line.PriceColumn != "":
		return invalid("price_column", needsFile, per)
	case hasFile && line.Above != "":
		return invalid("above", noSlice)
	case hasFile && line.UpTo != "":
		return invalid("up_to", noSlice)
	}
	return nil
}

// priceOf returns a tariff line's price, percentage or minimum, whichever it has. It is zero for
// a line that has only a price file.
func priceOf(line *config.Charge) decimal.Decimal {
	switch {
	case line.Price != nil:
		return line.Price.Decimal
	case line.Percent != nil:
		return line.Percent.Decimal
	case line.Minimum != nil:
		return line.Minimum.Decimal
	default:
		return decimal.Decimal{}
	}
}

// setBands limits a charge to the named bands of the tariff, or to the named tariff registers of
// the meter. A name means a register only if the tariff has no band of that name.
func setBands(charge *price.Charge, names []string, tariff *price.Tariff) *config.Error {
	if names != nil && len(names) == 0 {
		return invalid("bands", "the list is empty; for all hours, leave it out")
	}

	for _, name := range names {
		bands := bandsNamed(tariff, name)
		register, isRegister := registerNamed(name)
		switch {
		case len(bands) > 0:
			charge.Bands = distinct.Append(charge.Bands, bands...)
		case isRegister && charge.Per.IsEnergy():
			charge.Registers = distinct.Append(charge.Registers, register)
		default:
			known := distinct.Append(nil, tariff.BandNames...)
			known = append(known, result.OtherHours)
			return invalid("bands", "unknown band %q; tariff %q has %q", name, tariff.Name, known)
		}
	}

	if charge.Bands != nil && charge.Registers != nil {
		return invalid("bands", "bands of the clock and registers of the meter cannot count together")
	}
	charge.BandLabel = strings.Join(names, ", ")
	return nil
}

// bandsNamed returns the numbers of all the tariff's bands that have a name.
// The name "other hours" gives [noBand].
func bandsNamed(tariff *price.Tariff, name string) []int {
	var numbers []int
	if sameName(result.OtherHours, name) {
		numbers = append(numbers, noBand)
	}
	for i, bandName := range tariff.BandNames {
		if sameName(bandName, name) {
			numbers = append(numbers, bandNumber(i))
		}
	}
	return numbers
}

// registerNamed returns the number of the tariff register that a name such as "T2" stands for.
func registerNamed(name string) (number int, ok bool) {
	for number := 1; number <= allocate.MaxRegisters; number++ {
		if sameName(price.RegisterName(number), name) {
			return number, true
		}
	}
	return 0, false
}

// checkPercentBase checks that a percentage has charges to be taken of, and that all of them come
// before it. A line that is not a percentage always passes.
func checkPercentBase(line *config.Charge, earlier []*price.Charge, laterLines []config.Charge) *config.Error {
	const takesNothing = "it takes no line; a percentage comes after the lines that it is of"

	takesAllEarlier := line.Of == nil
	switch {
	case line.Percent == nil:
		return nil
	case takesAllEarlier && len(earlier) == 0:
		return invalid("percent", takesNothing)
	case !takesAllEarlier && len(line.Of) == 0:
		return invalid("of", takesNothing)
	}

	for _, name := range line.Of {
		isLater := slices.ContainsFunc(laterLines, func(later config.Charge) bool { return sameName(later.Name, name) })
		if isLater {
			return invalid("of", "%q is a later line; a percentage comes after the lines that it is of", name)
		}
		isEarlier := slices.ContainsFunc(earlier, func(charge *price.Charge) bool { return charge.HasName(name) })
		if !isEarlier {
			return invalid("of", "unknown line %q; those before it are %q", name, chargeNames(earlier))
		}
	}
	return nil
}

// chargeNames returns the names of the charges, each once.
func chargeNames(charges []*price.Charge) []string {
	var names []string
	for _, charge := range charges {
		names = distinct.Append(names, charge.Name)
	}
	return names
}
