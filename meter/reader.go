package meter

import (
	"context"
	"errors"
	"time"

	"github.com/wattline/wattline/protocol"
)

// Options say what to read from one meter. The zero value identifies the meter, and reads the
// groups [Instant] and [Energy].
type Options struct {
	// Model, if set, is trusted unless the meter reports another known model.
	Model *Model

	// Groups are the groups of fields to read.
	Groups []Group

	// Custom holds the user's own rows. Each adds a field, or replaces the model's row for its field.
	Custom []Row

	// Intervals gives the time between two reads of a group. Any other group is read in every poll,
	// and so is one whose interval is not positive. A key that is none of the groups is ignored.
	Intervals map[Group]time.Duration

	// MaxRegisters, if not 0, is the largest number of registers in one read.
	MaxRegisters int

	// MaxGap is the longest run of unlisted registers that a read may span.
	MaxGap int

	// MaxBackoff is the longest pause before a dead meter is tried again. If it is 0, a dead meter
	// is tried in every poll.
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

	// Values holds the valid values that this poll has read, in a fixed order.
	Values []Value

	// Warnings say what is left out, and why. A reader gives each warning only once, apart from those
	// of stale readings and of the meter's fault flags, which come again when the fault does.
	Warnings []string

	// Stale is set while the voltages and the frequency have long been the same to the last digit,
	// as when a gateway serves a dead meter from its cache.
	Stale bool
}

// Reader polls one meter. A Reader is not safe for concurrent use, but several readers on one bus
// may be used at the same time.
type Reader struct {
	// These fields are fixed when the reader is made.
	bus         meterBus
	retries     int // How often the user wants a failed read to be repeated.
	vendor      *Vendor
	options     Options
	basePlanKey planKey // Its model is nil. Use planKeyFor to get a whole key.

	// position and meterCount are set by Stagger.
	position   int
	meterCount int

	// These fields hold what the reader knows about the meter.
	identity  identityRecord
	history   history
	backoff   backoff
	quietTime time.Duration // The quiet time around each request. See updateQuietTime.

	// timeouts is the count of the meter's timeouts, which last rose at lastTimeout.
	timeouts    int64
	lastTimeout time.Time

	// Each of these fields follows from the one before it, so resetPlanning drops them together.
	learned  learnedLimits
	plan     *plan    // It is nil until ensurePlan makes it.
	schedule schedule // It is nil until a poll has succeeded.

	warnings warningLog
	buffer   []byte // It holds the data of the latest reply to readRegisters.
}

// NewReader returns a reader of the slave at the given address. It sends nothing yet.
func NewReader(bus *protocol.Bus, slave byte, vendor *Vendor, options Options) (*Reader, error) {
	client := bus.Client(slave)
	return newReader(&protocolBus{bus: bus, slave: slave, client: client}, client.Retries, vendor, options)
}

// newReader returns a reader of the meter on bus, which repeats a failed read up to retries times.
func newReader(bus meterBus, retries int, vendor *Vendor, options Options) (*Reader, error) {
	if options.Model == Generic && len(options.Custom) == 0 {
		return nil, errors.New("the generic model has no registers of its own: add at least one")
	}
	if len(options.Groups) == 0 {
		options.Groups = []Group{Instant, Energy}
	}

	r := &Reader{
		bus:         bus,
		retries:     retries,
		vendor:      vendor,
		options:     options,
		basePlanKey: newPlanKey(vendor, options, bus.timing()),
		meterCount:  1,
		identity:    identityRecord{reported: noIdentity},
		quietTime:   vendor.Gap,
	}

	// If the model is known already, a trial plan finds options that allow no plan. They are then
	// reported here, and not by every poll.
	if options.Model != nil {
		if _, err := sharedPlan(r.planKeyFor(options.Model), options.Custom); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// Stagger tells the reader its position, from 0, among count meters on its bus. The groups that
// have an interval then take turns across all those meters. A count below 1 is taken as 1.
func (r *Reader) Stagger(position, count int) {
	r.position = position
	r.meterCount = max(1, count)
}

// Options returns the reader's options, with the defaults filled in.
func (r *Reader) Options() Options {
	return r.options
}

// Model returns the model as which the meter was last read, or nil.
func (r *Reader) Model() *Model {
	return r.identity.model
}

// Stats returns the running counts of the reader's requests.
func (r *Reader) Stats() protocol.Stats {
	return r.bus.stats()
}

// Read polls the meter, and appends the values to dst. Intervals and pauses are measured by now,
// which should be the same for all meters of a polling round.
//
// A poll leaves out the values that the meter does not give while it answers other reads. Any other
// failed request ends the poll, which then gives no values at all.
func (r *Reader) Read(ctx context.Context, now time.Time, dst []Value) (Reading, error) {
	if r.backoff.isPaused(now) {
		return Reading{Values: dst}, ErrPaused
	}

	began := time.Now()
	values, outcome, err := r.pollMeter(ctx, now, dst)
	if err != nil {
		r.recordFailure(ctx, err, now, time.Since(began))
		r.keepOrDropLimits(outcome, err)
		return Reading{Values: dst}, err
	}

	r.checkFaultFlags(ctx, now)
	r.recordSuccess(now)

	return Reading{
		Model:    r.identity.model,
		Identity: r.identity.reported,
		Values:   values,
		Warnings: r.warnings.take(),
		Stale:    r.history.isStale,
	}, nil
}

// pollMeter runs a poll, and runs it again if a second run can do better. A dead meter is polled only
// if it first answers a single request.
func (r *Reader) pollMeter(ctx context.Context, now time.Time, dst []Value) ([]Value, pollOutcome, error) {
	if r.backoff.isActive() {
		if err := r.pingDeadMeter(ctx); err != nil {
			return nil, pollOutcome{}, err
		}
	}
	if r.identity.state.isUp() {
		r.recheckFailedReads(ctx, now)
	}

	values, outcome, err := r.runPoll(ctx, now, dst)
	if !isWorthRepeating(outcome, err) {
		return values, outcome, err
	}

	values, repeated, err := r.runPoll(ctx, now, dst)
	repeated.hasLearned = repeated.hasLearned || outcome.hasLearned
	return values, repeated, err
}

// isWorthRepeating reports whether a poll that has ended in this way is to be run once more.
func isWorthRepeating(outcome pollOutcome, err error) bool {
	if err == nil {
		return outcome.needsOlderRows
	}

	// A sound meter can look implausible once, if a load switches between two requests.
	mayHaveChanged := errors.Is(err, ErrImplausible) || errors.Is(err, errMeterChanged)
	hadOtherSource := errors.Is(err, errOtherMasterAppeared) ||
		errors.Is(err, errSecondDevice) ||
		errors.Is(err, errNewConnection)
	return mayHaveChanged || hadOtherSource
}

// recordSuccess brings the reader up to date after a poll that succeeded.
func (r *Reader) recordSuccess(now time.Time) {
	r.backoff = backoff{}
	r.identity.pollsSinceAsked++
	r.updateQuietTime(now)

	// The poll has dropped the plan if it has learned anything.
	if err := r.ensurePlan(); err != nil {
		// The next poll tries to plan again, and reports the error.
		return
	}

	if r.schedule == nil {
		r.schedule = newSchedule(r.plan.timerIntervals, r.position, r.meterCount, now)
	}
	r.schedule.advance(r.plan.timerIntervals, now)
}

// recordFailure starts an outage after a poll that began at now, took the given time, and ended in
// err. The meter has to be identified again, and the next poll reads all groups.
func (r *Reader) recordFailure(ctx context.Context, err error, now time.Time, took time.Duration) {
	// A poll that the caller has cancelled says nothing against the meter.
	if ctx.Err() == nil {
		r.backoff.recordFailure(err, now, took, r.options.MaxBackoff)
	}

	if r.backoff.isActive() {
		r.handleEvent(eventMeterDead)
	} else {
		r.handleEvent(eventPollFailed)
	}
	r.schedule = nil
	r.updateQuietTime(now)
}

// keepOrDropLimits decides what becomes of the learned limits after a poll that ended in err.
func (r *Reader) keepOrDropLimits(outcome pollOutcome, err error) {
	switch {
	case errors.Is(err, ErrNoValues):
		// The limits have led to a plan that gives nothing, so the next poll starts afresh.
		r.resetPlanning()
	case outcome.hasLearned:
		// If a failure undid what this poll has learned, a noisy line might never let a poll finish.
	case r.identity.state.support != supportGivesCode:
		// The meter may come back as another one, and no identity would show that.
		r.resetPlanning()
	}
}

// resetPlanning drops the learned limits, and the plan and the schedule that follow from them.
func (r *Reader) resetPlanning() {
	r.learned = learnedLimits{}
	r.dropPlan()
}

// dropPlan drops the plan and its schedule, so that the next plan keeps to the learned limits.
func (r *Reader) dropPlan() {
	r.plan = nil
	r.schedule = nil
}

// ensurePlan makes the plan for the current model, unless the reader has a plan.
func (r *Reader) ensurePlan() error {
	if r.plan != nil {
		return nil
	}

	key := r.planKeyFor(r.identity.model)
	var err error
	if r.learned.isEmpty() {
		r.plan, err = sharedPlan(key, r.options.Custom)
	} else {
		r.plan, err = newPlan(key, r.options.Custom, &r.learned)
	}
	return err
}

// planKeyFor returns the key of the plan that reads the given model with the reader's options.
func (r *Reader) planKeyFor(model *Model) planKey {
	key := r.basePlanKey
	key.model = model
	return key
}

// longGapLifetime is how long after a timeout a meter gets the vendor's quiet time.
const longGapLifetime = time.Hour

// updateQuietTime chooses the quiet time around requests. The vendor's Gap suits every model. The
// model's own Gap, which may be shorter, is used only while the model is known and no request to the
// meter has timed out lately.
func (r *Reader) updateQuietTime(now time.Time) {
	if timeouts := r.bus.stats().Timeouts; timeouts != r.timeouts {
		r.timeouts = timeouts
		r.lastTimeout = now
	}
	hasTimedOutLately := r.timeouts > 0 && now.Sub(r.lastTimeout) < longGapLifetime

	isModelKnown := r.identity.state.isUp() && r.identity.model != Generic
	if isModelKnown && !hasTimedOutLately {
		r.quietTime = r.identity.model.Gap
	} else {
		r.quietTime = r.vendor.Gap
	}
}

// policy returns the policy of a read that is repeated the given number of times if it fails.
func (r *Reader) policy(retries int) readPolicy {
	return readPolicy{quietTime: r.quietTime, retries: retries}
}

// readRegisters reads registers, and remembers that the read works if it does. The data is valid
// until the next call.
func (r *Reader) readRegisters(ctx context.Context, read registerRead, policy readPolicy) ([]byte, error) {
	request := r.vendor.readRequest(read.function, read.registers)

	var err error
	r.buffer, err = r.bus.read(ctx, r.buffer[:0], request, policy)
	if err == nil {
		r.history.addWorkingRead(read)
	}
	return r.buffer, err
}

// send sends a read request with the given number of retries, and returns the data of the reply.
func (r *Reader) send(ctx context.Context, request protocol.Request, retries int) ([]byte, error) {
	return r.bus.read(ctx, nil, request, r.policy(retries))
}

// reconnectAfterTimeout closes the socket if err is a timeout. It is called when a live meter has
// left a request unanswered, because a gateway may hang on a function that it does not know.
func (r *Reader) reconnectAfterTimeout(ctx context.Context, err error) {
	if errors.Is(err, protocol.ErrTimeout) {
		r.bus.closeSocket(ctx)
	}
}
