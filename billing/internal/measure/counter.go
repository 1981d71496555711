package measure

import (
	"context"
	"slices"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/late"
	"github.com/wattline/wattline/billing/internal/validate"
	"github.com/wattline/wattline/internal/catalog"
)

// unknownModelResolution, in units, is the tick that is assumed of a model that the catalog does
// not have. It is the coarsest of any model that does not scale its counters.
const unknownModelResolution = 0.1

// readCounter validates a counter's samples, and returns its usage as a profile that is divided as
// its accounts need it. It also adds the warnings about the counter, and records it for the site if
// it counts imported energy.
func (r *Reader) readCounter(ctx context.Context, key counterKey, needs *counterNeeds) (*allocate.Profile, error) {
	counter := r.newCounter(key)

	// This also changes the counter, so that validation reaches back over the end of the issued bills.
	cutsOfIssuedBills := late.Extend(counter, needs.closings)

	// The cuts are all the times at which anyone will ask the profile for a reading.
	swapTimes := r.setup.Meter(key.Meter).SwapTimes(key.Field)
	cuts := slices.Concat(r.site.Cuts, swapTimes, cutsOfIssuedBills)
	for _, timetable := range needs.timetables {
		cuts = append(cuts, calendar.Edges(timetable.Slots)...)
	}

	profile := allocate.NewProfile(cuts, needs.grids)
	validated, err := counter.Validate(ctx, profile.Add)
	if err != nil {
		return nil, err
	}
	profile.Result = validated

	if key.Field == allocate.ImportField {
		r.site.Record(key.Meter, profile)
	}
	r.warnAboutCounter(key.Series, profile, needs.isBilled())

	// Validation notices a cancellation only in a long log, and a run may have many short ones.
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return profile, nil
}

// newCounter gathers the samples of a counter, and all that the config says about it.
func (r *Reader) newCounter(key counterKey) *validate.Counter {
	meter := r.setup.Meter(key.Meter)
	tags := r.setup.Tags(key.Meter)

	// The power is only evidence, so it needs no neighbours beyond the margin.
	const noNeighbours = 0
	windowOfCounter := newSampleWindow(&r.plan.Query, validate.Neighbours)
	windowOfPower := newSampleWindow(&r.plan.Query, noNeighbours)

	return &validate.Counter{
		Samples:         windowOfCounter.meterSamples(r.history, tags, key.Field),
		Power:           windowOfPower.meterSamples(r.history, tags, history.PowerField),
		Role:            allocate.RoleOf(key.Field),
		Declared:        meter.DeclaredReadings(key.Field),
		UndeclaredSwaps: meter.UndeclaredSwaps(key.Field),
		PerHour:         key.maxPerHour,
		MaxGap:          r.setup.MaxGap,
		Model:           func(name string) validate.Model { return lookUpModel(name, key.Field) },
		From:            r.setup.Range.From.UnixNano(),
		To:              r.setup.Range.To.UnixNano(),
	}
}

// lookUpModel returns what the register table of a model says about one of its counters. A model
// that the catalog does not have is no error: it gets unknownModelResolution, and no wrap.
func lookUpModel(name, field string) validate.Model {
	_, model, err := catalog.Find(name) // The first result is the vendor, which is not needed.
	if err != nil {
		return validate.Model{Resolution: validate.CountOf(unknownModelResolution)}
	}
	return validate.Model{
		Wrap:       validate.CountOf(model.Wrap),
		Resolution: validate.CountOf(model.CoarsestStep(field)),
	}
}
