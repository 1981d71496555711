package meter

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/wattline/wattline/protocol"
)

const (
	// A meter is asked for its identity again after identityLifetime, or after identityMaxPolls
	// polls if that is sooner. If the meter is polled as fast as the wire allows, these requests take
	// a third of a percent of the time.
	identityLifetime = time.Minute
	identityMaxPolls = 50

	// blockedIdentityLifetime is the time between two identity requests while those do not get
	// through. It is long because each try then costs a timeout.
	blockedIdentityLifetime = 10 * time.Minute
)

// identityRecord is what a reader believes about the meter at its address.
type identityRecord struct {
	state identityState

	// model is the model that the meter is read as. It is nil until one is known.
	model *Model

	// reported is the last identity that the meter gave, or noIdentity.
	reported Identity

	// named is the last identity that has named a known model. Its Code is 0 before the first.
	named Identity

	// shifts is the scale that the meter's scale registers gave last.
	shifts Shifts
	// scaleRereads is how many further reads of those registers must give the same scale.
	scaleRereads int
	// scaleFailure is the error of the last read of those registers, while nothing has been learned from it.
	scaleFailure error

	// These fields describe the last time that the meter was identified.
	askedAt         time.Time
	pollsSinceAsked int // It is 0 during the poll that asked.
	interruptions   interruptions
}

// wasJustAsked reports whether the meter has been identified during the current poll.
func (id *identityRecord) wasJustAsked() bool {
	return id.state.isUp() && id.pollsSinceAsked == 0
}

// hasExpired reports whether it is time to ask the meter for its identity again.
func (id *identityRecord) hasExpired(now time.Time) bool {
	age := now.Sub(id.askedAt)
	if id.state.support == supportBlocked {
		return age >= blockedIdentityLifetime
	}
	return age >= identityLifetime || id.pollsSinceAsked >= identityMaxPolls
}

// interruptions counts the occasions on which a meter could have been swapped for another one, or on
// which a reply to another master could have passed for its identity or its scale.
type interruptions struct {
	unansweredRequests int64
	connectionEpoch    uint64
	otherMasters       int
}

// countInterruptions returns the interruptions so far.
func (r *Reader) countInterruptions() interruptions {
	stats := r.bus.stats()
	return interruptions{
		// An exception or a damaged reply is an error too, but it shows that a device is there.
		unansweredRequests: stats.Errors - stats.Exceptions - stats.ChecksumErrors,
		connectionEpoch:    r.bus.epoch(),
		otherMasters:       r.bus.otherMasters(),
	}
}

// Identify returns the meter's model. It asks the meter only if no model is configured.
func (r *Reader) Identify(ctx context.Context) (*Model, error) {
	if r.options.Model != nil {
		return r.options.Model, nil
	}

	// askModel may mark the meter as identified. The next poll would then not identify it, and so
	// would not read its scale. The old status is therefore put back.
	status := r.identity.state.status
	model, err := r.askModel(ctx)
	r.identity.state.status = status
	return model, err
}

// refreshIdentity finds out the meter's model and its scale, and makes sure that there is a plan
// for them. It reports whether the meter or its scale differs from what the reader believed.
func (r *Reader) refreshIdentity(ctx context.Context, now time.Time) (changed bool, err error) {
	previous := r.identity
	model, err := r.askModel(ctx)
	if err != nil {
		return false, err
	}

	// Only an identity that names a model can show another meter. A meter that starts up may refuse
	// its identity or give zeros, and its history is then needed most.
	namesModel := r.identity.state.status == statusIdentified
	namesOtherMeter := namesModel && previous.named.Code != 0 && r.identity.reported != previous.named
	if namesOtherMeter && r.bus.sawSecondDevice() {
		r.identity = previous
		return false, r.turnAwaySecondDevice(ctx)
	}
	if namesModel {
		r.identity.named = r.identity.reported
	}
	if namesOtherMeter {
		r.history = history{}
	}

	identityChanged := previous.reported.hasCode() && r.identity.reported != previous.reported
	isOtherMeter := model != previous.model || identityChanged || namesOtherMeter
	if isOtherMeter {
		r.resetPlanning()
		r.identity.scaleFailure = nil
	}

	r.identity.model = model
	r.identity.askedAt = now
	r.identity.pollsSinceAsked = 0
	r.identity.interruptions = r.countInterruptions()
	r.updateQuietTime(now)

	if err := r.ensurePlan(); err != nil {
		return false, err
	}
	if !r.plan.needsScale {
		return isOtherMeter, nil
	}

	scaleChanged, err := r.refreshScale(ctx)
	if err != nil {
		return false, err
	}
	if isOtherMeter || !previous.state.isUp() {
		r.identity.doubtScale() // Nothing was believed that this read could confirm.
	}
	return isOtherMeter || scaleChanged, nil
}

// identityAnswer is what came of one identity request.
type identityAnswer struct {
	identity Identity // It is valid if err is nil.
	model    *Model   // It is the known model that identity names, or nil.
	err      error
}

// askModel returns the model that the meter is to be read as. It does what the state machine
// says, and feeds each result back to it, until the machine has settled on a model or an error.
func (r *Reader) askModel(ctx context.Context) (*Model, error) {
	action := actionAskIdentity
	if r.options.Model == Generic {
		action = r.handleEvent(eventGenericModel)
	}

	var answer identityAnswer
	for {
		switch action {
		case actionAskIdentity:
			answer = r.askIdentity(ctx)
			isCancelled := ctx.Err() != nil
			action = r.handleEvent(classifyAnswer(answer, r.options.Model, isCancelled))
			r.recordReportedIdentity(answer)

		case actionTestRead:
			_, readErr := r.send(ctx, r.testRead(), noRetries)
			action = r.handleEvent(classifyTestRead(readErr, answer.err))

		case actionUseReported:
			return answer.model, nil

		case actionUseConfigured:
			return r.options.Model, nil

		case actionReconnectAndUseConfigured:
			r.reconnectAfterTimeout(ctx, answer.err)
			return r.options.Model, nil

		default:
			return nil, r.identityError(action, answer)
		}
	}
}

// handleEvent moves the identity state machine on by one event, and returns its action.
func (r *Reader) handleEvent(event identityEvent) identityAction {
	state, action := r.identity.state.next(r.identityMode(), event)
	r.identity.state = state
	return action
}

// identityMode returns where the reader's model comes from.
func (r *Reader) identityMode() identityMode {
	switch {
	case r.options.Model != nil:
		return modeConfigured
	case r.vendor.Identity.Function == protocol.ReportID:
		return modeDetectByFunction17
	default:
		return modeDetectByRegister
	}
}

// askIdentity sends the vendor's identity request.
func (r *Reader) askIdentity(ctx context.Context) identityAnswer {
	isFramingKnown := r.bus.timing().Mode != protocol.Auto
	retries := r.identity.state.retries(r.identityMode(), r.retries, isFramingKnown)

	data, err := r.send(ctx, r.vendor.Identity, retries)
	if err != nil {
		return identityAnswer{err: err}
	}

	identity := r.vendor.ParseIdentity(data)
	return identityAnswer{identity: identity, model: r.vendor.modelOf(identity)}
}

// recordReportedIdentity stores the identity of an answer that the state machine has just handled.
// After a failed request, the old identity stays only if the meter is still expected to give a type
// code.
func (r *Reader) recordReportedIdentity(answer identityAnswer) {
	if answer.err == nil {
		r.identity.reported = answer.identity
	} else if r.identity.state.support != supportGivesCode {
		r.identity.reported = noIdentity
	}
}

// classifyAnswer returns the event for the answer to an identity request. The configured model may
// be nil.
func classifyAnswer(answer identityAnswer, configured *Model, isCancelled bool) identityEvent {
	if answer.err != nil {
		return classifyFailure(answer.err, isCancelled)
	}

	switch {
	case !answer.identity.hasCode():
		return replyEmpty
	case answer.model == nil:
		return replyUnknownCode
	case configured != nil && answer.model != configured:
		return replyWrongModel
	default:
		return replyKnownModel
	}
}

// classifyFailure returns the event for an identity request that ended in err.
func classifyFailure(err error, isCancelled bool) identityEvent {
	if isCancelled || errors.Is(err, protocol.ErrConnect) {
		return replyAborted
	}

	switch {
	case isDenial(err):
		return replyUnsupported
	case isRefusal(err):
		return replyDeviceError
	default:
		return replyNone
	}
}

// classifyTestRead returns the event for a test read that ended in readErr, after an identity
// request that ended in identityErr. It tells whether reads get through although that request does not.
func classifyTestRead(readErr, identityErr error) identityEvent {
	if readErr == nil {
		return eventOnlyIdentityFails
	}

	// The model is not known, so the meter may well lack the register. Its refusal still shows that
	// reads get through. If the meter has refused the identity request too, then that request got
	// through as well, so nothing blocks it.
	if isRefusal(readErr) && !isRefusal(identityErr) {
		return eventOnlyIdentityFails
	}
	return eventReadNoBetter
}

// identityError returns the error that a failing action reports, given the last answer to the
// identity request.
func (r *Reader) identityError(action identityAction, answer identityAnswer) error {
	hint := r.vendor.UnknownHint

	// A meter that has named its model before counts as unknown only once it counts as dead.
	mayBeRestarting := r.identity.named.Code != 0 && !r.backoff.isActive()
	givesNoCode := isDenial(answer.err) || (answer.err == nil && answer.identity.isBlank())
	if mayBeRestarting && givesNoCode {
		return r.restartingError(answer)
	}

	switch action {
	case actionFailUnknownModel:
		return fmt.Errorf("%w: the meter reports %v; %s", ErrUnknownModel, answer.identity, hint)

	case actionFailMismatch:
		return &MismatchError{Configured: r.options.Model, Reported: answer.model}

	case actionFailBlocked:
		return fmt.Errorf("%w: reads work, but function 17, which asks for the identity, does not; "+
			"some gateways do not pass it, so set model to the name on the meter's label", ErrUnknownModel)

	case actionFailNoIdentity:
		if isDenial(answer.err) {
			return fmt.Errorf("%w: the meter gives no identity (%w); %s", ErrUnknownModel, Refusal(answer.err), hint)
		}
		return answer.err

	default:
		return answer.err
	}
}

// restartingError returns the error for a meter that gives no type code now, although it has before.
func (r *Reader) restartingError(answer identityAnswer) error {
	advice := fmt.Sprintf("it was a %s before, so it may be restarting", r.identity.model.Name)
	if answer.err != nil {
		return fmt.Errorf("the meter refuses its identity with %w; %s", Refusal(answer.err), advice)
	}
	return fmt.Errorf("the meter reports %v; %s", answer.identity, advice)
}

// testRead returns a short read that shows whether the meter is there. It reads the first row of
// the configured model or, if there is none, that of the vendor's first model.
func (r *Reader) testRead() protocol.Request {
	model := r.options.Model
	if model == nil {
		model = r.vendor.Models[0] // Every vendor has a model.
	}
	row := r.firstRow(model)
	return r.vendor.readRequest(row.Function, row.registers())
}

// firstRow returns the first row of a model. Generic has none, and gives the user's first one, which
// newReader has made sure of.
func (r *Reader) firstRow(model *Model) *Row {
	if model == Generic {
		return &r.options.Custom[0]
	}
	return &model.Rows[0]
}

// pingDeadMeter sends a single request, without retries, to a meter that counts as dead. It returns
// nil if the meter answers, even with a refusal.
func (r *Reader) pingDeadMeter(ctx context.Context) error {
	_, err := r.send(ctx, r.pingRequest(), noRetries)
	if meterAnswered(err) {
		return nil
	}
	return err
}

// pingRequest returns the request that a dead meter is most likely to answer when it is back.
func (r *Reader) pingRequest() protocol.Request {
	support := r.identity.state.support
	mode := r.identityMode()
	isEvenTry := r.backoff.failures%2 == 0

	switch {
	case support == supportGivesCode:
		return r.vendor.Identity

	case support == supportBlocked, mode == modeConfigured:
		return r.testRead()

	case mode == modeDetectByFunction17 && isEvenTry:
		// Nothing is known of this meter. It may ignore either the test read or the identity
		// request, so the two take turns.
		return r.testRead()

	default:
		return r.vendor.Identity
	}
}
