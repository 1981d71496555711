package protocol

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

// The IDs of the call that has left requests pending, and of the call after it.
const (
	earlierCall = 1
	laterCall   = 2
)

// pendingFrom returns the list after earlierCall has sent the requests, and got no reply.
func pendingFrom(requests ...Request) *outstandingRequests {
	outstanding := &outstandingRequests{}
	for _, req := range requests {
		outstanding.add(pendingRequest{key: req.requestKey(), callID: earlierCall})
	}
	return outstanding
}

// addressesOf returns the address of each request, once for each reply that it may still get.
func addressesOf(requests []pendingRequest) []uint16 {
	var addresses []uint16
	for _, request := range requests {
		for range request.count {
			addresses = append(addresses, request.key.address)
		}
	}
	return addresses
}

// asStatic returns the request as a read of something that never changes.
func asStatic(req Request) Request {
	req.Static = true
	return req
}

func TestSettle(t *testing.T) {
	tests := []struct {
		name          string
		sent          []Request
		reply         []byte
		wantPending   []uint16
		wantAbandoned []uint16
	}{
		{
			name:        "a reply settles the oldest request that it matches",
			sent:        []Request{readVoltage, readCurrent},
			reply:       twoRegistersPDU,
			wantPending: []uint16{readCurrent.Address},
		},
		{
			name:        "a request that was sent twice needs two replies",
			sent:        []Request{readVoltage, readVoltage},
			reply:       twoRegistersPDU,
			wantPending: []uint16{readVoltage.Address},
		},
		{
			name:          "skipped reads are abandoned",
			sent:          []Request{readVoltage, readEnergy, readCurrent},
			reply:         fourRegistersPDU,
			wantPending:   []uint16{readCurrent.Address},
			wantAbandoned: []uint16{readVoltage.Address},
		},
		{
			name:          "so is a skipped write",
			wantAbandoned: []uint16{0x2FEF},
			sent:          []Request{{Function: WriteSingle, Address: 0x2FEF, Values: []uint16{2}}, readVoltage},
			reply:         twoRegistersPDU,
		},
		{
			name:          "an exception matches a request of any length",
			sent:          []Request{readEnergy, readVoltage},
			reply:         illegalAddressPDU,
			wantPending:   []uint16{readVoltage.Address},
			wantAbandoned: []uint16{readEnergy.Address},
		},
		{
			name:        "a reply that matches nothing changes nothing",
			sent:        []Request{readVoltage},
			reply:       fourRegistersPDU,
			wantPending: []uint16{readVoltage.Address},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			outstanding := pendingFrom(test.sent...)
			outstanding.settle(test.reply)
			assert.Equal(t, test.wantPending, addressesOf(outstanding.pending))
			assert.Equal(t, test.wantAbandoned, addressesOf(outstanding.abandoned))
		})
	}
}

func TestAbandonedRequestExplainsOnlyItsOwnReply(t *testing.T) {
	outstanding := pendingFrom(readVoltage, readEnergy)
	outstanding.settle(blankReplyPDU(readEnergy))
	assert.True(t, outstanding.awaits(twoRegistersPDU))

	outstanding.settle(twoRegistersPDU)

	assert.False(t, outstanding.awaits(twoRegistersPDU))
	assert.True(t, outstanding.conflictsWithAbandoned(readCurrent), "that reply may have been a foreign one")
}

func TestRequestsOfEitherFramingStayPending(t *testing.T) {
	first := pendingFrom(readVoltage, readVoltage, readEnergy).pending
	second := pendingFrom(readVoltage, readVoltage, readVoltage, readCurrent).pending

	joined := pendingInEitherFraming(first, second)

	want := pendingFrom(readVoltage, readVoltage, readVoltage, readEnergy, readCurrent).pending
	assert.Equal(t, addressesOf(want), addressesOf(joined))
}

func TestEqualRequestsShareAnEntry(t *testing.T) {
	resent := time.Unix(100, 0)
	outstanding := pendingFrom(readVoltage)
	outstanding.add(pendingRequest{key: readVoltage.requestKey(), callID: laterCall, sentAt: resent})

	want := pendingRequest{key: readVoltage.requestKey(), callID: earlierCall, count: 2, sentAt: resent}
	assert.Equal(t, []pendingRequest{want}, outstanding.pending)
}

func TestSharedEntryIsRememberedForTheLongestTimeout(t *testing.T) {
	sent := time.Unix(100, 0)
	var outstanding outstandingRequests
	for _, timeout := range []time.Duration{time.Second, 30 * time.Second, time.Second} {
		outstanding.add(pendingRequest{key: readVoltage.requestKey(), sentAt: sent, timeout: timeout})
	}

	outstanding.forgetOld(sent.Add(lifetimeInTimeouts * 30 * time.Second))
	assert.False(t, outstanding.isEmpty())
}

func TestConflictsWithPendingRequests(t *testing.T) {
	tests := []struct {
		name               string
		pending            []Request
		request            Request
		callID             uint64
		wantToSettle       int
		wantOwnsExceptions bool
	}{
		{
			name:    "a retry within the call",
			pending: []Request{readVoltage}, request: readVoltage, callID: earlierCall,
			wantToSettle: 0, wantOwnsExceptions: true,
		},
		{
			name:    "the same read in a later call",
			pending: []Request{readVoltage}, request: readVoltage, callID: laterCall,
			wantToSettle: 1, wantOwnsExceptions: false,
		},
		{
			name:    "the same read of a value that never changes",
			pending: []Request{readVoltage}, request: asStatic(readVoltage), callID: laterCall,
			wantToSettle: 0, wantOwnsExceptions: true,
		},
		{
			name:    "another read of the same shape, among others",
			pending: []Request{readEnergy, readVoltage, readEnergy}, request: readCurrent, callID: earlierCall,
			wantToSettle: 2, wantOwnsExceptions: false,
		},
		{
			name:    "a read of another length",
			pending: []Request{readVoltage}, request: readEnergy, callID: laterCall,
			wantToSettle: 0, wantOwnsExceptions: false,
		},
		{
			name:    "another function",
			pending: []Request{readVoltage}, request: Request{Function: ReadHolding, Count: 2}, callID: laterCall,
			wantToSettle: 0, wantOwnsExceptions: true,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			outstanding := pendingFrom(test.pending...)
			assert.Len(t, outstanding.mustSettleBefore(test.request, test.callID), test.wantToSettle)
			assert.Equal(t, test.wantOwnsExceptions, outstanding.ownsExceptions(test.request, test.callID))
		})
	}
}

func TestConflictsWithAbandoned(t *testing.T) {
	outstanding := outstandingRequests{abandoned: []pendingRequest{{key: readVoltage.requestKey()}}}

	assert.True(t, outstanding.conflictsWithAbandoned(readVoltage), "the same read")
	assert.True(t, outstanding.conflictsWithAbandoned(asStatic(readCurrent)), "another read of that shape")
	assert.False(t, outstanding.conflictsWithAbandoned(asStatic(readVoltage)), "a value that never changes")
	assert.False(t, outstanding.conflictsWithAbandoned(readEnergy), "another shape")
}

func TestForgetOld(t *testing.T) {
	tests := []struct {
		name          string
		timeout       time.Duration
		age           time.Duration
		wantPending   int
		wantAbandoned int
	}{
		{name: "five seconds", timeout: time.Millisecond, age: 5 * time.Second, wantPending: 1, wantAbandoned: 1},
		{name: "over five seconds", timeout: time.Millisecond, age: 6 * time.Second, wantPending: 1},
		{name: "a minute", timeout: time.Millisecond, age: time.Minute, wantPending: 1},
		{name: "over a minute", timeout: time.Millisecond, age: 61 * time.Second},
		{name: "ten timeouts", timeout: time.Minute, age: 10 * time.Minute, wantPending: 1, wantAbandoned: 1},
		{name: "over ten timeouts", timeout: time.Minute, age: 11 * time.Minute},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			request := pendingRequest{sentAt: time.Unix(100, 0), timeout: test.timeout}
			outstanding := outstandingRequests{
				pending:   []pendingRequest{request},
				abandoned: []pendingRequest{request},
			}

			outstanding.forgetOld(request.sentAt.Add(test.age))
			assert.Len(t, outstanding.pending, test.wantPending)
			assert.Len(t, outstanding.abandoned, test.wantAbandoned)
		})
	}
}
