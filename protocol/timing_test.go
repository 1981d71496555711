package protocol_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

func TestCharacterTimeCountsEveryBit(t *testing.T) {
	options := optionsFor(somePort)
	options.BaudRate = 1200
	options.Parity = "E"
	options.StopBits = 2

	// One start bit, eight data bits, parity and two stop bits make twelve.
	assert.Equal(t, 10*time.Millisecond, rig.Open(t, options).Timing().Character)
}

func TestTransactionTime(t *testing.T) {
	const (
		character = 2 * time.Millisecond
		silence   = 7 * time.Millisecond
		latency   = 30 * time.Millisecond
	)
	tests := []struct {
		name    string
		mode    protocol.Mode
		request protocol.Request
		pause   time.Duration
		gap     time.Duration
		// wantBytes counts the request and the reply.
		wantBytes int
		wantQuiet time.Duration
	}{
		{name: "RTU", mode: protocol.RTU, request: read(0, 2), wantBytes: 8 + 9, wantQuiet: silence},
		{name: "ASCII", mode: protocol.ASCII, request: read(0, 2), wantBytes: 17 + 19, wantQuiet: silence},
		{name: "TCP counts as RTU", mode: protocol.TCP, request: read(0, 2), wantBytes: 8 + 9, wantQuiet: silence},
		{name: "a write", mode: protocol.RTU, request: write(0, 1, 2), wantBytes: 13 + 8, wantQuiet: silence},
		{
			name: "the pause is longest", mode: protocol.RTU, request: read(0, 2),
			pause: time.Second, gap: 20 * time.Millisecond,
			wantBytes: 8 + 9, wantQuiet: time.Second,
		},
		{
			name: "the gap is longest", mode: protocol.RTU, request: read(0, 2),
			pause: 20 * time.Millisecond, gap: time.Second,
			wantBytes: 8 + 9, wantQuiet: time.Second,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			timing := protocol.Timing{Mode: test.mode, Character: character, Pause: test.pause}
			want := time.Duration(test.wantBytes)*character + latency + test.wantQuiet
			assert.Equal(t, want, timing.Transaction(test.request, latency, test.gap))
		})
	}
}
