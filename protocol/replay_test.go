package protocol

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCheckForReplay(t *testing.T) {
	some := []byte{0x04, 4, 0, 0, 0, 1}
	other := []byte{0x04, 4, 0, 0, 0, 2}
	zeros := []byte{0x04, 4, 0, 0, 0, 0}
	voltage := readVoltage.requestKey()
	current := readCurrent.requestKey()

	// In each case, slave 1 replies to a read of the voltage.
	tests := []struct {
		name string
		// lastTime is the slave's earlier reply to that read, if there was one.
		lastTime []byte
		previous replyFingerprint
		reply    []byte
		want     bool
	}{
		{name: "other bytes", previous: fingerprintOf(1, current, other), reply: some, want: false},
		{name: "the same request twice", previous: fingerprintOf(1, voltage, some), reply: some, want: false},
		{name: "another request's bytes", previous: fingerprintOf(1, current, some), reply: some, want: true},
		{name: "another slave's bytes", previous: fingerprintOf(2, voltage, some), reply: some, want: true},
		{name: "zeros at the first read", previous: fingerprintOf(1, current, zeros), reply: zeros, want: false},
		{
			name:     "zeros where there was a value",
			lastTime: some, previous: fingerprintOf(1, current, zeros), reply: zeros,
			want: true,
		},
		{
			name:     "registers that were equal last time too",
			lastTime: some, previous: fingerprintOf(1, current, some), reply: some,
			want: false,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			var slave slaveKnowledge
			if test.lastTime != nil {
				slave.lastReplies = []replyFingerprint{fingerprintOf(1, voltage, test.lastTime)}
			}
			reply := fingerprintOf(1, voltage, test.reply)

			mayBeReplay := slave.checkForReplay(reply, test.previous, voltage.payload(test.reply))
			assert.Equal(t, test.want, mayBeReplay)
			if test.want {
				assert.NotContains(t, slave.lastReplies, reply)
			} else {
				assert.Equal(t, []replyFingerprint{reply}, slave.lastReplies)
			}
		})
	}
}

func TestRememberedRepliesAreBounded(t *testing.T) {
	var slave slaveKnowledge
	for address := range uint16(2 * maxRememberedReplies) {
		key := inputRead(address, 2).requestKey()
		reply := fingerprintOf(1, key, twoRegistersPDU)
		slave.checkForReplay(reply, replyFingerprint{}, key.payload(twoRegistersPDU))
	}
	assert.Len(t, slave.lastReplies, maxRememberedReplies)
}
