package billing

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/price"
)

const tariffRegisters = 4

var hundred = decimal.NewFromInt(100)

// tariff is a checked [Tariff].
type tariff struct {
	*Tariff
	week *calendar.Week
	// lists are in order of date. The first holds from the beginning of time.
	lists []priceList
}

// priceList is all the prices that hold from one day on.
type priceList struct {
	from Date
	Prices
	// bands is indexed as [calendar.Week] counts: Price, then each band's.
	bands []*Number
}

// unpriced stands in for the tariff of an account that has none.
func unpriced() *price.Plan {
	return &price.Plan{Bands: calendar.Bands{Week: &calendar.Week{}}, Lists: []price.List{{}}}
}

func newTariff(t *Tariff) (*price.Plan, *ConfigError) {
	switch registers := t.RegisterPrices != nil; {
	case strings.TrimSpace(t.Name) == "":
		return nil, invalid("name", "every tariff needs one")
	case registers && (t.Price != nil || t.Bands != nil):
		return nil, invalid("register_prices", "the meter's registers take the place of price and bands, so leave those out")
	case registers && (len(t.RegisterPrices) == 0 || len(t.RegisterPrices) > tariffRegisters):
		return nil, invalid("register_prices", "expected 1 to %d prices, got %d", tariffRegisters, len(t.RegisterPrices))
	case !registers && t.Price == nil && t.Bands == nil:
		return nil, invalid("price", "tariff %q needs one, or bands, or register_prices", t.Name)
	}
	w, err := newWeek(t.Bands)
	if err != nil {
		return nil, err
	}
	checked := &tariff{Tariff: t, week: w, lists: []priceList{{Prices: t.Prices, bands: []*Number{t.Price}}}}
	for _, b := range t.Bands {
		checked.lists[0].bands = append(checked.lists[0].bands, b.Price)
	}
	if err := cmp.Or(checked.lists[0].check(), checked.checkCover()); err != nil {
		return nil, err
	}
	order := make([]int, len(t.Changes))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return t.Changes[a].From.compare(t.Changes[b].From) })
	for _, i := range order {
		if err := checked.change(&t.Changes[i]); err != nil {
			return nil, err.within("change", i)
		}
	}
	return checked.plan(), nil
}

// checkCover refuses a tariff that leaves a minute without a price.
func (t *tariff) checkCover() *ConfigError {
	if t.Price != nil || t.RegisterPrices != nil {
		return nil
	}
	for today := range calendar.DayNames {
		for yesterday := range calendar.DayNames {
			aroundHoliday := today == calendar.HolidayKind || yesterday == calendar.HolidayKind
			if aroundHoliday && t.Holidays == nil || !aroundHoliday && (yesterday+1)%7 != today {
				continue
			}
			for minute := range Clock(calendar.MinutesInDay) {
				if t.week.Band(yesterday, today, int(minute)) == 0 {
					return invalid("price", "tariff %q needs one, since no band holds on %s at %v", t.Name, calendar.DayNames[today], minute)
				}
			}
		}
	}
	return nil
}

func (t *tariff) change(c *Change) *ConfigError {
	old := t.lists[len(t.lists)-1]
	switch {
	case c.From == Date{}:
		return invalid("from", "every change needs the date from which it holds")
	case c.From == old.from:
		return invalid("from", "two changes hold from %v", c.From)
	case c.RegisterPrices != nil && len(c.RegisterPrices) != len(t.RegisterPrices):
		return invalid("register_prices", "expected as many as the tariff has, which is %d", len(t.RegisterPrices))
	case c.Price != nil && t.RegisterPrices != nil:
		return invalid("price", "this tariff has register_prices in its place")
	}
	list := priceList{from: c.From, bands: slices.Clone(old.bands), Prices: Prices{
		Price:               cmp.Or(c.Price, old.Price),
		RegisterPrices:      old.RegisterPrices,
		StandingPerDay:      cmp.Or(c.StandingPerDay, old.StandingPerDay),
		StandingPerMonth:    cmp.Or(c.StandingPerMonth, old.StandingPerMonth),
		DemandPrice:         cmp.Or(c.DemandPrice, old.DemandPrice),
		ReactivePrice:       cmp.Or(c.ReactivePrice, old.ReactivePrice),
		ReactiveFreePercent: cmp.Or(c.ReactiveFreePercent, old.ReactiveFreePercent),
		ExportPrice:         cmp.Or(c.ExportPrice, old.ExportPrice),
		TaxPercent:          cmp.Or(c.TaxPercent, old.TaxPercent),
	}}
	if c.RegisterPrices != nil {
		list.RegisterPrices = c.RegisterPrices
	}
	list.bands[0] = list.Price
	for _, name := range slices.Sorted(maps.Keys(c.BandPrices)) {
		found := false
		for i, b := range t.Bands {
			if sameName(b.Name, name) {
				list.bands[i+1], found = new(c.BandPrices[name]), true
			}
		}
		if !found {
			return invalid("band_prices", "tariff %q has no band %q", t.Name, name)
		}
	}
	t.lists = append(t.lists, list)
	return list.check()
}

func (p *Prices) check() *ConfigError {
	switch {
	case p.TaxPercent != nil && (p.TaxPercent.IsNegative() || p.TaxPercent.GreaterThan(hundred)):
		return invalid("tax_percent", "expected 0 to 100, got %v", p.TaxPercent)
	case p.ReactiveFreePercent != nil && (p.ReactiveFreePercent.IsNegative() || p.ReactivePrice == nil):
		return invalid("reactive_free_percent", "expected 0 or more, and a reactive_price beside it")
	case p.ExportPrice != nil && p.ExportPrice.IsNegative():
		return invalid("export_price", "it is credited, so write it without a minus sign")
	}
	return nil
}

func sameName(a, b string) bool { return strings.EqualFold(strings.TrimSpace(a), strings.TrimSpace(b)) }

func (t *tariff) plan() *price.Plan {
	p := &price.Plan{Name: t.Name, Bands: calendar.Bands{Week: t.week}}
	for _, h := range t.Holidays {
		p.Holidays = append(p.Holidays, calendar.Holiday{Date: calendar.Date(h.date), Offset: h.offset})
	}
	for _, b := range t.Bands {
		p.BandNames = append(p.BandNames, b.Name)
	}
	plain := func(n *Number) *decimal.Decimal {
		if n == nil {
			return nil
		}
		return &n.Decimal
	}
	for _, l := range t.lists {
		list := price.List{
			From: calendar.Date(l.from), StandingPerDay: plain(l.StandingPerDay), StandingPerMonth: plain(l.StandingPerMonth), DemandPrice: plain(l.DemandPrice),
			ReactivePrice: plain(l.ReactivePrice), ReactiveFreePercent: plain(l.ReactiveFreePercent), ExportPrice: plain(l.ExportPrice), TaxPercent: plain(l.TaxPercent),
		}
		for _, n := range l.bands {
			list.Bands = append(list.Bands, plain(n))
		}
		for _, n := range l.RegisterPrices {
			list.RegisterPrices = append(list.RegisterPrices, n.Decimal)
		}
		p.Lists = append(p.Lists, list)
	}
	return p
}
