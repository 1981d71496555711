package layout

import (
	"fmt"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/words"
)

// LineDetail says, in the plain locale, how the quantity and the price of one of a bill's lines
// came about. It returns "" if they speak for themselves.
func LineDetail(b *bill.Bill, line *billing.Line) string {
	return lineView{view: plainView(b), line: line}.detail()
}

// detail returns the small print below a bill line, with which a reader can redo its figures.
func (l lineView) detail() string {
	line, basis := l.line, l.line.Basis
	var parts []string

	if basis.Correction != nil {
		parts = append(parts, l.correctionDetails()...)
	}

	nameHasBand := basis.Shorthand || strings.Contains(line.Description, line.Band)
	if !nameHasBand {
		parts = append(parts, l.bandName(line.Band))
	}

	// The description of a shorthand line already has the time of its peak.
	if !basis.PeakAt.IsZero() && !l.keepsDescription() {
		parts = append(parts, l.say(words.PeakAt, "time", l.locale.Time(basis.PeakAt)))
	}

	parts = append(parts, l.derivation())
	if basis.Average {
		parts = append(parts, l.say(words.Average))
	}
	if basis.Of != nil {
		parts = append(parts, l.say(words.On, "charges", strings.Join(basis.Of, ", ")))
	}
	if basis.Billed != nil {
		billed := joinNonEmpty(" ", l.inLineUnit(*basis.Billed), line.Unit)
		parts = append(parts, l.say(words.BilledBefore, "quantity", billed))
	}
	if basis.Minimum != nil {
		charged := l.withCurrency(basis.Measured)
		parts = append(parts, l.say(words.Minimum, "limit", l.limit(basis.Minimum), "amount", charged))
	}
	if basis.Share != nil {
		parts = append(parts, l.poolShareDetails()...)
	}
	return joinNonEmpty("; ", parts...)
}

// correctionDetails says which bill an adjustment corrects and why, and how its amount came about.
func (l lineView) correctionDetails() []string {
	correction := l.line.Basis.Correction

	reason := l.say(words.Reason(correction.Reason))
	details := []string{l.say(words.Corrects, "number", correction.Bill, "reason", reason)}

	if correction.Cost != nil && correction.Billed != nil {
		cost := l.withCurrency(*correction.Cost)
		billed := l.withCurrency(*correction.Billed)
		details = append(details, l.say(words.CostLessBilled, "cost", cost, "billed", billed))
	}
	return details
}

func (l lineView) withCurrency(amount decimal.Decimal) string {
	return joinNonEmpty(" ", l.money(&amount), l.bill.Report.Currency)
}

// derivation leads from what was measured to the line's quantity, as in "measured: 500.000 kWh,
// above 100.000, × 1.1". It returns "" if the quantity is simply what was measured.
func (l lineView) derivation() string {
	basis := l.line.Basis
	hasLimit := basis.Above != nil || basis.UpTo != nil
	hasMultiplier := basis.Factor != nil || basis.Times != nil
	if !hasLimit && !hasMultiplier {
		return ""
	}

	text := joinNonEmpty(" ", l.inLineUnit(basis.Measured), l.unitFor(basis.Measured))
	if l.line.Kind != billing.StandingLine { // Days and months are not measured.
		text = l.say(words.Measured, "quantity", text)
	}

	if basis.Above != nil {
		text += ", " + l.say(words.Above, "limit", l.limit(basis.Above))
	}
	if basis.UpTo != nil {
		text += ", " + l.say(words.UpTo, "limit", l.limit(basis.UpTo))
	}
	if hasLimit && hasMultiplier {
		text += "," // Otherwise the multiplier would seem to apply to the limit.
	}

	if basis.Factor != nil {
		text += " × " + l.number(*basis.Factor)
	}
	if basis.Times != nil {
		text += " × " + l.number(*basis.Times) + " " + basis.TimesName
	}
	return text
}

// limit writes a limit or a minimum. If it was worked out from a rate, the sum follows in brackets.
func (l lineView) limit(bound *billing.Bound) string {
	value := l.inLineUnit(bound.Value)
	rate := l.number(bound.Rate)

	var working string
	switch {
	case bound.Active != nil:
		working = l.say(words.PercentOf, "percent", rate, "quantity", l.energy(bound.Active))
	case bound.OfDays != 0:
		working = fmt.Sprintf("%s × %d/%d %s", rate, bound.Days, bound.OfDays, l.say(words.Days))
	case bound.Days != 0:
		working = fmt.Sprintf("%s × %d %s", rate, bound.Days, l.say(words.Days))
	default:
		return value
	}
	return value + " (" + working + ")"
}

// poolShareDetails explains an account's share of a pool: the pool's cost, times the account's key,
// divided by the keys of all accounts.
func (l lineView) poolShareDetails() []string {
	share := l.line.Basis.Share
	key := l.line.Basis.Measured

	split := l.say(words.PoolShare,
		"whole", l.withCurrency(share.Whole),
		"key", l.inLineUnit(key),
		"keys", l.inLineUnit(share.Keys),
	)
	details := []string{split}

	if share.Energy != nil {
		details = append(details, l.say(words.PoolEnergy, "quantity", l.energy(share.Energy)))
	}
	if !share.Vacant.IsZero() {
		details = append(details, l.say(words.Vacant, "key", l.inLineUnit(share.Vacant)))
	}

	// A key such as "60 area × 31 days" is shown with its two factors.
	isValueTimesDays := share.Days > 0 && share.By != "equal"
	if isValueTimesDays {
		ownKey := key.Sub(share.Vacant)
		value := ownKey.Div(decimal.NewFromInt(int64(share.Days)))
		factors := fmt.Sprintf("%s %s × %d %s", l.number(value), share.By, share.Days, l.say(words.Days))
		details = append(details, factors)
	}
	return details
}
