package meter

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/wattline/wattline/protocol"
)

// Options say what to read from one meter. The zero value identifies the meter
// and reads [Instant] and [Energy].
type Options struct {
	// Model, if set, is trusted unless the meter reports another known model.
	Model  *Model
	Groups []Group
	// Custom rows add fields, or replace the model's rows of the same field.
	Custom []Row
	// Intervals has groups read less often than in every poll.
	Intervals map[Group]time.Duration
	// MaxRegisters, if not 0, caps the length of a read. MaxGap is the longest
	// run of unlisted registers that a read may span.
	MaxRegisters, MaxGap int
	// MaxBackoff is the longest pause before a dead meter is tried again. At 0 it is tried in every poll.
	MaxBackoff time.Duration
}

// Value is one field of a reading, in the unit that [ParseField] gives.
type Value struct {
	Field  string
	Number float64
	Group  Group
	// Flag is set if the field is true or false. Number is then 1 or 0.
	Flag bool
}

// Reading is the result of one poll.
type Reading struct {
	Model    *Model
	Identity Identity
	// Values holds what was read in this poll and is valid, in a fixed order.
	Values []Value
	// Warnings say what is left out and why. A reader gives each only once.
	Warnings []string
	// Stale is set while voltages and frequency have long stood to the last digit, as when a gateway serves a dead meter from its cache.
	Stale bool
}

// Reader polls one meter. It is not safe for concurrent use, but readers on one bus are.
type Reader struct {
	bus     *protocol.Bus
	slave   byte
	client  *protocol.Client
	vendor  *Vendor
	options Options
	planKey planKey

	position, neighbours int

	known    identityRecord
	learned  learnedLimits
	plan     *plan // nil until the model is known
	schedule schedule
	history  history
	backoff  backoff

	buffer   []byte
	warned   map[string]bool
	warnings []string
	// flagRequests counts those of function 07, which have a client of their own.
	flagRequests int64
}

// NewReader returns a reader of the slave at the given address. It sends nothing yet.
func NewReader(bus *protocol.Bus, slave byte, vendor *Vendor, options Options) (*Reader, error) {
	if options.Model == Generic && len(options.Custom) == 0 {
		return nil, errors.New("the generic model has no registers of its own: add at least one")
	}
	d := planKey{vendor: vendor, limit: options.MaxRegisters, maxGap: options.MaxGap, timing: bus.Timing()}
	if len(options.Groups) == 0 {
		options.Groups = []Group{Instant, Energy}
	}
	for _, g := range options.Groups {
		if g < Custom {
			d.groups[g] = true
		}
	}
	for g, interval := range options.Intervals {
		d.intervals[min(g, Custom)] = max(0, interval)
	}
	if len(options.Custom) > 0 {
		d.custom = fmt.Sprintf("%#v", options.Custom)
	}
	r := &Reader{bus: bus, slave: slave, client: bus.Client(slave), known: identityRecord{identity: noIdentity}, vendor: vendor, options: options, planKey: d, neighbours: 1}
	r.setGap()
	if options.Model != nil {
		if _, err := r.Requests(options.Model); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// Stagger tells the reader its position, from 0, among count meters on its bus.
// Slow groups then take turns across all of them.
func (r *Reader) Stagger(position, count int) { r.position, r.neighbours = position, max(1, count) }

// Options returns those that the reader has, with their defaults.
func (r *Reader) Options() Options { return r.options }

// Model returns what the meter was last read as, or nil.
func (r *Reader) Model() *Model { return r.known.model }

// Stats returns the running counts of the reader's requests.
func (r *Reader) Stats() protocol.Stats {
	stats := r.client.Stats()
	stats.Requests += r.flagRequests
	return stats
}

// rawValues lends each poll its scratch space, so that idle readers hold none.
var rawValues = sync.Pool{New: func() any { return new([]rawValue) }}

// Read polls the meter, and appends the values to dst. Intervals and pauses are
// measured by now, which is best the same for all meters of a round.
//
// A poll ends at its first failed request, and then gives no values at all.
func (r *Reader) Read(ctx context.Context, now time.Time, dst []Value) (Reading, error) {
	if r.backoff.isPaused(now) {
		return Reading{Values: dst}, ErrPaused
	}
	scratch, _ := rawValues.Get().(*[]rawValue)
	began := time.Now()
	var p poll
	run := func() error {
		p = poll{Reader: r, now: now, raw: *scratch, values: dst}
		defer func() { *scratch = p.raw }()
		return p.run(ctx)
	}
	var err error
	if r.backoff.isActive() {
		err = r.revive(ctx)
	}
	if err == nil {
		err = run()
	}
	if errors.Is(err, errMeterChanged) || errors.Is(err, ErrImplausible) { // a load that switches between two requests can look so
		err = run()
	}
	rawValues.Put(scratch)
	if err != nil {
		r.fail(ctx, &p, err, now, time.Since(began))
		return Reading{Values: dst}, err
	}
	p.readFlags(ctx)
	p.finish()
	reading := Reading{Model: r.known.model, Identity: r.known.identity, Values: p.values, Warnings: r.warnings, Stale: r.history.stale}
	r.warnings = nil
	return reading, nil
}

// fail starts an outage, after which nothing that was known counts.
func (r *Reader) fail(ctx context.Context, p *poll, err error, now time.Time, took time.Duration) {
	// What a poll had time to learn is kept, or a noisy line might never let it finish.
	if p.hasLearned && !errors.Is(err, ErrNoValues) {
		r.learned.since, r.plan = now, nil
		p.warnOfRefusals()
	} else {
		r.forget()
	}
	if errors.Is(err, ErrNoValues) {
		r.warnings = nil
	}
	r.known.standing, r.schedule = down, nil
	r.setGap()
	if ctx.Err() == nil {
		r.backoff.recordFailure(err, now, took, r.options.MaxBackoff)
	}
}

// finish takes stock after a poll that succeeded.
func (p *poll) finish() {
	p.backoff = backoff{}
	p.known.polls++
	p.setGap()
	if p.hasLearned {
		p.learned.since, p.plan, p.schedule = p.now, nil, nil
		p.warnOfRefusals()
		if p.ensurePlan() != nil {
			return // the next poll plans again, and reports it
		}
	}
	if p.schedule == nil {
		p.schedule = newSchedule(p.plan.units, p.position, p.neighbours, p.now)
	}
	p.schedule.advance(p.plan.units, p.now)
}

// forget drops what was learned.
func (r *Reader) forget() { r.learned, r.plan, r.schedule = learnedLimits{}, nil, nil }

func (r *Reader) ensurePlan() (err error) {
	d := r.planKey
	d.model = r.known.model
	switch {
	case r.plan != nil:
	case r.learned.empty():
		r.plan, err = sharedPlan(d, r.options.Custom)
	default:
		r.plan, err = newPlan(d, r.options.Custom, &r.learned)
	}
	return err
}

// request reads registers at a printed address. The data is valid until the next request.
func (r *Reader) request(ctx context.Context, function protocol.Function, address uint16, count int) (data []byte, err error) {
	r.buffer, err = r.client.Read(ctx, r.buffer[:0], r.vendor.readRequest(function, protocol.Span{Address: address, Count: count}))
	return r.buffer, err
}

func (r *Reader) warn(topic, message string) {
	if r.firstTime(topic) {
		r.warnings = append(r.warnings, message)
	}
}

func (r *Reader) firstTime(topic string) bool {
	if r.warned[topic] {
		return false
	}
	if r.warned == nil {
		r.warned = map[string]bool{}
	}
	r.warned[topic] = true
	return true
}
