package billing

import (
	"context"
	"slices"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/validate"
	"github.com/wattline/wattline/internal/catalog"
)

// counterKey holds the limit too, since each account sets its own for a pulse counter.
type counterKey struct {
	Series
	perHour float64
}

// counter is validated once, when the first account asks for it, and dropped after the last.
type counter struct {
	// timetables and grids are the divisions of time that its accounts need.
	timetables []*price.Timetable
	grids      []*allocate.Grid
	// issued are the bills that its accounts follow.
	issued  []*issued
	waiting int
	profile *allocate.Profile
}

func (r *run) keyOf(s *supply, meter, field string) counterKey {
	if s.Electric() {
		return counterKey{Series{Meter: meter, Field: field}, r.perHour(meter)}
	}
	return counterKey{Series{Meter: meter, Field: field}, s.perHour}
}

// reserve announces that an account will take its counters.
func (r *run) reserve(a *account) {
	for _, s := range a.supplies {
		timetable := r.timetable(s.Tariff)
		for _, field := range s.Fields() {
			var grids []*allocate.Grid
			if s.Tariff.NeedsQuarters(field) {
				if r.quarters == nil {
					r.quarters = allocate.Quarters(r.span.From, r.span.To)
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
				c.waiting, c.timetables, c.grids = c.waiting+1, appendNew(c.timetables, timetable), appendNew(c.grids, grids...)
				if _, found := s.closing(key.Series); found {
					c.issued = append(c.issued, s.issued)
				}
			}
		}
	}
}

func appendNew[T comparable](list []T, more ...T) []T {
	for _, item := range more {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// take returns a reserved counter's profile.
func (r *run) take(ctx context.Context, key counterKey) (_ *allocate.Profile, err error) {
	c := r.counters[key]
	if c.profile == nil {
		c.profile, err = r.validate(ctx, key, c)
	}
	if c.waiting--; c.waiting == 0 {
		delete(r.counters, key)
	}
	return c.profile, err
}

func (r *run) validate(ctx context.Context, key counterKey, c *counter) (_ *allocate.Profile, err error) {
	meter, tags := r.meters[key.Meter], r.tags(key.Meter)
	v := validate.Counter{
		Samples: windowOf(&r.query, validate.Neighbours).samples(r.history, tags, key.Field),
		Power:   windowOf(&r.query, 0).samples(r.history, tags, PowerField),
		Role:    allocate.RoleOf(key.Field), PerHour: key.perHour, MaxGap: r.maxGap,
		Model: func(name string) validate.Model { return modelOf(name, key.Field) },
		From:  r.span.From.UnixNano(), To: r.span.To.UnixNano(),
	}
	meter.inform(&v, key.Field)
	cuts := slices.Concat(r.site.Cuts, meter.swaps(key.Field))
	for _, t := range c.timetables {
		cuts = append(cuts, calendar.Edges(t.Slots)...)
	}
	for _, is := range c.issued {
		closed := is.closings[key.Series].Closing
		cuts, v.From = append(append(cuts, closed.Time.UnixNano()), is.timetable.Grid.Cuts...), min(v.From, is.start().UnixNano())
	}
	if c.issued != nil {
		first := slices.MinFunc(c.issued, func(a, b *issued) int {
			return a.closings[key.Series].Closing.Time.Compare(b.closings[key.Series].Closing.Time)
		})
		v.Samples = bridged(v.Samples, first.closings[key.Series].Closing)
	}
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
