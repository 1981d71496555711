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
	zone := b.Start.Location()
	month := calendar.Between(b.Slots, p.month.Start(zone), p.month.Plus(p.month.DaysInMonth()).Start(zone))
	start, end := month[0].Start, month[len(month)-1].End
	found := b.Main().Peak(b.Quarters, start.UnixNano(), end.UnixNano())
	if found.At == 0 {
		b.Remarks = append(b.Remarks, Remark{Kind: NoPeak, Field: b.Field, Start: start, End: end, Quality: allocate.Quality{Incomplete: true}})
		return
	}
	peak, at := found.Used, time.Unix(0, found.At).In(zone)
	if found.Lone {
		b.Remarks = append(b.Remarks, Remark{Kind: LonePeak, Field: b.Field, Start: at, End: at.Add(allocate.Quarter), Quality: allocate.Quality{Doubtful: true}})
	}
	b.Estimated = b.Estimated || found.Estimated
	b.add(p, p.month, Line{
		Kind: DemandLine, Description: fmt.Sprint("Peak demand, ", at.Format("2006-01-02 15:04")), Unit: "kW", Price: p.DemandPrice.Copy(),
		Quantity: decimal.Max(peak, decimal.Zero).Mul(decimal.NewFromInt(int64(time.Hour / allocate.Quarter))), Days: p.days, MonthDays: p.month.DaysInMonth(),
	})
}
