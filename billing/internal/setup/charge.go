package setup

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/distinct"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/pricefile"
	"github.com/wattline/wattline/billing/result"
)

var pers = []price.Per{price.KWh, price.KWhExport, price.Kvarh, price.KvarhExport, price.KW, price.KVA, price.Day, price.Month}

func valueName(name string) string { return strings.ToLower(strings.TrimSpace(name)) }

// newCharge checks lines[i], whose keys start with path.
func (j *Setup) newCharge(plan *price.Tariff, lines []config.Charge, i int, path string) (c *price.Charge, err *config.Error) {
	l := &lines[i]
	c = &price.Charge{Name: l.Name, From: calendar.Date(l.From), To: calendar.Date(l.To), Times: valueName(l.Times), Of: l.Of, Rank: firstLineRank + i}
	if err := checkKeys(l, c); err != nil {
		return nil, err
	}
	if c.Price = cmp.Or(l.Price, l.Percent, l.Minimum, &config.Number{}).Decimal; l.Factor != nil {
		c.Factor = &l.Factor.Decimal
	}
	c.Months, err = monthsOf(l.Months)
	if err = cmp.Or(err, checkBands(l, plan, c), checkSlice(l, c), checkOf(plan, lines[i:])); err != nil || l.PriceFile == "" {
		return c, err
	}
	c.File = &price.File{Name: l.PriceFile, Key: path + "price_file"}
	c.File.Prices, err = j.loadPrices(l)
	return c, err
}

// checkKeys finds what the charge is for, and refuses the keys that do not go with that.
func checkKeys(l *config.Charge, c *price.Charge) *config.Error {
	switch i := slices.IndexFunc(pers, func(p price.Per) bool { return sameName(string(p), l.Per) }); {
	case strings.TrimSpace(l.Name) == "":
		return invalid("name", "every line needs one")
	case l.From != config.Date{} && l.To != config.Date{} && compareDates(l.From, l.To) >= 0:
		return invalid("to", "%v is not after from; it is the first day that is not charged", l.To)
	case i >= 0:
		c.Per = pers[i]
	case l.Per == "" && l.Percent != nil:
		c.Per = price.Percent
	case l.Per == "" && l.Minimum != nil:
		c.Per = price.Minimum
	default:
		return invalid("per", "expected one of %q, or else percent or minimum; got %.40q", pers, l.Per)
	}
	priced, metered, fromFile := l.Per != "", c.Per.IsEnergy() || c.Per.IsPeak(), l.PriceFile != ""
	for _, k := range []struct {
		key       string
		set, fits bool
	}{
		{"percent", l.Percent != nil, c.Per == price.Percent}, {"of", l.Of != nil, c.Per == price.Percent}, {"minimum", l.Minimum != nil, c.Per == price.Minimum},
		{"price", l.Price != nil, priced}, {"factor", l.Factor != nil, priced}, {"times", l.Times != "", priced},
		{"bands", l.Bands != nil, metered}, {"above", l.Above != "", metered}, {"up_to", l.UpTo != "", metered}, {"price_file", fromFile, c.Per.IsEnergy()},
	} {
		if k.set && !k.fits {
			return invalid(k.key, "it does not go with %s", either(priced, fmt.Sprintf("per = %q", c.Per), string(c.Per)))
		}
	}
	switch {
	case priced && l.Price == nil && !fromFile:
		return invalid("price", "line %q needs one%s", l.Name, either(c.Per.IsEnergy(), ", or a price_file", ""))
	case !fromFile && (l.PriceColumn != "" || l.PriceUnit != ""):
		return invalid(either(l.PriceUnit != "", "price_unit", "price_column"), "it needs a price_file; price is always for one %s", c.Per)
	case fromFile && l.Above+l.UpTo != "":
		return invalid(either(l.Above != "", "above", "up_to"), "a slice of the month has no time, so it cannot take the prices of a file")
	}
	return nil
}

func checkBands(l *config.Charge, plan *price.Tariff, c *price.Charge) *config.Error {
	if l.Bands != nil && len(l.Bands) == 0 {
		return invalid("bands", "the list is empty; for all hours, leave it out")
	}
	for _, name := range l.Bands {
		found := false
		for band := range len(plan.BandNames) + 1 {
			if sameName(cmp.Or(plan.BandName(band), result.OtherHours), name) {
				c.Bands, found = distinct.Append(c.Bands, band), true
			}
		}
		for number := 1; number <= allocate.MaxRegisters && !found && c.Per.IsEnergy(); number++ {
			if found = sameName(price.RegisterName(number), name); found {
				c.Registers = distinct.Append(c.Registers, number)
			}
		}
		if !found {
			return invalid("bands", "unknown band %q; tariff %q has %q", name, plan.Name, append(distinct.Append(nil, plan.BandNames...), result.OtherHours))
		}
	}
	if c.BandLabel = strings.Join(l.Bands, ", "); c.Bands != nil && c.Registers != nil {
		return invalid("bands", "bands of the clock and registers of the meter cannot count together")
	}
	return nil
}

func checkSlice(l *config.Charge, c *price.Charge) (err *config.Error) {
	var upToErr *config.Error
	c.Above, err = parseLimit("above", l.Above, c.Per)
	c.UpTo, upToErr = parseLimit("up_to", l.UpTo, c.Per)
	if a, u := c.Above, c.UpTo; a != nil && u != nil && a.PerDay == u.PerDay && a.OfActive == u.OfActive && a.ValueName == u.ValueName && !a.Number.LessThan(u.Number) {
		return invalid("above", "%s is not below up_to, which is %s", l.Above, l.UpTo)
	}
	return cmp.Or(err, upToErr)
}

func parseLimit(key string, text config.Text, per price.Per) (*price.Limit, *config.Error) {
	if text == "" {
		return nil, nil
	}
	var l price.Limit
	var number config.Number
	digits := folded([]byte(text))
	if digits, l.PerDay = strings.CutSuffix(digits, "/day"); !l.PerDay {
		digits, l.OfActive = strings.CutSuffix(digits, "%")
	}
	switch rate := l.PerDay || l.OfActive; {
	case rate && per.IsPeak():
		return nil, invalid(key, "a slice of a peak is a number or a value, not %q", text)
	case number.UnmarshalText([]byte(digits)) == nil && !number.IsNegative():
		l.Number = number.Decimal
	case !rate && strings.IndexAny(digits, "+-.0123456789") != 0:
		l.ValueName = valueName(string(text))
	default:
		return nil, invalid(key, `expected 0 or more, as in 100, "11.7/day" or "33%%", or the name of an account's value; got %.40q`, text)
	}
	return &l, nil
}

// checkOf checks the first of the lines that the plan does not have yet.
func checkOf(plan *price.Tariff, lines []config.Charge) *config.Error {
	l := &lines[0]
	if l.Per == "" && len(plan.Charges) == 0 && l.Of == nil && l.Percent != nil || l.Of != nil && len(l.Of) == 0 {
		return invalid(either(l.Of == nil, "percent", "of"), "it takes no line; a percentage comes after the lines that it is of")
	}
	for _, name := range l.Of {
		var known []string
		for _, c := range plan.Charges {
			known = distinct.Append(known, c.Name)
		}
		switch {
		case slices.ContainsFunc(lines[1:], func(later config.Charge) bool { return sameName(later.Name, name) }):
			return invalid("of", "%q is a later line; a percentage comes after the lines that it is of", name)
		case !slices.ContainsFunc(plan.Charges, func(c *price.Charge) bool { return c.HasName(name) }):
			return invalid("of", "unknown line %q; those before it are %q", name, known)
		}
	}
	return nil
}

// priceColumn names prices that several charges may share.
type priceColumn struct{ file, column, unit string }

func (j *Setup) loadPrices(l *config.Charge) (*pricefile.Prices, *config.Error) {
	key := priceColumn{l.PriceFile, string(l.PriceColumn), folded([]byte(l.PriceUnit))}
	o := pricefile.Options{Column: key.column, Zone: j.Zone}
	switch shift, known := map[string]int{"kwh": 0, "mwh": -3, "ct/kwh": -2, "p/kwh": -2}[key.unit]; {
	case j.prices[key] != nil:
		return j.prices[key], nil
	case known:
		o.Shift = &shift
	case key.unit != "":
		return nil, invalid("price_unit", `expected "kWh", "MWh", or "ct/kWh" or "p/kWh" for hundredths; got %.40q`, l.PriceUnit)
	}
	if j.config.ReadFile == nil {
		return nil, invalid("price_file", "the program has given no way to read files")
	}
	text, err := j.config.ReadFile(l.PriceFile)
	if err != nil {
		return nil, invalid("price_file", "%v", err)
	}
	if j.prices[key], err = pricefile.Parse(text, o); err != nil {
		if located, ok := errors.AsType[*pricefile.Error](err); ok && located.Line > 0 {
			return nil, invalid("price_file", "%s:%d: %s", l.PriceFile, located.Line, located.Problem)
		}
		return nil, invalid("price_file", "%s: %v", l.PriceFile, err)
	}
	return j.prices[key], nil
}

// folded returns text in lower case, without spaces.
func folded(text []byte) string {
	return strings.ToLower(strings.Join(strings.Fields(string(text)), ""))
}

func compareDates(a, b config.Date) int {
	return calendar.Date(a).Noon().Compare(calendar.Date(b).Noon())
}
