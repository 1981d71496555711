package bill

import (
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
)

// Figures in plain digits, the same for every format.

// exact shows all of a number's digits, and at least that many places. It is empty for nil.
func exact(d *decimal.Decimal, places int) string {
	if d == nil {
		return ""
	}
	if _, fraction, _ := strings.Cut(d.String(), "."); len(fraction) > places {
		return d.String()
	}
	return d.StringFixed(int32(places))
}

func FormatQuantity(d *decimal.Decimal) string { return exact(d, 3) }

func (b *Bill) FormatMoney(d *decimal.Decimal) string { return exact(d, b.Report.Decimals) }

// FormatInUnitOf shows a figure as the line's quantity is shown.
func (b *Bill) FormatInUnitOf(l *billing.Line, d decimal.Decimal) string {
	switch {
	case l.Kind == billing.TaxLine, l.Kind == billing.MinimumLine:
		return b.FormatMoney(&d)
	case l.Kind == billing.StandingLine, l.Kind == billing.InvoiceLine, l.Kind == billing.PoolLine && l.Unit != "kWh":
		return d.String()
	default:
		return FormatQuantity(&d)
	}
}
