package layout

import (
	"fmt"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/page"
	"github.com/wattline/wattline/internal/report/words"
)

// chargesTable has a row for each bill line, and one for the total.
func (v view) chargesTable() *page.Table {
	amountHead := joinNonEmpty(" ", v.say(words.Amount), shorten(v.bill.Report.Currency))
	table := &page.Table{
		Columns: []page.Column{
			{Head: v.say(words.Charge)},
			{Head: v.say(words.Quantity)},
			{IsAside: true}, // This column holds the unit.
			{Head: v.say(words.Price)},
			{Head: amountHead},
		},
		HasTotal: true,
	}

	for i := range v.bill.Lines {
		line := lineView{view: v, line: &v.bill.Lines[i]}
		table.Rows = append(table.Rows, line.row())
	}
	table.Rows = append(table.Rows, page.Row(v.say(words.Total), "", "", "", v.money(v.bill.Total)))
	return table
}

// lineView puts one bill line into words.
//
// A shorthand line is one that comes from a key of a tariff, such as price or tax_percent. Its
// description is ours, so it is translated. Any other line has a name that the user gave it.
type lineView struct {
	view
	line *billing.Line
}

func (l lineView) row() []page.Cell {
	return []page.Cell{
		{Text: l.title(), Detail: l.detail()},
		{Text: l.inLineUnit(l.line.Quantity)},
		{Text: l.unitColumn()},
		{Text: l.money(&l.line.Price)},
		{Text: l.money(&l.line.Amount)},
	}
}

// inLineUnit writes a value that is in the same unit as the line's quantity, without that unit.
func (l lineView) inLineUnit(value decimal.Decimal) string {
	return l.locale.Number(l.bill.FormatInUnitOf(l.line, value))
}

// keepsDescription reports whether the line is a shorthand line that is not translated. It then has
// the same words as in JSON and CSV.
func (l lineView) keepsDescription() bool {
	return l.line.Basis.Shorthand && l.locale.IsPlain()
}

// title returns the line's name, with its dates if it does not cover the whole time of the bill.
func (l lineView) title() string {
	line := l.line

	title := l.name()
	if line.Kind == billing.AdjustmentLine {
		title = l.say(words.Adjustment, "charge", title)
	}

	coversWholeBill := line.Start.Equal(l.bill.Start) && line.End.Equal(l.bill.End)
	nameHasDate := l.keepsDescription() && line.Kind == billing.DemandLine
	isCorrection := line.Basis.Correction != nil // It always names the time that it corrects.
	if (coversWholeBill && !isCorrection) || nameHasDate {
		return title
	}
	return title + ", " + l.locale.Span(line.Start, line.End)
}

// name says what the line charges for, after the name of its pulse counter if it has one.
func (l lineView) name() string {
	basis := l.line.Basis

	// An adjustment takes the name of the line that it corrects.
	name := l.line.Description
	if basis.Name != "" {
		name = basis.Name
	}
	if l.keepsDescription() {
		return name // The description of a shorthand line already names the counter.
	}

	if basis.Shorthand {
		name = l.translatedName()
	}
	if name == basis.Counter {
		return name
	}
	return joinNonEmpty(", ", basis.Counter, name)
}

// shorthandPhrases holds the name of each kind of shorthand line, apart from taxes and counters.
var shorthandPhrases = map[billing.Kind]*words.Phrase{
	billing.EnergyLine:   words.Energy,
	billing.StandingLine: words.StandingCharge,
	billing.DemandLine:   words.PeakDemand,
	billing.ReactiveLine: words.ReactiveCharge,
	billing.ExportLine:   words.ExportCredit,
}

// translatedName names a shorthand line by its kind and its time band.
func (l lineView) translatedName() string {
	line := l.line

	kind := bill.ChargedKind(line)
	switch kind {
	case billing.CounterLine:
		return l.bandName(line.Band)
	case billing.TaxLine:
		return l.say(words.Tax, "percent", l.number(l.taxPercent()))
	}

	phrase, isKnown := shorthandPhrases[kind]
	if !isKnown {
		return line.Description // Only a bill that was edited by hand has such a line.
	}
	return joinNonEmpty(", ", l.say(phrase), l.bandName(line.Band))
}

// taxPercent returns the rate of a tax line, or of the tax line that an adjustment corrects.
func (l lineView) taxPercent() decimal.Decimal {
	fraction := l.line.Price // The price of a tax is a fraction, such as 0.22.
	if l.line.Basis.Correction != nil {
		fraction = l.line.Basis.Correction.Price
	}
	return fraction.Shift(2)
}

// unitColumn returns the text beside the quantity: its unit, and the part of a month that is
// charged, as in "kW × 10/31 days".
func (l lineView) unitColumn() string {
	line := l.line

	// Days or months that are multiplied by a value of the account have no one unit. The detail
	// names both.
	unit := l.unitFor(line.Quantity)
	if line.Kind == billing.StandingLine && line.Basis.Times != nil {
		unit = ""
	}

	if line.MonthDays == 0 {
		return unit
	}
	partOfMonth := fmt.Sprintf("× %d/%d %s", line.Days, line.MonthDays, l.say(words.Days))
	return joinNonEmpty(" ", unit, partOfMonth)
}

// unitFor returns the line's unit as it is written after this count.
func (l lineView) unitFor(count decimal.Decimal) string {
	switch l.line.Kind {
	case billing.StandingLine:
		return l.standingUnit(count)
	case billing.PoolLine:
		return l.poolUnit()
	default:
		return l.line.Unit
	}
}

// standingUnit translates the unit of a standing charge, which is by the month or by the day.
func (l lineView) standingUnit(count decimal.Decimal) string {
	isSingular := count.Abs().Equal(decimal.NewFromInt(1))
	switch {
	case l.line.Unit == "month":
		return l.say(words.Month)
	case isSingular:
		return l.say(words.Day)
	default:
		return l.say(words.Days)
	}
}

// poolUnit translates the unit of the key that a pool is split by. That is "kWh", "share" for equal
// parts, or the name of a value such as "area". It ends in "-days" if each key is multiplied by the
// days for which its account was open.
func (l lineView) poolUnit() string {
	key, isByDays := strings.CutSuffix(l.line.Unit, "-days")
	isEqualSplit := key == "share"

	switch {
	case isEqualSplit && isByDays:
		return l.say(words.Days)
	case isEqualSplit:
		return l.say(words.EqualShare)
	case isByDays:
		return key + " × " + l.say(words.Days)
	default:
		return key
	}
}
