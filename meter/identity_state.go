package meter

// This file holds the state machine that decides which model a meter is read as. It does no I/O.
// Reader.askModel, in identify.go, sends the requests and feeds their results to the machine.
// The test of this file lists every transition in one table.

// identityState is the state of the machine. It has two parts, because what is known about the
// identity request outlasts an outage, and the status does not. The zero value is the first state.
type identityState struct {
	status  meterStatus
	support identitySupport
}

// meterStatus says how far the reader can rely on the model that it has for the meter.
type meterStatus uint8

const (
	// statusNew means that the meter has not been polled yet.
	statusNew meterStatus = iota

	// statusIdentified means that the meter reports a known model.
	statusIdentified

	// statusTrusted means that the meter reports no known model. It is read as the configured
	// model for as long as its readings are plausible.
	statusTrusted

	// statusDown means that the last poll failed, so the meter may come back as another model.
	statusDown

	// statusDead is like statusDown, but so many polls have failed that the reader backs off.
	statusDead
)

// identitySupport says what the identity request is known to give.
type identitySupport uint8

const (
	// supportNoCode means that the reader has no type code from the meter. It has not answered yet,
	// or it has refused the request, or its reply was empty.
	supportNoCode identitySupport = iota

	// supportGivesCode means that the meter has given a type code. Such a meter is not trusted
	// without one, because on a noisy line a lost reply would then let another model pass.
	supportGivesCode

	// supportBlocked means that the identity request fails although reads work, as behind a
	// gateway that does not pass function 17.
	supportBlocked
)

// identityMode says where the model of a reader comes from. It never changes.
type identityMode uint8

const (
	// modeConfigured means that the user has named the model. The identity is only a check.
	modeConfigured identityMode = iota

	// modeDetectByFunction17 means that the model is detected with function 17. Some gateways pass
	// reads but not that function.
	modeDetectByFunction17

	// modeDetectByRegister means that the model is detected with an ordinary read.
	modeDetectByRegister
)

// identityEvent is an input of the machine.
type identityEvent uint8

const (
	// These events are the replies to the identity request.

	replyKnownModel  identityEvent = iota // The meter names a model that it may be read as.
	replyWrongModel                       // The meter names a known model other than the configured one.
	replyUnknownCode                      // The meter gives a type code that no model has.
	replyEmpty                            // The meter answers, but gives no type code.
	replyUnsupported                      // The meter refuses with exception 01, 02 or 03.
	replyDeviceError                      // The meter refuses with another exception, such as 04.
	replyNone                             // Only silence, noise, "busy" or a gateway's error came.
	replyAborted                          // There is no connection, or the caller has cancelled.

	// These events are the results of a test read, which follows a failed identity request.

	eventOnlyIdentityFails // The meter answers the test read, so only the identity request fails.
	eventReadNoBetter      // The test read fares no better than the identity request.

	// These events come from the reader.

	eventGenericModel // The configured model is Generic, so no identity request is sent.
	eventPollFailed   // A poll has failed.
	eventMeterDead    // A poll has failed, and the reader backs off.
)

// identityAction is an output of the machine. It says what the reader has to do next.
type identityAction uint8

const (
	actionNone identityAction = iota

	// These actions send another request, whose result is the next event.

	actionAskIdentity // Send the identity request.
	actionTestRead    // Send a short read, to see whether the meter is there.

	// These actions end the identification with a model.

	actionUseReported               // Read the meter as the model that it reports.
	actionUseConfigured             // Read the meter as the configured model.
	actionReconnectAndUseConfigured // Free a gateway that may hang, then use the configured model.

	// These actions end the identification with an error.

	actionFailWithRequestError // Pass on the error of the identity request.
	actionFailNoIdentity       // Pass on that error, but report exception 01, 02 or 03 as an unknown model.
	actionFailUnknownModel     // Report an identity that names no model.
	actionFailMismatch         // Report that the configured model is wrong.
	actionFailBlocked          // Report that function 17 does not get through.
)

// next returns the state after an event, and what the reader has to do now.
//
// An action that fails leaves the status as it is. The poll then fails, and eventPollFailed or
// eventMeterDead follows.
func (s identityState) next(mode identityMode, event identityEvent) (identityState, identityAction) {
	switch event {
	case replyKnownModel:
		return identityState{status: statusIdentified, support: supportGivesCode}, actionUseReported

	case replyWrongModel:
		return s.withSupport(supportGivesCode), actionFailMismatch

	case replyUnknownCode:
		return s.withSupport(supportGivesCode).afterUnknownIdentity(mode)

	case replyEmpty:
		return s.withSupport(supportNoCode).afterUnknownIdentity(mode)

	case replyUnsupported, replyDeviceError, replyNone:
		if mode == modeConfigured {
			return s.afterFailedCheck(event)
		}
		return s.afterFailedDetection(mode, event)

	case replyAborted:
		return s, actionFailWithRequestError

	case eventOnlyIdentityFails:
		if s.support == supportBlocked {
			return s, actionFailBlocked
		}
		// The first failure may have been noise, so the request gets a second chance.
		return s.withSupport(supportBlocked), actionAskIdentity

	case eventReadNoBetter:
		return s.withoutBlock(), actionFailNoIdentity

	case eventGenericModel:
		return s.withStatus(statusTrusted), actionUseConfigured

	case eventPollFailed:
		return s.withStatus(statusDown), actionNone

	case eventMeterDead:
		return s.withStatus(statusDead), actionNone
	}
	return s, actionNone
}

// afterUnknownIdentity handles a reply to the identity request that names no known model.
func (s identityState) afterUnknownIdentity(mode identityMode) (identityState, identityAction) {
	if mode == modeConfigured {
		return s.withStatus(statusTrusted), actionUseConfigured
	}
	return s, actionFailUnknownModel
}

// afterFailedCheck handles a failed identity request to a meter whose model is configured. If that
// meter has given no type code, it is trusted to be that model. It is known to be there, because
// Reader.preparePoll has such a meter read before it is first asked for its identity.
func (s identityState) afterFailedCheck(reply identityEvent) (identityState, identityAction) {
	switch {
	case reply == replyUnsupported:
		// Noise cannot cause this reply, so the meter is trusted even if it has given a code before.
		return identityState{status: statusTrusted, support: supportNoCode}, actionUseConfigured

	case s.support == supportGivesCode:
		// The meter can name its model, so another model must not pass because a reply was lost.
		return s, actionFailWithRequestError

	case reply == replyDeviceError:
		return identityState{status: statusTrusted, support: supportNoCode}, actionUseConfigured

	default:
		// No reply came although reads work, so the identity request does not get through.
		return identityState{status: statusTrusted, support: supportBlocked}, actionReconnectAndUseConfigured
	}
}

// afterFailedDetection handles a failed identity request to a meter whose model is not configured.
// The meter cannot be read then. A test read can still tell a meter that is not there from one
// whose identity does not get through, so that the user gets the right advice.
func (s identityState) afterFailedDetection(mode identityMode, reply identityEvent) (identityState, identityAction) {
	mayBeBlocked := mode == modeDetectByFunction17 && s.support != supportGivesCode
	if mayBeBlocked && s.isTestReadWorthwhile(reply) {
		return s, actionTestRead
	}
	return s.withoutBlock(), actionFailNoIdentity
}

// isTestReadWorthwhile reports whether a test read should follow the given failed reply. A test
// read of a meter that is not there costs a timeout, so it is not repeated in every poll.
func (s identityState) isTestReadWorthwhile(reply identityEvent) bool {
	switch {
	case reply != replyNone:
		return true // Something has refused the request, so something is there.
	case s.support == supportBlocked:
		return true // Reads worked the last time.
	case s.status == statusDead:
		return true // A dead meter is asked only after it has answered a ping.
	default:
		return s.status == statusNew
	}
}

// retries returns how often the identity request is repeated if it fails, where an ordinary read is
// repeated readRetries times. isFramingKnown is false while the bus has yet to find out whether it
// carries RTU or Modbus TCP.
func (s identityState) retries(mode identityMode, readRetries int, isFramingKnown bool) int {
	if s.support == supportBlocked {
		// No reply is expected, and each try costs a timeout.
		return noRetries
	}

	if mode == modeConfigured && s.support == supportNoCode {
		// One more try keeps noise from being taken for a meter that has no identity.
		return readRetries + 1
	}

	isFirstDetection := mode == modeDetectByFunction17 && s.status == statusNew
	if isFirstDetection && isFramingKnown {
		// The test read that follows a failure stands in for one retry, if there is any.
		return max(noRetries, readRetries-1)
	}
	return readRetries
}

// isUp reports whether the meter has a model that it can be read as.
func (s identityState) isUp() bool {
	return s.status == statusIdentified || s.status == statusTrusted
}

func (s identityState) withStatus(status meterStatus) identityState {
	s.status = status
	return s
}

func (s identityState) withSupport(support identitySupport) identityState {
	s.support = support
	return s
}

// withoutBlock returns the state without the belief that only the identity request fails.
func (s identityState) withoutBlock() identityState {
	if s.support == supportBlocked {
		s.support = supportNoCode
	}
	return s
}
