package meter

import (
	"errors"
	"fmt"

	"github.com/wattline/wattline/protocol"
)

// These are the errors of [Reader.Read], besides a [*protocol.RequestError] and a
// [*MismatchError]. Test for them with [errors.Is].
var (
	// ErrUnknownModel means that the meter answers, but not as a known model, and that no model
	// was configured.
	ErrUnknownModel = errors.New("unknown model")

	// ErrPaused means that the meter has failed so often that this poll was skipped.
	ErrPaused = errors.New("not tried in this poll")

	// ErrNoValues means that the meter refuses every register that was asked for.
	ErrNoValues = errors.New("the meter refuses every register")

	// ErrImplausible means that no power supply can give what was read, so the model or the word
	// order is wrong.
	ErrImplausible = errors.New("implausible reading")
)

// errMeterChanged means that the meter's identity or scale changed during a poll, so its values
// cannot be decoded. The poll is then repeated, and the user sees this error only if that fails
// in the same way.
var errMeterChanged = errors.New("the meter's identity or scale keeps changing; do two devices share the address?")

// errOtherMasterAppeared means that some reads of a poll were made before it was known that they had
// to be confirmed. The poll is then repeated.
var errOtherMasterAppeared = fmt.Errorf("%w, so the replies of this poll are in doubt", protocol.ErrOtherMaster)

// MismatchError means that the meter reports a known model other than the configured one.
type MismatchError struct {
	Configured *Model
	Reported   *Model
}

// Error names both models, and says what to do.
func (e *MismatchError) Error() string {
	return fmt.Sprintf("the model is set to %s, but the meter reports %s; correct the model, or leave it out",
		e.Configured.Name, e.Reported.Name)
}

// noRefusal is what [Refusal] returns for an error that is no refusal.
const noRefusal protocol.Exception = 0

// Refusal returns the exception with which the meter itself turned a request down, or 0 if err is
// anything else. An exception from a gateway is no refusal, and nor is that of a busy meter.
func Refusal(err error) protocol.Exception {
	code, isException := errors.AsType[protocol.Exception](err)
	if !isException || code.FromGateway() || code.Transient() {
		return noRefusal
	}
	return code
}

// The predicates below sort the errors of a read like this:
//
//	                         isRefusal  isDenial  isUnanswered  canNarrow  costsOnlyValues
//	exception 01             yes        yes                                yes
//	exception 02 or 03       yes        yes                     yes        yes
//	exception 04 or unknown  yes                                           yes
//	timeout, checksum, 0B                         yes           yes
//	another master                                                         yes
//
// Any other error ends the poll: a busy meter, exception 0A, a broken connection, a cancelled context.

// isRefusal reports whether err is a [Refusal].
func isRefusal(err error) bool {
	return Refusal(err) != noRefusal
}

// meterAnswered reports whether the meter replied to the request that ended in err, either with
// data or with a refusal. Both show that it is there.
func meterAnswered(err error) bool {
	return err == nil || isRefusal(err)
}

// costsOnlyValues reports whether a poll can go on after a read that ended in err, without the values
// of that read. It can if the meter is known to be there.
func costsOnlyValues(err error) bool {
	return isRefusal(err) || errors.Is(err, protocol.ErrOtherMaster)
}

// isDenial reports whether err says that the meter lacks what was asked for. Any other refusal, such
// as exception 04, reports a failure of the meter or of its gateway.
func isDenial(err error) bool {
	code := Refusal(err)
	return code == protocol.IllegalFunction || code == protocol.IllegalAddress || code == protocol.IllegalValue
}

// isUnanswered reports whether a read has got no usable reply from the meter, on a link that works.
func isUnanswered(err error) bool {
	return errors.Is(err, protocol.ErrTimeout) ||
		errors.Is(err, protocol.ErrChecksum) ||
		errors.Is(err, protocol.GatewayNoReply)
}

// canNarrow reports whether a read that ended in err might be answered if it were shorter.
func canNarrow(err error) bool {
	code := Refusal(err)
	return code == protocol.IllegalAddress || code == protocol.IllegalValue || isUnanswered(err)
}
