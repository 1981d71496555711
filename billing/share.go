package billing

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/price"
)

// payers returns the accounts of a pool that are open in the range.
func (j *Job) payers(p *pool) []*account {
	return slices.DeleteFunc(appendNew(slices.Clone(p.members), p.owner), func(a *account) bool { return a == nil || !j.isOpen(a) })
}

// days counts those that start between two cuts of the range.
func (j *Job) days(from, to time.Time) int {
	return calendar.Days(calendar.Between(j.timetable(j.unpriced).Slots, from, to))
}

// costOf returns the statement of a pool as a whole.
func (r *run) costOf(ctx context.Context, p *pool) (Statement, error) {
	s, err := r.statement(ctx, p.cost)
	if p.Invoices == nil || err != nil {
		return s, err
	}
	s.Total = &decimal.Decimal{}
	for _, v := range p.Invoices {
		from, to := r.within(v.From, r.span.From), r.within(v.To, r.span.To)
		days, of := r.days(from, to), calendar.Date(v.From).DaysTo(calendar.Date(v.To))
		if days == 0 {
			continue
		}
		// Its parts in successive ranges add up, since each edge is rounded alike from both sides.
		upTo := func(days int) decimal.Decimal {
			return v.Amount.Mul(decimal.NewFromInt(int64(days))).DivRound(decimal.NewFromInt(int64(of)), int32(r.decimals))
		}
		before := calendar.Date(v.From).DaysTo(calendar.DateOf(to.Add(-time.Minute))) + 1 - days
		l := Line{
			Kind: InvoiceLine, Description: fmt.Sprintf("Invoice, %v to %v", v.From, Date(calendar.Date(v.To).Plus(-1))), Start: from, End: to,
			Quantity: decimal.NewFromInt(1), Price: v.Amount.Decimal, Amount: upTo(before + days).Sub(upTo(before)), Basis: &Basis{Measured: decimal.NewFromInt(1)},
		}
		if days != of {
			l.Days, l.MonthDays = days, of
		}
		enter(&s, l)
	}
	slots := r.timetable(r.unpriced).Slots
	covered := func(slot *calendar.Slot) bool {
		return slices.ContainsFunc(p.Invoices, func(v Invoice) bool {
			return !slot.Day.Before(calendar.Date(v.From)) && slot.Day.Before(calendar.Date(v.To))
		})
	}
	for _, bounds := range calendar.Runs(slots, func(a, b *calendar.Slot) bool { return a.Day != b.Day && covered(a) != covered(b) }) {
		if !covered(&slots[bounds[0]]) {
			note(&s, Finding{Kind: InvoiceFinding, Description: p.Name, Start: slots[bounds[0]].Start, End: slots[bounds[1]-1].End, Times: 1, Quality: Quality{Incomplete: true}})
		}
	}
	return s, nil
}

// keys are those of a pool's payers, by name.
type keys struct {
	of map[string]decimal.Decimal
	// vacant is the part of the owner's that stands for vacant premises.
	vacant decimal.Decimal
	// byDays is set if each is multiplied by its days.
	byDays bool
	Quality
}

func (r *run) keysOf(p *pool, statements map[*account]*Statement) keys {
	k := keys{of: map[string]decimal.Decimal{}}
	k.byDays = p.by != byUsage && r.days(r.span.From, r.span.To) > 0 && slices.ContainsFunc(p.members, func(a *account) bool {
		return r.days(r.tenancy(a)) != r.days(r.span.From, r.span.To) && (r.isOpen(a) || p.owner != nil)
	})
	over := func(a *account, from, to time.Time) decimal.Decimal {
		if k.byDays {
			return p.key(a).Mul(decimal.NewFromInt(int64(r.days(from, to))))
		}
		return p.key(a)
	}
	var tenancies []allocate.Tenancy
	for _, a := range p.members {
		tenancies = append(tenancies, r.premises(p, a))
		switch from, to := r.tenancy(a); {
		case !r.isOpen(a):
		case p.by == byUsage:
			k.Quality = allocate.CombineQuality(k.Quality, energyQuality(statements[a]))
			k.of[a.Name] = decimal.Max(decimal.Zero, cmp.Or(statements[a].Energy, &decimal.Zero).Add(r.lateEnergy[a]))
		default:
			k.of[a.Name] = over(a, from, to)
		}
	}
	if p.owner == nil || !r.isOpen(p.owner) {
		return k
	}
	for _, v := range allocate.Vacancies(tenancies, allocate.Span{From: r.span.From.UnixNano(), To: r.span.To.UnixNano()}) {
		like := p.members[v.Like]
		key := over(like, r.timeOf(v.From), r.timeOf(v.To))
		if p.by == byUsage {
			key = decimal.Max(decimal.Zero, r.site.Used(like.supplies[0].Terms, v.Span))
		}
		k.vacant = k.vacant.Add(key.Mul(decimal.NewFromInt(int64(v.Count))))
	}
	if k.vacant.IsPositive() {
		k.of[p.Owner] = k.of[p.Owner].Add(k.vacant)
	}
	return k
}

// premises tells them by an account's own meters or, if it has none, by its key.
func (r *run) premises(p *pool, a *account) allocate.Tenancy {
	t := allocate.Tenancy{Premises: fmt.Sprintf("%q", slices.Sorted(slices.Values(a.Meters))), Span: allocate.Span{From: math.MinInt64, To: math.MaxInt64}}
	if len(a.Meters) == 0 {
		t.Premises = fmt.Sprint(p.key(a), a.Shares)
	}
	// Only the order of dates outside the range matters.
	moment := func(d Date) int64 {
		return Date{Year: min(max(d.Year, 1900), lastYear+1), Month: d.Month, Day: d.Day}.Start(r.zone).UnixNano()
	}
	if a.MoveIn != (Date{}) {
		t.From = moment(a.MoveIn)
	}
	if a.MoveOut != (Date{}) {
		t.To = moment(a.MoveOut)
	}
	return t
}

// energyQuality returns the marks of the statement's energy alone.
func energyQuality(s *Statement) Quality {
	q := Quality{NoData: s.Energy == nil}
	for _, f := range s.Findings {
		atEdge := f.Start.Equal(s.Start) || f.Start.Equal(s.End)
		if f.Field == allocate.ImportField && f.Kind != NoPeakFinding && f.Kind != LonePeakFinding && f.Kind != RegistersFinding && (f.Kind != EstimateFinding || atEdge) {
			q = allocate.CombineQuality(q, f.Quality)
		}
	}
	return q
}

// share puts a pool's lines on the statements that there are.
func (r *run) share(p *pool, cost *Statement, statements map[*account]*Statement) error {
	k, places := r.keysOf(p, statements), int32(r.decimals)
	sum := decimal.Sum(decimal.Zero, slices.Collect(maps.Values(k.of))...)
	if p.Invoices == nil {
		k.Quality = allocate.CombineQuality(k.Quality, cost.Quality)
	}
	parts := map[string]decimal.Decimal{}
	switch {
	case k.NoData || cost.Total.IsZero():
	case len(k.of) == 0:
		r.advice = append(r.advice, fmt.Sprintf("no account pays the %v of pool %q", cost.Total.StringFixed(places), p.Name))
	case sum.IsZero():
		return within(invalid("by", "the keys of pool %q sum to zero in this range", p.Name), "pool", p.index)
	default:
		parts = allocate.Split(*cost.Total, places, k.of)
	}
	for _, a := range r.payers(p) {
		s := statements[a]
		key, takesPart := k.of[a.Name]
		if s == nil || !takesPart {
			continue
		}
		if k.Quality != (Quality{}) {
			note(s, Finding{Kind: PoolFinding, Description: p.Name, Start: r.span.From, End: r.span.To, Times: 1, Quality: k.Quality})
		}
		for _, f := range cost.Findings {
			if f.Kind == InvoiceFinding {
				note(s, f)
			}
		}
		if !k.NoData {
			share := &Share{Whole: *cost.Total, Keys: sum, Energy: cost.Energy, By: p.by}
			if a == p.owner {
				share.Vacant = k.vacant
			}
			if k.byDays && slices.Contains(p.members, a) {
				share.Days = r.days(s.Start, s.End)
			}
			enter(s, p.line(s, key, parts[a.Name], share, k.byDays, places))
		}
		if s.NoData {
			s.Total = nil
		}
	}
	return nil
}

func (p *pool) line(s *Statement, key, amount decimal.Decimal, share *Share, byDays bool, places int32) Line {
	l := Line{
		Kind: PoolLine, Description: p.Name, Start: s.Start, End: s.End, Quantity: key, Price: price.Average(share.Whole, share.Keys, places), Amount: amount,
		Unit: cmp.Or(map[string]string{byUsage: "kWh", byEqual: "share"}[p.by], p.by) + either(byDays, "-days", ""), Basis: &Basis{Measured: key, Share: share},
	}
	if !l.Price.Mul(key).Round(places).Equal(amount) { // it was rounded the other way, so that the parts add up
		l.Price = price.Average(amount, key, places)
	}
	return l
}
