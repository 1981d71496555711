package meter

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/protocol"
)

var (
	allModes    = []identityMode{modeConfigured, modeDetectByFunction17, modeDetectByRegister}
	allStatuses = []meterStatus{statusNew, statusIdentified, statusTrusted, statusDown, statusDead}
	allSupports = []identitySupport{supportNoCode, supportGivesCode, supportBlocked}
	allEvents   = []identityEvent{
		replyKnownModel, replyWrongModel, replyUnknownCode, replyEmpty,
		replyUnsupported, replyDeviceError, replyNone, replyAborted,
		eventOnlyIdentityFails, eventReadNoBetter,
		eventGenericModel, eventPollFailed, eventMeterDead,
	}
)

// transition is one row of the state machine's table.
type transition struct {
	name string

	// The row holds for every combination of these inputs. A nil list stands for all values.
	events   []identityEvent
	modes    []identityMode
	statuses []meterStatus
	supports []identitySupport

	// A nil wantStatus or wantSupport means that this part of the state does not change.
	wantStatus  *meterStatus
	wantSupport *identitySupport
	wantAction  identityAction
}

func (tr transition) appliesTo(state identityState, mode identityMode, event identityEvent) bool {
	matchesState := includes(tr.statuses, state.status) && includes(tr.supports, state.support)
	return matchesState && includes(tr.modes, mode) && includes(tr.events, event)
}

func (tr transition) wantState(before identityState) identityState {
	after := before
	if tr.wantStatus != nil {
		after.status = *tr.wantStatus
	}
	if tr.wantSupport != nil {
		after.support = *tr.wantSupport
	}
	return after
}

// includes reports whether list holds value. A nil list holds every value.
func includes[T comparable](list []T, value T) bool {
	return list == nil || slices.Contains(list, value)
}

var (
	configuredMode = []identityMode{modeConfigured}
	detectingModes = []identityMode{modeDetectByFunction17, modeDetectByRegister}
	function17Mode = []identityMode{modeDetectByFunction17}
	failedReplies  = []identityEvent{replyUnsupported, replyDeviceError, replyNone}
	withCode       = []identitySupport{supportGivesCode}
	withoutCode    = []identitySupport{supportNoCode, supportBlocked}
)

var transitions = []transition{
	// The meter gives an identity.
	{
		name:        "a known model is used",
		events:      []identityEvent{replyKnownModel},
		wantStatus:  new(statusIdentified),
		wantSupport: new(supportGivesCode),
		wantAction:  actionUseReported,
	},
	{
		name:        "another model than the configured one is an error",
		events:      []identityEvent{replyWrongModel},
		wantSupport: new(supportGivesCode),
		wantAction:  actionFailMismatch,
	},
	{
		name:        "an unknown code leaves the configured model",
		events:      []identityEvent{replyUnknownCode},
		modes:       configuredMode,
		wantStatus:  new(statusTrusted),
		wantSupport: new(supportGivesCode),
		wantAction:  actionUseConfigured,
	},
	{
		name:        "an unknown code ends detection",
		events:      []identityEvent{replyUnknownCode},
		modes:       detectingModes,
		wantSupport: new(supportGivesCode),
		wantAction:  actionFailUnknownModel,
	},
	{
		name:        "an empty identity leaves the configured model",
		events:      []identityEvent{replyEmpty},
		modes:       configuredMode,
		wantStatus:  new(statusTrusted),
		wantSupport: new(supportNoCode),
		wantAction:  actionUseConfigured,
	},
	{
		name:        "an empty identity ends detection",
		events:      []identityEvent{replyEmpty},
		modes:       detectingModes,
		wantSupport: new(supportNoCode),
		wantAction:  actionFailUnknownModel,
	},

	// The request fails, and the model is configured.
	{
		name:        "a meter that lacks the request is trusted",
		events:      []identityEvent{replyUnsupported},
		modes:       configuredMode,
		wantStatus:  new(statusTrusted),
		wantSupport: new(supportNoCode),
		wantAction:  actionUseConfigured,
	},
	{
		name:       "a meter that has given a code is not trusted without one",
		events:     []identityEvent{replyDeviceError, replyNone},
		modes:      configuredMode,
		supports:   withCode,
		wantAction: actionFailWithRequestError,
	},
	{
		name:        "a meter that has given no code is trusted after a device error",
		events:      []identityEvent{replyDeviceError},
		modes:       configuredMode,
		supports:    withoutCode,
		wantStatus:  new(statusTrusted),
		wantSupport: new(supportNoCode),
		wantAction:  actionUseConfigured,
	},
	{
		name:        "a meter that has given no code is trusted after silence",
		events:      []identityEvent{replyNone},
		modes:       configuredMode,
		supports:    withoutCode,
		wantStatus:  new(statusTrusted),
		wantSupport: new(supportBlocked),
		wantAction:  actionReconnectAndUseConfigured,
	},

	// The request fails, and the model has to be detected.
	{
		name:       "a meter that has given a code needs no test read",
		events:     failedReplies,
		modes:      detectingModes,
		supports:   withCode,
		wantAction: actionFailNoIdentity,
	},
	{
		name:        "an identity that is itself a read needs no test read",
		events:      failedReplies,
		modes:       []identityMode{modeDetectByRegister},
		supports:    withoutCode,
		wantSupport: new(supportNoCode),
		wantAction:  actionFailNoIdentity,
	},
	{
		name:       "a refusal of function 17 is followed by a test read",
		events:     []identityEvent{replyUnsupported, replyDeviceError},
		modes:      function17Mode,
		supports:   withoutCode,
		wantAction: actionTestRead,
	},
	{
		name:       "silence is followed by a test read if reads have worked",
		events:     []identityEvent{replyNone},
		modes:      function17Mode,
		supports:   []identitySupport{supportBlocked},
		wantAction: actionTestRead,
	},
	{
		name:       "silence is followed by a test read in the first poll, and after a ping",
		events:     []identityEvent{replyNone},
		modes:      function17Mode,
		statuses:   []meterStatus{statusNew, statusDead},
		supports:   []identitySupport{supportNoCode},
		wantAction: actionTestRead,
	},
	{
		name:       "silence is not worth a second timeout in other polls",
		events:     []identityEvent{replyNone},
		modes:      function17Mode,
		statuses:   []meterStatus{statusIdentified, statusTrusted, statusDown},
		supports:   []identitySupport{supportNoCode},
		wantAction: actionFailNoIdentity,
	},

	// The test read has a result.
	{
		name:        "if reads work, the identity is asked for once more",
		events:      []identityEvent{eventOnlyIdentityFails},
		supports:    []identitySupport{supportNoCode, supportGivesCode},
		wantSupport: new(supportBlocked),
		wantAction:  actionAskIdentity,
	},
	{
		name:       "if reads work again, function 17 is blocked",
		events:     []identityEvent{eventOnlyIdentityFails},
		supports:   []identitySupport{supportBlocked},
		wantAction: actionFailBlocked,
	},
	{
		name:        "if reads fail too, function 17 is not to blame",
		events:      []identityEvent{eventReadNoBetter},
		supports:    withoutCode,
		wantSupport: new(supportNoCode),
		wantAction:  actionFailNoIdentity,
	},
	{
		name:       "a failed read does not undo a code",
		events:     []identityEvent{eventReadNoBetter},
		supports:   withCode,
		wantAction: actionFailNoIdentity,
	},

	// Nothing is learned about the identity request.
	{
		name:       "an aborted request changes nothing",
		events:     []identityEvent{replyAborted},
		wantAction: actionFailWithRequestError,
	},
	{
		name:       "the generic model is trusted",
		events:     []identityEvent{eventGenericModel},
		wantStatus: new(statusTrusted),
		wantAction: actionUseConfigured,
	},
	{
		name:       "a failed poll takes the meter down",
		events:     []identityEvent{eventPollFailed},
		wantStatus: new(statusDown),
		wantAction: actionNone,
	},
	{
		name:       "a meter is dead once the reader backs off",
		events:     []identityEvent{eventMeterDead},
		wantStatus: new(statusDead),
		wantAction: actionNone,
	},
}

func allStates() []identityState {
	var states []identityState
	for _, status := range allStatuses {
		for _, support := range allSupports {
			states = append(states, identityState{status: status, support: support})
		}
	}
	return states
}

// Every state, in every mode and with every event, must match exactly one row of the table.
func TestEveryIdentityTransition(t *testing.T) {
	for _, state := range allStates() {
		for _, mode := range allModes {
			for _, event := range allEvents {
				checkTransition(t, state, mode, event)
			}
		}
	}
}

func checkTransition(t *testing.T, state identityState, mode identityMode, event identityEvent) {
	t.Helper()
	input := fmt.Sprintf("state %+v, mode %d, event %d", state, mode, event)

	var rows []transition
	for _, row := range transitions {
		if row.appliesTo(state, mode, event) {
			rows = append(rows, row)
		}
	}
	require.Len(t, rows, 1, "rows for %s", input)
	row := rows[0]

	gotState, gotAction := state.next(mode, event)
	require.Equal(t, row.wantState(state), gotState, "%s: %s", row.name, input)
	require.Equal(t, row.wantAction, gotAction, "%s: %s", row.name, input)
}

func TestIdentityRetries(t *testing.T) {
	tests := []struct {
		name           string
		state          identityState
		mode           identityMode
		readRetries    int
		isFramingKnown bool
		want           int
	}{
		{
			name:        "a blocked request is not repeated",
			state:       identityState{status: statusTrusted, support: supportBlocked},
			mode:        modeConfigured,
			readRetries: 2,
			want:        0,
		},
		{
			name:        "a configured meter that has given no code gets one more",
			mode:        modeConfigured,
			readRetries: 2,
			want:        3,
		},
		{
			name:        "a configured meter that has given a code gets the usual number",
			state:       identityState{status: statusIdentified, support: supportGivesCode},
			mode:        modeConfigured,
			readRetries: 2,
			want:        2,
		},
		{
			name:           "the first detection leaves one to the test read",
			mode:           modeDetectByFunction17,
			readRetries:    2,
			isFramingKnown: true,
			want:           1,
		},
		{
			name:           "there are never fewer than none",
			mode:           modeDetectByFunction17,
			readRetries:    0,
			isFramingKnown: true,
			want:           0,
		},
		{
			name:        "all are kept while the framing is not known",
			mode:        modeDetectByFunction17,
			readRetries: 2,
			want:        2,
		},
		{
			name:           "a later detection gets the usual number",
			state:          identityState{status: statusDown},
			mode:           modeDetectByFunction17,
			readRetries:    2,
			isFramingKnown: true,
			want:           2,
		},
		{
			name:           "detection by a register gets the usual number",
			mode:           modeDetectByRegister,
			readRetries:    2,
			isFramingKnown: true,
			want:           2,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, test.state.retries(test.mode, test.readRetries, test.isFramingKnown))
		})
	}
}

func TestClassifyAnswer(t *testing.T) {
	model, otherModel := &Model{Code: 1}, &Model{Code: 2}
	named := identityAnswer{identity: Identity{Code: 1}, model: model}

	tests := []struct {
		name        string
		answer      identityAnswer
		configured  *Model
		isCancelled bool
		want        identityEvent
	}{
		{name: "detected model", answer: named, want: replyKnownModel},
		{name: "configured model", answer: named, configured: model, want: replyKnownModel},
		{name: "other model", answer: named, configured: otherModel, want: replyWrongModel},
		{name: "reply before the cancellation", answer: named, isCancelled: true, want: replyKnownModel},
		{name: "unknown code", answer: identityAnswer{identity: Identity{Code: 9}}, want: replyUnknownCode},
		{name: "no code", answer: identityAnswer{identity: noIdentity}, want: replyEmpty},
		{name: "exception 01", answer: identityAnswer{err: protocol.IllegalFunction}, want: replyUnsupported},
		{name: "exception 02", answer: identityAnswer{err: protocol.IllegalAddress}, want: replyUnsupported},
		{name: "exception 03", answer: identityAnswer{err: protocol.IllegalValue}, want: replyUnsupported},
		{name: "exception 04", answer: identityAnswer{err: protocol.DeviceFailure}, want: replyDeviceError},
		{name: "busy", answer: identityAnswer{err: protocol.DeviceBusy}, want: replyNone},
		{name: "gateway", answer: identityAnswer{err: protocol.GatewayNoReply}, want: replyNone},
		{name: "timeout", answer: identityAnswer{err: protocol.ErrTimeout}, want: replyNone},
		{name: "no connection", answer: identityAnswer{err: protocol.ErrConnect}, want: replyAborted},
		{name: "cancelled", answer: identityAnswer{err: errors.New("any")}, isCancelled: true, want: replyAborted},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, classifyAnswer(test.answer, test.configured, test.isCancelled))
		})
	}
}

func TestClassifyTestRead(t *testing.T) {
	refusal, silence := protocol.IllegalAddress, protocol.ErrTimeout

	tests := []struct {
		name        string
		identityErr error
		readErr     error
		want        identityEvent
	}{
		{name: "data after silence", identityErr: silence, readErr: nil, want: eventOnlyIdentityFails},
		{name: "data after a refusal", identityErr: refusal, readErr: nil, want: eventOnlyIdentityFails},
		{name: "a refusal after silence", identityErr: silence, readErr: refusal, want: eventOnlyIdentityFails},
		{name: "two refusals", identityErr: refusal, readErr: refusal, want: eventReadNoBetter},
		{name: "silence after a refusal", identityErr: refusal, readErr: silence, want: eventReadNoBetter},
		{name: "two silences", identityErr: silence, readErr: silence, want: eventReadNoBetter},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, classifyTestRead(test.readErr, test.identityErr))
		})
	}
}
