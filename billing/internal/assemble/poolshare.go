package assemble

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/result"
)

// days counts those that start between two cuts of the range.
func (d *Draft) days(from, to time.Time) int {
	return calendar.CountDays(calendar.Between(d.plan.Timetable(d.setup.NoTariff).Slots, from, to))
}

// addInvoices adds the invoices of a pool to its statement.
func (d *Draft) addInvoices(s *result.Statement, p *setup.Pool) {
	s.Total = &decimal.Decimal{}
	for _, v := range p.Invoices {
		from, to := d.setup.Clip(v.From, v.To)
		days, of := d.days(from, to), calendar.Date(v.From).DaysTo(calendar.Date(v.To))
		if days == 0 {
			continue
		}
		// Its parts in successive ranges add up, since each edge is rounded alike from both sides.
		upTo := func(days int) decimal.Decimal {
			return v.Amount.Mul(decimal.NewFromInt(int64(days))).DivRound(decimal.NewFromInt(int64(of)), int32(d.setup.Decimals))
		}
		before := calendar.Date(v.From).DaysTo(calendar.DateOf(to.Add(-time.Minute))) + 1 - days
		l := result.Line{
			Kind: result.InvoiceLine, Description: fmt.Sprintf("Invoice, %v to %v", v.From, config.Date(calendar.Date(v.To).AddDays(-1))), Start: from, End: to,
			Quantity: decimal.NewFromInt(1), Price: v.Amount.Decimal, Amount: upTo(before + days).Sub(upTo(before)), Basis: &result.Basis{Measured: decimal.NewFromInt(1)},
		}
		if days != of {
			l.Days, l.MonthDays = days, of
		}
		enter(s, l)
	}
	slots := d.plan.Timetable(d.setup.NoTariff).Slots
	covered := func(slot *calendar.Slot) bool {
		return slices.ContainsFunc(p.Invoices, func(v config.Invoice) bool {
			return !slot.Day.Before(calendar.Date(v.From)) && slot.Day.Before(calendar.Date(v.To))
		})
	}
	for _, run := range calendar.Runs(slots, func(a, b *calendar.Slot) bool { return a.Day != b.Day && covered(a) != covered(b) }) {
		if !covered(&slots[run.First]) {
			note(s, result.Finding{Kind: result.InvoiceFinding, Description: p.Name, Start: slots[run.First].Start, End: slots[run.End-1].End, Times: 1, Quality: result.Quality{Incomplete: true}})
		}
	}
}

// keys are those of a pool's payers, by name.
type keys struct {
	of map[string]decimal.Decimal
	// vacant is the part of the owner's that stands for vacant premises.
	vacant decimal.Decimal
	// byDays is set if each is multiplied by its days.
	byDays bool
	result.Quality
}

func (d *Draft) keysOf(p *setup.Pool) keys {
	k := keys{of: map[string]decimal.Decimal{}}
	k.byDays = p.By != setup.ByUsage && d.days(d.setup.Range.From, d.setup.Range.To) > 0 && slices.ContainsFunc(p.Members, func(a *setup.Account) bool {
		return d.days(d.setup.Tenancy(a)) != d.days(d.setup.Range.From, d.setup.Range.To) && (d.setup.IsOpen(a) || p.Owner != nil)
	})
	over := func(a *setup.Account, from, to time.Time) decimal.Decimal {
		if k.byDays {
			return p.Key(a).Mul(decimal.NewFromInt(int64(d.days(from, to))))
		}
		return p.Key(a)
	}
	var tenancies []allocate.Tenancy
	for _, a := range p.Members {
		tenancies = append(tenancies, d.premises(p, a))
		switch from, to := d.setup.Tenancy(a); {
		case !d.setup.IsOpen(a):
		case p.By == setup.ByUsage:
			k.Quality = allocate.CombineQuality(k.Quality, energyQuality(d.statements[a]))
			k.of[a.Name] = decimal.Max(decimal.Zero, cmp.Or(d.statements[a].Energy, &decimal.Zero).Add(d.lateEnergy[a]))
		default:
			k.of[a.Name] = over(a, from, to)
		}
	}
	if p.Owner == nil || !d.setup.IsOpen(p.Owner) {
		return k
	}
	for _, v := range allocate.Vacancies(tenancies, allocate.Span{From: d.setup.Range.From.UnixNano(), To: d.setup.Range.To.UnixNano()}) {
		like := p.Members[v.Like]
		key := over(like, d.setup.TimeOf(v.From), d.setup.TimeOf(v.To))
		if p.By == setup.ByUsage {
			key = decimal.Max(decimal.Zero, d.site.Used(like.Supplies[0].Terms, v.Span))
		}
		k.vacant = k.vacant.Add(key.Mul(decimal.NewFromInt(int64(v.Count))))
	}
	if k.vacant.IsPositive() {
		k.of[p.Owner.Name] = k.of[p.Owner.Name].Add(k.vacant)
	}
	return k
}

// premises tells them by an account's own meters or, if it has none, by its key.
func (d *Draft) premises(p *setup.Pool, a *setup.Account) allocate.Tenancy {
	t := allocate.Tenancy{Premises: fmt.Sprintf("%q", slices.Sorted(slices.Values(a.Meters))), Span: allocate.Span{From: math.MinInt64, To: math.MaxInt64}}
	if len(a.Meters) == 0 {
		t.Premises = fmt.Sprint(p.Key(a), a.Shares)
	}
	// Only the order of dates outside the range matters.
	moment := func(day config.Date) int64 {
		return config.Date{Year: min(max(day.Year, 1900), setup.LastYear+1), Month: day.Month, Day: day.Day}.Start(d.setup.Zone).UnixNano()
	}
	if a.MoveIn != (config.Date{}) {
		t.From = moment(a.MoveIn)
	}
	if a.MoveOut != (config.Date{}) {
		t.To = moment(a.MoveOut)
	}
	return t
}

// energyQuality returns the marks of the statement's energy alone.
func energyQuality(s *result.Statement) result.Quality {
	q := result.Quality{NoData: s.Energy == nil}
	for _, f := range s.Findings {
		atEdge := f.Start.Equal(s.Start) || f.Start.Equal(s.End)
		if f.Field == allocate.ImportField && f.Kind != result.NoPeakFinding && f.Kind != result.LonePeakFinding && f.Kind != result.RegistersFinding && (f.Kind != result.EstimateFinding || atEdge) {
			q = allocate.CombineQuality(q, f.Quality)
		}
	}
	return q
}

// share puts a pool's lines on the statements that there are.
func (d *Draft) share(p *setup.Pool, cost *result.Statement) error {
	k, places := d.keysOf(p), int32(d.setup.Decimals)
	sum := decimal.Sum(decimal.Zero, slices.Collect(maps.Values(k.of))...)
	if p.Invoices == nil {
		k.Quality = allocate.CombineQuality(k.Quality, cost.Quality)
	}
	parts := map[string]decimal.Decimal{}
	switch {
	case k.NoData || cost.Total.IsZero():
	case len(k.of) == 0:
		warn(d.report, "no account pays the %v of pool %q", cost.Total.StringFixed(places), p.Name)
	case sum.IsZero():
		return &config.Error{Key: fmt.Sprintf("pool[%d].by", p.Index), Problem: fmt.Sprintf("the keys of pool %q sum to zero in this range", p.Name)}
	default:
		parts = allocate.Split(*cost.Total, places, k.of)
	}
	for _, a := range d.setup.Payers(p) {
		s := d.statements[a]
		key, takesPart := k.of[a.Name]
		if s == nil || !takesPart {
			continue
		}
		if k.Quality != (result.Quality{}) {
			note(s, result.Finding{Kind: result.PoolFinding, Description: p.Name, Start: d.setup.Range.From, End: d.setup.Range.To, Times: 1, Quality: k.Quality})
		}
		for _, f := range cost.Findings {
			if f.Kind == result.InvoiceFinding {
				note(s, f)
			}
		}
		if !k.NoData {
			share := &result.Share{Whole: *cost.Total, Keys: sum, Energy: cost.Energy, By: p.By}
			if a == p.Owner {
				share.Vacant = k.vacant
			}
			if k.byDays && slices.Contains(p.Members, a) {
				share.Days = d.days(s.Start, s.End)
			}
			enter(s, poolLine(p, s, key, parts[a.Name], share, k.byDays, places))
		}
		if s.NoData {
			s.Total = nil
		}
	}
	return nil
}

func poolLine(p *setup.Pool, s *result.Statement, key, amount decimal.Decimal, share *result.Share, byDays bool, places int32) result.Line {
	l := result.Line{
		Kind: result.PoolLine, Description: p.Name, Start: s.Start, End: s.End, Quantity: key, Price: price.AveragePrice(share.Whole, share.Keys, places), Amount: amount,
		Unit: cmp.Or(map[string]string{setup.ByUsage: "kWh", setup.ByEqual: "share"}[p.By], p.By) + either(byDays, "-days", ""), Basis: &result.Basis{Measured: key, Share: share},
	}
	if !l.Price.Mul(key).Round(places).Equal(amount) { // it was rounded the other way, so that the parts add up
		l.Price = price.AveragePrice(amount, key, places)
	}
	return l
}
