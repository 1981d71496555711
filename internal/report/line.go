package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/words"
)

// line words one charge of a bill.
type line struct {
	bill view
	*billing.Line
}

func (l line) number(d decimal.Decimal) string {
	return l.bill.language.Number(l.bill.FormatInUnitOf(l.Line, d))
}

func (l line) plain(d decimal.Decimal) string { return l.bill.language.Number(d.String()) }

func (l line) money(d decimal.Decimal) string {
	return joined(" ", l.bill.amount(&d), l.bill.Report.Currency)
}

// unit is empty for days or months that are multiplied by a value, since the detail names both.
func (l line) unit() string {
	if l.Kind == billing.StandingLine && l.Basis.Times != nil {
		return ""
	}
	return l.unitOf(l.Quantity)
}

func (l line) unitOf(count decimal.Decimal) string {
	switch name, byDays := strings.CutSuffix(l.Unit, "-days"); {
	case l.Kind == billing.StandingLine && l.Unit == "month":
		return l.bill.Say(words.Month)
	case l.Kind == billing.StandingLine && count.Abs().Equal(decimal.NewFromInt(1)):
		return l.bill.Say(words.Day)
	case l.Kind == billing.StandingLine:
		return l.bill.Say(words.Days)
	case l.Kind != billing.PoolLine:
		return l.Unit
	case name == "share" && byDays:
		return l.bill.Say(words.Days)
	case name == "share":
		return l.bill.Say(words.EqualShare)
	case byDays:
		return name + " × " + l.bill.Say(words.Days)
	}
	return l.Unit
}

// title adds the dates to a line that does not hold for the whole statement.
func (l line) title() string {
	title := l.name()
	if l.Kind == billing.AdjustmentLine {
		title = l.bill.Say(words.Adjustment, "charge", title)
	}
	if dated := l.asDescribed() && l.Kind == billing.DemandLine; !dated && (!l.Start.Equal(l.bill.Start) || !l.End.Equal(l.bill.End)) {
		title += ", " + l.bill.Span(l.Start, l.End)
	}
	return title
}

// asDescribed reports whether a price key's line keeps the words that JSON and CSV give it.
func (l line) asDescribed() bool { return l.Basis.Shorthand && l.bill.IsPlain() }

// name is the user's own, or else the translation of a price key.
func (l line) name() string {
	v, name := l.bill, l.Description
	if l.asDescribed() {
		return cmp.Or(l.Basis.Name, name)
	}
	switch kind := cmp.Or(billing.Kind(l.Basis.Adjusts), l.Kind); {
	case !l.Basis.Shorthand:
		name = cmp.Or(l.Basis.Name, name)
	case kind == billing.CounterLine:
		name = v.band(l.Band)
	case kind == billing.TaxLine:
		name = v.Say(words.Tax, "percent", l.plain(l.Price.Shift(2)))
	default:
		name = joined(", ", v.Say(map[billing.Kind]*words.Phrase{
			billing.EnergyLine: words.Energy, billing.StandingLine: words.StandingCharge, billing.DemandLine: words.PeakDemand,
			billing.ReactiveLine: words.ReactiveCharge, billing.ExportLine: words.ExportCredit,
		}[kind]), v.band(l.Band))
	}
	if name == l.Basis.Counter {
		return name
	}
	return joined(", ", l.Basis.Counter, name)
}

// detail says how the quantity and the price came about. It is empty if they speak for themselves.
func (l line) detail() string {
	v, b := l.bill, l.Basis
	var parts []string
	say := func(applies bool, p *words.Phrase, pairs ...string) {
		if applies {
			parts = append(parts, v.Say(p, pairs...))
		}
	}
	if !b.Shorthand && !strings.Contains(l.Description, l.Band) {
		parts = append(parts, v.band(l.Band))
	}
	say(!b.PeakAt.IsZero() && !l.asDescribed(), words.PeakAt, "time", v.Time(b.PeakAt))
	parts = append(parts, l.derivation())
	say(b.Average, words.Average)
	say(b.Of != nil, words.On, "charges", strings.Join(b.Of, ", "))
	if b.Billed != nil {
		say(true, words.BilledBefore, "quantity", joined(" ", l.number(*b.Billed), l.Unit))
	}
	if b.Minimum != nil {
		say(true, words.Minimum, "limit", l.bound(b.Minimum), "amount", l.money(b.Measured))
	}
	if s := b.Share; s != nil {
		say(true, words.PoolShare, "whole", l.money(s.Whole), "key", l.number(b.Measured), "keys", l.number(s.Keys))
		say(s.Energy != nil, words.PoolEnergy, "quantity", v.figure(s.Energy)+" kWh")
		say(!s.Vacant.IsZero(), words.Vacant, "key", l.number(s.Vacant))
		if s.Days > 0 && s.By != "equal" {
			own := b.Measured.Sub(s.Vacant).Div(decimal.NewFromInt(int64(s.Days)))
			parts = append(parts, fmt.Sprintf("%s %s × %d %s", l.plain(own), s.By, s.Days, v.Say(words.Days)))
		}
	}
	return joined("; ", parts...)
}

// derivation leads from what was measured to the quantity.
func (l line) derivation() string {
	v, b := l.bill, l.Basis
	if b.Above == nil && b.UpTo == nil && b.Factor == nil && b.Times == nil {
		return ""
	}
	text := joined(" ", l.number(b.Measured), l.unitOf(b.Measured))
	if l.Kind != billing.StandingLine {
		text = v.Say(words.Measured, "quantity", text)
	}
	if b.Above != nil {
		text += ", " + v.Say(words.Above, "limit", l.bound(b.Above))
	}
	if b.UpTo != nil {
		text += ", " + v.Say(words.UpTo, "limit", l.bound(b.UpTo))
	}
	if (b.Above != nil || b.UpTo != nil) && (b.Factor != nil || b.Times != nil) {
		text += ","
	}
	if b.Factor != nil {
		text += " × " + l.plain(*b.Factor)
	}
	if b.Times != nil {
		text += " × " + l.plain(*b.Times) + " " + b.TimesName
	}
	return text
}

func (l line) bound(b *billing.Bound) string {
	v := l.bill
	var how string
	switch {
	case b.Active != nil:
		how = v.Say(words.PercentOf, "percent", l.plain(b.Rate), "quantity", v.figure(b.Active)+" kWh")
	case b.OfDays != 0:
		how = fmt.Sprintf("%s × %d/%d %s", l.plain(b.Rate), b.Days, b.OfDays, v.Say(words.Days))
	case b.Days != 0:
		how = fmt.Sprintf("%s × %d %s", l.plain(b.Rate), b.Days, v.Say(words.Days))
	default:
		return l.number(b.Value)
	}
	return l.number(b.Value) + " (" + how + ")"
}
