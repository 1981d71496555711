package measure

import (
	"context"
	"slices"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/distinct"
	"github.com/wattline/wattline/billing/internal/late"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/internal/validate"
	"github.com/wattline/wattline/internal/catalog"
)

// counterKey holds the limit too, since each account sets its own for a pulse counter.
type counterKey struct {
	history.Series
	perHour float64
}

// counter is validated once, when the first account asks for it, and dropped after the last.
type counter struct {
	// timetables and grids are the divisions of time that its accounts need.
	timetables []*price.Timetable
	grids      []*allocate.Grid
	// closings are where the issued bills of its accounts left it.
	closings []*late.Closing
	waiting  int
	profile  *allocate.Profile
}

func (r *Reader) keyOf(s *setup.Supply, meter, field string) counterKey {
	if s.IsElectricity() {
		return counterKey{history.Series{Meter: meter, Field: field}, r.setup.MaxPerHour(meter)}
	}
	return counterKey{history.Series{Meter: meter, Field: field}, s.MaxPerHour}
}

// reserve announces that an account will take its counters.
func (r *Reader) reserve(a *setup.Account) {
	for _, s := range a.Supplies {
		timetable := r.plan.Timetable(s.Tariff)
		for _, field := range s.Fields() {
			var grids []*allocate.Grid
			if s.Tariff.NeedsQuarters(field) {
				if r.quarters == nil {
					r.quarters = allocate.Quarters(r.setup.Range.From, r.setup.Range.To)
				}
				grids = append(grids, r.quarters)
			}
			if s.NeedsGrid(field) {
				grids = append(grids, timetable.Grid)
			}
			for _, t := range s.Terms {
				key := r.keyOf(s, t.Meter, field)
				if r.counters[key] == nil {
					r.counters[key] = &counter{}
				}
				c := r.counters[key]
				c.waiting, c.timetables, c.grids = c.waiting+1, distinct.Append(c.timetables, timetable), distinct.Append(c.grids, grids...)
				if closing := r.plan.Issued.Closing(s, key.Series); closing != nil {
					c.closings = append(c.closings, closing)
				}
			}
		}
	}
}

// take returns a reserved counter's profile.
func (r *Reader) take(ctx context.Context, key counterKey) (_ *allocate.Profile, err error) {
	c := r.counters[key]
	if c.profile == nil {
		c.profile, err = r.validate(ctx, key, c)
	}
	if c.waiting--; c.waiting == 0 {
		delete(r.counters, key)
	}
	return c.profile, err
}

func (r *Reader) validate(ctx context.Context, key counterKey, c *counter) (_ *allocate.Profile, err error) {
	meter, tags := r.setup.Meter(key.Meter), r.setup.Tags(key.Meter)
	v := validate.Counter{
		Samples: windowOf(&r.plan.Query, validate.Neighbours).samples(r.history, tags, key.Field),
		Power:   windowOf(&r.plan.Query, 0).samples(r.history, tags, history.PowerField),
		Role:    allocate.RoleOf(key.Field), PerHour: key.perHour, MaxGap: r.setup.MaxGap,
		Model: func(name string) validate.Model { return modelOf(name, key.Field) },
		From:  r.setup.Range.From.UnixNano(), To: r.setup.Range.To.UnixNano(),
	}
	v.Declared = meter.DeclaredReadings(key.Field)
	v.Replaced = meter.UndeclaredSwaps(key.Field)
	cuts := slices.Concat(r.site.Cuts, meter.SwapTimes(key.Field))
	for _, t := range c.timetables {
		cuts = append(cuts, calendar.Edges(t.Slots)...)
	}
	cuts = append(cuts, late.Extend(&v, c.closings)...)
	p := allocate.NewProfile(cuts, c.grids)
	if p.Result, err = v.Validate(ctx, p.Add); err != nil {
		return nil, err
	}
	if key.Field == allocate.ImportField {
		r.site.Record(key.Meter, p)
	}
	r.advise(key.Series, p, c.timetables != nil)
	return p, ctx.Err()
}

// modelOf returns what the model's table says of a counter.
func modelOf(name, field string) validate.Model {
	const usualStep = 0.1 // the coarsest of any model that has no scaling
	_, m, err := catalog.Find(name)
	if err != nil {
		return validate.Model{Resolution: validate.CountOf(usualStep)}
	}
	return validate.Model{Wrap: validate.CountOf(m.Wrap), Resolution: validate.CountOf(m.CoarsestStep(field))}
}

// claims returns what every account and pool takes of its meters, whether or not it gets a statement.
func (r *Reader) claims() (claims []allocate.Claim) {
	paid := slices.DeleteFunc(slices.Clone(r.setup.Pools), func(p *setup.Pool) bool { return len(r.setup.Payers(p)) == 0 })
	for _, a := range setup.WithPoolCosts(r.setup.Accounts, paid) {
		from, to := r.setup.Tenancy(a)
		for _, s := range a.Supplies {
			claims = append(claims, allocate.Claim{Account: a.Name, Field: s.Field, From: from.UnixNano(), To: to.UnixNano(), Terms: s.Terms, Priced: s.IsPriced()})
		}
	}
	return claims
}
