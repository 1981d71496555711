package protocol

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// inputRead returns a read of input registers.
func inputRead(address uint16, count int) Request {
	return Request{Function: ReadInput, Address: address, Count: count}
}

func TestTheTwoShortestShapesAreKeptAsProbes(t *testing.T) {
	var slave slaveKnowledge
	answered := []Request{inputRead(10, 8), inputRead(20, 4), inputRead(30, 4), inputRead(40, 2), inputRead(50, 6)}
	for _, read := range answered {
		slave.rememberAsProbe(read)
	}
	assert.Equal(t, []Request{inputRead(40, 2), inputRead(20, 4)}, slave.probes)
}

func TestChooseProbe(t *testing.T) {
	tests := []struct {
		name     string
		answered []Request
		pending  []Request
		request  Request
		want     Request
	}{
		{
			name:     "the shortest read that the slave has answered",
			answered: []Request{readVoltage, readEnergy},
			request:  inputRead(100, 8),
			want:     readVoltage,
		},
		{
			name:     "never one with the shape of the request",
			answered: []Request{readVoltage, readEnergy},
			request:  readCurrent,
			want:     readEnergy,
		},
		{
			name:     "one with the shape of no pending request",
			answered: []Request{readVoltage, readEnergy},
			pending:  []Request{readCurrent},
			request:  inputRead(100, 8),
			want:     readEnergy,
		},
		{
			name:    "one with the shape of a pending request, if there is no other",
			pending: []Request{inputRead(50, 1)},
			request: inputRead(100, 2),
			want:    inputRead(100, 1),
		},
		{
			name:    "the start of the request, if the slave has answered nothing",
			request: inputRead(100, 8),
			want:    inputRead(100, 2),
		},
		{
			name:    "two registers in place of one",
			request: inputRead(100, 1),
			want:    inputRead(100, 2),
		},
		{
			name:    "the last two registers in place of the last one",
			request: inputRead(0xFFFF, 1),
			want:    inputRead(0xFFFE, 2),
		},
		{
			name:    "the identity before a write",
			request: Request{Function: WriteSingle, Values: []uint16{1}},
			want:    Request{Function: ReportID},
		},
		{
			name:    "a register before the identity",
			request: Request{Function: ReportID},
			want:    inputRead(0, 1),
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			slave := slaveKnowledge{probes: test.answered}
			var avoid []requestKey
			for _, pending := range test.pending {
				avoid = append(avoid, pending.requestKey())
			}
			assert.Equal(t, test.want, slave.chooseProbe(test.request, avoid))
		})
	}
}

func TestAnyReplyEndsTheCountOfSilentCalls(t *testing.T) {
	const replies = 5
	var slave slaveKnowledge
	slave.addSilentCall(replies)
	slave.addSilentCall(replies)
	assert.Equal(t, 2, slave.silentCallsSinceLastReply(replies))
	assert.Zero(t, slave.silentCallsSinceLastReply(replies+1))

	slave.addSilentCall(replies + 1)
	assert.Equal(t, 1, slave.silentCallsSinceLastReply(replies+1))
}
