package protocol

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

// transition is a row of the state table. It applies to each of its events, in each state that has
// its phase and one of its near misses.
type transition struct {
	name       string
	phase      exchangePhase
	nearMisses []nearMiss
	events     []exchangeEvent

	wantPhase  exchangePhase
	wantAction exchangeAction
	// wantNearMiss is nil if the near miss has to stay as it is.
	wantNearMiss *nearMiss
}

// These lists are written out, and not computed, so that a new value has no row until it is added.
var (
	anyNearMiss = []nearMiss{nearMissNone, nearMissHeader, nearMissException}

	connectingEvents = []exchangeEvent{eventConnected}
	quietEvents      = []exchangeEvent{eventQuiet, eventNeverQuiet}
	sendingEvents    = []exchangeEvent{eventSent}
	receivingEvents  = []exchangeEvent{eventReceived, eventTimeout}
	abortEvents      = []exchangeEvent{eventAborted}
	lossEvents       = []exchangeEvent{eventConnectionLost, eventConnectionStale}
	matchingEvents   = []exchangeEvent{
		eventNoFrame, eventOtherFrame, eventHeaderMismatch, eventAnswer, eventException,
		eventGatewayException, eventAmbiguousException, eventAmbiguousNumberedException,
	}
)

// transitions has exactly one row for each state and event.
var transitions = []transition{
	{
		name:  "an open connection is left to fall quiet",
		phase: phaseConnecting, nearMisses: anyNearMiss, events: []exchangeEvent{eventConnected},
		wantPhase: phaseAwaitingQuiet, wantAction: actionNone,
	},
	{
		name:  "a connection that cannot be opened ends the exchange",
		phase: phaseConnecting, nearMisses: anyNearMiss, events: []exchangeEvent{eventAborted},
		wantPhase: phaseDone, wantAction: actionNone,
	},
	{
		name:  "nothing else can happen while connecting",
		phase: phaseConnecting, nearMisses: anyNearMiss,
		events:    slices.Concat(quietEvents, sendingEvents, receivingEvents, lossEvents, matchingEvents),
		wantPhase: phaseDone, wantAction: actionFailUnexpected,
	},

	{
		name:  "a quiet bus gets the request",
		phase: phaseAwaitingQuiet, nearMisses: anyNearMiss, events: []exchangeEvent{eventQuiet},
		wantPhase: phaseSending, wantAction: actionNone,
	},
	{
		name:  "a bus that is never quiet gets none",
		phase: phaseAwaitingQuiet, nearMisses: anyNearMiss, events: []exchangeEvent{eventNeverQuiet},
		wantPhase: phaseDone, wantAction: actionFailNeverQuiet,
	},
	{
		name:  "the wait for quiet can be cancelled",
		phase: phaseAwaitingQuiet, nearMisses: anyNearMiss, events: []exchangeEvent{eventAborted},
		wantPhase: phaseDone, wantAction: actionNone,
	},
	{
		name:  "a connection that is lost before sending is dropped",
		phase: phaseAwaitingQuiet, nearMisses: anyNearMiss, events: []exchangeEvent{eventConnectionLost},
		wantPhase: phaseDone, wantAction: actionDropConnection,
	},
	{
		name:  "a connection that turns out stale before sending is opened again",
		phase: phaseAwaitingQuiet, nearMisses: anyNearMiss, events: []exchangeEvent{eventConnectionStale},
		wantPhase: phaseConnecting, wantAction: actionDropConnection,
	},
	{
		name:  "nothing else can happen while awaiting quiet",
		phase: phaseAwaitingQuiet, nearMisses: anyNearMiss,
		events:    slices.Concat(connectingEvents, sendingEvents, receivingEvents, matchingEvents),
		wantPhase: phaseDone, wantAction: actionFailUnexpected,
	},

	{
		name:  "the reply is awaited once the request is sent",
		phase: phaseSending, nearMisses: anyNearMiss, events: []exchangeEvent{eventSent},
		wantPhase: phaseReceiving, wantAction: actionNone,
	},
	{
		name:  "an aborted send keeps the connection",
		phase: phaseSending, nearMisses: anyNearMiss, events: []exchangeEvent{eventAborted},
		wantPhase: phaseDone, wantAction: actionNone,
	},
	{
		name:  "a connection that is lost in sending is dropped",
		phase: phaseSending, nearMisses: anyNearMiss, events: []exchangeEvent{eventConnectionLost},
		wantPhase: phaseDone, wantAction: actionDropConnection,
	},
	{
		name:  "a connection that turns out stale in sending is opened again",
		phase: phaseSending, nearMisses: anyNearMiss, events: []exchangeEvent{eventConnectionStale},
		wantPhase: phaseConnecting, wantAction: actionDropConnection,
	},
	{
		name:  "nothing else can happen while sending",
		phase: phaseSending, nearMisses: anyNearMiss,
		events:    slices.Concat(connectingEvents, quietEvents, receivingEvents, matchingEvents),
		wantPhase: phaseDone, wantAction: actionFailUnexpected,
	},

	{
		name:  "received bytes are searched for frames",
		phase: phaseReceiving, nearMisses: anyNearMiss, events: []exchangeEvent{eventReceived},
		wantPhase: phaseMatching, wantAction: actionNone,
	},
	{
		name:  "a plain timeout is diagnosed",
		phase: phaseReceiving, nearMisses: []nearMiss{nearMissNone}, events: []exchangeEvent{eventTimeout},
		wantPhase: phaseDone, wantAction: actionTimeOut,
	},
	{
		name:  "a timeout after a header mismatch has that mismatch judged",
		phase: phaseReceiving, nearMisses: []nearMiss{nearMissHeader}, events: []exchangeEvent{eventTimeout},
		wantPhase: phaseDone, wantAction: actionTimeOutWithMismatch,
	},
	{
		name:  "a timeout after an ambiguous exception is ambiguous",
		phase: phaseReceiving, nearMisses: []nearMiss{nearMissException}, events: []exchangeEvent{eventTimeout},
		wantPhase: phaseDone, wantAction: actionTimeOutAmbiguous,
	},
	{
		name:  "the wait for the reply can be cancelled",
		phase: phaseReceiving, nearMisses: anyNearMiss, events: []exchangeEvent{eventAborted},
		wantPhase: phaseDone, wantAction: actionNone,
	},
	{
		name:  "a connection that is lost in receiving is dropped",
		phase: phaseReceiving, nearMisses: anyNearMiss, events: []exchangeEvent{eventConnectionLost},
		wantPhase: phaseDone, wantAction: actionDropConnection,
	},
	{
		name:  "a connection that turns out stale in receiving is opened again",
		phase: phaseReceiving, nearMisses: anyNearMiss, events: []exchangeEvent{eventConnectionStale},
		wantPhase: phaseConnecting, wantAction: actionDropConnection,
	},
	{
		name:  "nothing else can happen while receiving",
		phase: phaseReceiving, nearMisses: anyNearMiss,
		events:    slices.Concat(connectingEvents, quietEvents, sendingEvents, matchingEvents),
		wantPhase: phaseDone, wantAction: actionFailUnexpected,
	},

	{
		name:  "without a frame, more bytes are read",
		phase: phaseMatching, nearMisses: anyNearMiss, events: []exchangeEvent{eventNoFrame},
		wantPhase: phaseReceiving, wantAction: actionNone,
	},
	{
		name:  "another frame is recorded and passed over",
		phase: phaseMatching, nearMisses: anyNearMiss, events: []exchangeEvent{eventOtherFrame},
		wantPhase: phaseMatching, wantAction: actionRecordFrame,
	},
	{
		name:  "a header mismatch becomes the near miss",
		phase: phaseMatching, nearMisses: []nearMiss{nearMissNone, nearMissHeader},
		events:    []exchangeEvent{eventHeaderMismatch},
		wantPhase: phaseMatching, wantAction: actionRecordFrame, wantNearMiss: new(nearMissHeader),
	},
	{
		name:  "a header mismatch does not outrank an ambiguous exception",
		phase: phaseMatching, nearMisses: []nearMiss{nearMissException},
		events:    []exchangeEvent{eventHeaderMismatch},
		wantPhase: phaseMatching, wantAction: actionRecordFrame,
	},
	{
		name:  "an ambiguous exception becomes the near miss",
		phase: phaseMatching, nearMisses: anyNearMiss, events: []exchangeEvent{eventAmbiguousException},
		wantPhase: phaseMatching, wantAction: actionRecordException, wantNearMiss: new(nearMissException),
	},
	{
		name:  "no other reply follows an ambiguous exception that is numbered",
		phase: phaseMatching, nearMisses: anyNearMiss, events: []exchangeEvent{eventAmbiguousNumberedException},
		wantPhase: phaseDone, wantAction: actionRejectException,
	},
	{
		name:  "the answer is accepted",
		phase: phaseMatching, nearMisses: anyNearMiss, events: []exchangeEvent{eventAnswer},
		wantPhase: phaseDone, wantAction: actionAcceptAnswer,
	},
	{
		name:  "the slave's exception is accepted",
		phase: phaseMatching, nearMisses: anyNearMiss, events: []exchangeEvent{eventException},
		wantPhase: phaseDone, wantAction: actionAcceptException,
	},
	{
		name:  "a gateway's exception is accepted",
		phase: phaseMatching, nearMisses: anyNearMiss, events: []exchangeEvent{eventGatewayException},
		wantPhase: phaseDone, wantAction: actionAcceptGatewayException,
	},
	{
		name:  "matching does no I/O, so nothing else can happen",
		phase: phaseMatching, nearMisses: anyNearMiss,
		events:    slices.Concat(connectingEvents, quietEvents, sendingEvents, receivingEvents, abortEvents, lossEvents),
		wantPhase: phaseDone, wantAction: actionFailUnexpected,
	},

	{
		name:  "nothing can happen once the exchange is done",
		phase: phaseDone, nearMisses: anyNearMiss,
		events: slices.Concat(connectingEvents, quietEvents, sendingEvents, receivingEvents,
			abortEvents, lossEvents, matchingEvents),
		wantPhase: phaseDone, wantAction: actionFailUnexpected,
	},
}

// allStates returns every combination of a phase and a near miss.
func allStates() []exchangeState {
	var states []exchangeState
	for phase := range phaseCount {
		for miss := range nearMissCount {
			states = append(states, exchangeState{phase: phase, nearMiss: miss})
		}
	}
	return states
}

func (row transition) appliesTo(state exchangeState, event exchangeEvent) bool {
	return row.phase == state.phase &&
		slices.Contains(row.nearMisses, state.nearMiss) &&
		slices.Contains(row.events, event)
}

func TestEveryStateAndEventHasOneRow(t *testing.T) {
	for _, state := range allStates() {
		for event := range eventCount {
			var rows []string
			for _, row := range transitions {
				if row.appliesTo(state, event) {
					rows = append(rows, row.name)
				}
			}
			assert.Len(t, rows, 1, "rows for state %+v and event %d", state, event)
		}
	}
}

func TestTransitions(t *testing.T) {
	for _, row := range transitions {
		t.Run(row.name, func(t *testing.T) {
			for _, miss := range row.nearMisses {
				state := exchangeState{phase: row.phase, nearMiss: miss}
				want := exchangeState{phase: row.wantPhase, nearMiss: miss}
				if row.wantNearMiss != nil {
					want.nearMiss = *row.wantNearMiss
				}

				for _, event := range row.events {
					next, action := state.next(event)
					assert.Equal(t, want, next, "from %+v after event %d", state, event)
					assert.Equal(t, row.wantAction, action, "from %+v after event %d", state, event)
				}
			}
		})
	}
}
