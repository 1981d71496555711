package price

import (
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
)

func (b *Bill) demand(p part) {
	if p.DemandPrice == nil || p.days == 0 {
		return
	}
	var peak decimal.Decimal
	var at time.Time
	var quality allocate.Quality
	quarters := b.Quarters.Tallies[0]
	for i := range quarters.Cells {
		start := time.Unix(0, quarters.Cuts[i]).In(b.Slots[0].Start.Location())
		if calendar.DateOf(start).FirstOfMonth() != p.month || !b.Quarters.Bounded(i) {
			continue
		}
		if energy, q := b.Quarters.Sum(i, i+1); at.IsZero() || energy.GreaterThan(peak) {
			peak, at, quality = energy, start, q
		}
	}
	if at.IsZero() {
		b.Incomplete = true
		b.note("No quarter hour of %s has the readings that it needs, so no peak demand is charged.", p.month.Noon().Format("January 2006"))
		return
	}
	b.Estimated = b.Estimated || quality.Estimated
	b.add(p, p.month, Line{
		Kind: DemandLine, Description: fmt.Sprint("Peak demand, ", at.Format("2006-01-02 15:04")), Unit: "kW", Price: p.DemandPrice.Copy(),
		Quantity: decimal.Max(peak, decimal.Zero).Mul(decimal.NewFromInt(int64(time.Hour / calendar.Quarter))), Days: p.days, MonthDays: p.month.DaysInMonth(),
	})
}
