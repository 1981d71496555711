package meter

import (
	"errors"
	"fmt"

	"github.com/wattline/wattline/protocol"
)

// Errors of [Reader.Read], besides a [*protocol.RequestError] and a [*MismatchError].
var (
	// ErrUnknownModel means that the meter answers, but not as a known model, and none was configured.
	ErrUnknownModel = errors.New("unknown model")
	// ErrPaused means that the meter has failed so often that this poll was skipped.
	ErrPaused = errors.New("not tried in this poll")
	// ErrNoValues means that the meter refuses every register that was asked for.
	ErrNoValues = errors.New("the meter refuses every register")
	// ErrImplausible means that no supply can give what was read, so the model or the word order is wrong.
	ErrImplausible = errors.New("implausible reading")

	errUnsteady = errors.New("the meter's identity or scale keeps changing; do two devices share the address?")
)

// MismatchError means that the meter is another known model than the configured one.
type MismatchError struct{ Configured, Reported *Model }

func (e *MismatchError) Error() string {
	return fmt.Sprintf("the model is set to %s, but the meter reports %s; correct the model, or leave it out", e.Configured.Name, e.Reported.Name)
}

// Refusal returns the exception with which the meter itself turned a request down, or 0.
// A busy meter has not.
func Refusal(err error) protocol.Exception {
	code, _ := errors.AsType[protocol.Exception](err)
	if code.FromGateway() || code.Transient() {
		return 0
	}
	return code
}
