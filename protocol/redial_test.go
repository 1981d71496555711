package protocol

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestClassifyLoss(t *testing.T) {
	tests := []struct {
		name  string
		facts lossFacts
		want  exchangeEvent
	}{
		{
			name:  "a read that was sent on an older connection",
			facts: lossFacts{connWasOpen: true, wasSent: true},
			want:  eventConnectionStale,
		},
		{
			name:  "a write that was not sent yet",
			facts: lossFacts{connWasOpen: true, isWrite: true},
			want:  eventConnectionStale,
		},
		{
			name:  "a write that was sent",
			facts: lossFacts{connWasOpen: true, isWrite: true, wasSent: true},
			want:  eventConnectionLost,
		},
		{
			name:  "a connection that the exchange has opened itself",
			facts: lossFacts{connWasOpen: false},
			want:  eventConnectionLost,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			assert.Equal(t, test.want, classifyLoss(test.facts))
		})
	}
}

func TestShouldRedial(t *testing.T) {
	tests := []struct {
		name  string
		facts timeoutFacts
		want  bool
	}{
		{
			name:  "other replies in Modbus TCP",
			facts: timeoutFacts{mode: TCP, otherFrames: 1},
			want:  true,
		},
		{
			name:  "half a reply in Modbus TCP",
			facts: timeoutFacts{mode: TCP, partialReply: true},
			want:  true,
		},
		{
			name:  "other replies and half a reply in RTU",
			facts: timeoutFacts{mode: RTU, framingIsKnown: true, otherFrames: 1, partialReply: true},
			want:  false,
		},
		{
			name:  "more noise than the buffer holds",
			facts: timeoutFacts{mode: RTU, strayBytes: receiverSize + 1},
			want:  true,
		},
		{
			name:  "the only slave falls silent",
			facts: timeoutFacts{mode: RTU, framingIsKnown: true, slaveWasHeard: true, isOnlySlave: true},
			want:  true,
		},
		{
			name:  "one of several slaves falls silent",
			facts: timeoutFacts{mode: RTU, framingIsKnown: true, slaveWasHeard: true},
			want:  false,
		},
		{
			name:  "nobody has replied since its last call failed",
			facts: timeoutFacts{mode: RTU, framingIsKnown: true, slaveWasHeard: true, silentCalls: 1},
			want:  true,
		},
		{
			name:  "a slave that has never answered fails a third call",
			facts: timeoutFacts{mode: RTU, framingIsKnown: true, isOnlySlave: true, silentCalls: 2},
			want:  false,
		},
		{
			name:  "a slave that has never answered fails a fourth call",
			facts: timeoutFacts{mode: RTU, framingIsKnown: true, silentCalls: 3},
			want:  true,
		},
		{
			name:  "a damaged reply",
			facts: timeoutFacts{mode: RTU, framingIsKnown: true, silentCalls: 3, badChecksum: true},
			want:  false,
		},
		{
			name:  "the framing is a guess",
			facts: timeoutFacts{mode: RTU, framingIsKnown: false, silentCalls: 3},
			want:  false,
		},
		{
			name:  "the connection is new",
			facts: timeoutFacts{mode: RTU, framingIsKnown: true, silentCalls: 3, isWarmingUp: true},
			want:  false,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			assert.Equal(t, test.want, shouldRedial(test.facts))
		})
	}
}
