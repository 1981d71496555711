package protocol_test

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// foreignReply returns the frame with which slave 1 answers another master's read of some registers.
// It has the framing and the transaction ID of our request r.
func foreignReply(r *slave.Request, count int) []byte {
	const foreignAddress = 0x7000
	foreign := *r
	foreign.Slave = 1
	foreign.PDU = read(foreignAddress, count).AppendPDU(nil)
	return soundReply(&foreign)
}

// sharedLine is a sound slave whose line carries the replies to another master too.
type sharedLine struct {
	// interfere, if it is set, handles the next read of two registers in the slave's place.
	interfere func(r *slave.Request)
}

func (l *sharedLine) handle(ctx context.Context, r *slave.Request) {
	_, count, _ := sim.ReadOf(r.PDU)
	if count != 2 || l.interfere == nil {
		soundSlave(ctx, r)
		return
	}
	interfere := l.interfere
	l.interfere = nil
	interfere(r)
}

// showOtherMaster has the client see a foreign reply of the given length between two of its reads.
func (l *sharedLine) showOtherMaster(t *testing.T, client *protocol.Client, count int) {
	t.Helper()
	l.interfere = func(r *slave.Request) { r.Send(slices.Concat(soundReply(r), foreignReply(r, count))) }
	_ = readError(t, client, 1) // The read may or may not be confirmed.
	require.Positive(t, client.OtherMasters())
}

func TestUnexplainedReplyIsWarnedOfOnce(t *testing.T) {
	t.Parallel()
	onRealTransports(t, rig.Transports, func(t *testing.T, transport rig.Transport) {
		options := transport.Serve(t, func(_ context.Context, r *slave.Request) {
			foreign := *r
			foreign.Transaction += 1000
			if addressOf(r) >= 10 {
				r.Send(foreignReply(&foreign, 7))
			}
			r.Send(soundReply(r))
		})
		bus := rig.Open(t, patient(options))
		warnings := collectWarnings(bus)
		client := bus.Client(1)

		requireRead(t, client, 1)
		require.Empty(t, warnings)

		for address := range uint16(3) {
			requireRead(t, client, 10+address)
		}
		require.Len(t, warnings, 1)
		require.Regexp(t, "a second master is on the line: a reply from slave 1 .* Set share", <-warnings)
	})
}

func TestWhatFollowsFromOurOwnRequestsIsNoOtherMaster(t *testing.T) {
	tests := []struct {
		name   string
		answer func(gateway *fakeGateway, r *slave.Request)
	}{
		{name: "a late reply", answer: func(gateway *fakeGateway, r *slave.Request) {
			gateway.sendAfter(rig.Timeout*3/2, soundReply(r))
		}},
		{name: "a reply after the gateway's exception", answer: func(gateway *fakeGateway, r *slave.Request) {
			r.Send(exceptionReply(r, protocol.GatewayNoReply))
			gateway.sendAfter(rig.Timeout, soundReply(r))
		}},
		{name: "a copy of the reply", answer: func(gateway *fakeGateway, r *slave.Request) {
			r.Send(soundReply(r))
			gateway.sendAfter(time.Second, soundReply(r))
		}},
		{name: "a copy of the reply before, just ahead of ours", answer: func(gateway *fakeGateway, r *slave.Request) {
			r.Send(soundReply(&gateway.requests[0]))
			gateway.sendAfter(0, soundReply(r))
		}},
		{name: "an echo", answer: func(_ *fakeGateway, r *slave.Request) {
			r.Send(slices.Concat(echoOf(r), soundReply(r), echoOf(r)))
		}},
		{name: "a greeting and noise", answer: func(_ *fakeGateway, r *slave.Request) {
			r.Send(slices.Concat([]byte("Welcome\r\n"), soundReply(r), []byte{1, 4, 2, 0, 0, 0, 0}))
		}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			onFakeClock(t, fixedSockets, func(t *testing.T, gateway *fakeGateway) {
				var line sharedLine
				bus := gateway.open(t, line.handle)
				warnings := collectWarnings(bus)
				client := bus.Client(1)
				requireRead(t, client, 1)

				line.interfere = func(r *slave.Request) { test.answer(gateway, r) }
				requireRead(t, client, 2)
				time.Sleep(2 * time.Second)
				requireRead(t, client, 3)

				assert.Empty(t, warnings)
				assert.Zero(t, client.OtherMasters())
			})
		})
	}
}

func TestForeignReplyIsNotTakenForOurs(t *testing.T) {
	const sameLength, otherLength = 2, 7

	tests := []struct {
		name string
		// seenBefore is the length of the foreign reply that has shown the other master.
		seenBefore int
		interfere  func(gateway *fakeGateway, r *slave.Request)
	}{
		{
			name: "it comes just before ours", seenBefore: otherLength,
			interfere: func(gateway *fakeGateway, r *slave.Request) {
				r.Send(foreignReply(r, sameLength))
				gateway.sendAfter(0, soundReply(r))
			},
		},
		{
			name: "it comes together with ours, which is the same as last time", seenBefore: otherLength,
			interfere: func(_ *fakeGateway, r *slave.Request) {
				r.Send(slices.Concat(foreignReply(r, sameLength), soundReply(r)))
			},
		},
		{
			name: "it comes in place of ours", seenBefore: sameLength,
			interfere: func(_ *fakeGateway, r *slave.Request) { r.Send(foreignReply(r, sameLength)) },
		},
		{
			name: "it is an exception", seenBefore: otherLength,
			interfere: func(gateway *fakeGateway, r *slave.Request) {
				r.Send(exceptionReply(r, protocol.IllegalAddress))
				gateway.sendAfter(0, soundReply(r))
			},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			onFakeClock(t, unnumberedSockets, func(t *testing.T, gateway *fakeGateway) {
				var line sharedLine
				client := gateway.open(t, line.handle).Client(1)
				line.showOtherMaster(t, client, test.seenBefore)
				requireRead(t, client, 2)

				line.interfere = func(r *slave.Request) { test.interfere(gateway, r) }
				requireRead(t, client, 2)
			})
		})
	}
}

func TestOurReplyBehindAForeignExceptionIsNotTakenForAForeignOne(t *testing.T) {
	onFakeClock(t, unnumberedSockets, func(t *testing.T, gateway *fakeGateway) {
		var line sharedLine
		client := gateway.open(t, line.handle).Client(1)
		line.showOtherMaster(t, client, 7)
		client.Divisible = true

		line.interfere = func(r *slave.Request) {
			r.Send(exceptionReply(r, protocol.IllegalAddress))
			gateway.sendAfter(0, soundReply(r))
		}
		requireRead(t, client, 2)
	})
}

func TestFirstForeignReplyIsCaughtIfOursComesWithIt(t *testing.T) {
	onFakeClock(t, unnumberedSockets, func(t *testing.T, gateway *fakeGateway) {
		line := sharedLine{interfere: func(r *slave.Request) {
			r.Send(slices.Concat(foreignReply(r, 2), soundReply(r)))
		}}
		requireRead(t, gateway.open(t, line.handle).Client(1), 1)
	})
}

func TestDivisibleReadOfAForeignLengthIsNotSent(t *testing.T) {
	onFakeClock(t, unnumberedSockets, func(t *testing.T, gateway *fakeGateway) {
		var line sharedLine
		client := gateway.open(t, line.handle).Client(1)
		line.showOtherMaster(t, client, 8)
		client.Divisible = true
		requestsBefore := len(gateway.requests)

		_, err := client.Read(t.Context(), nil, read(1, 8))

		require.ErrorIs(t, err, protocol.ErrOtherMaster)
		assert.Len(t, gateway.requests, requestsBefore)
		requireRead(t, client, 1)
	})
}

func TestOtherMasterIsForgottenAfterSixQuietMinutes(t *testing.T) {
	onFakeClock(t, unnumberedSockets, func(t *testing.T, gateway *fakeGateway) {
		var line sharedLine
		bus := gateway.open(t, line.handle)
		warnings := collectWarnings(bus)
		client := bus.Client(1)
		line.showOtherMaster(t, client, 7)

		requestsOfARead := func() int {
			before := len(gateway.requests)
			requireRead(t, client, 1)
			return len(gateway.requests) - before
		}
		time.Sleep(5 * time.Minute)
		assert.Equal(t, 2, requestsOfARead(), "the read and a probe")
		time.Sleep(time.Minute)
		assert.Equal(t, 1, requestsOfARead())

		line.showOtherMaster(t, client, 7)
		assert.Len(t, warnings, 2, "a master that comes back is warned of again")
		time.Sleep(11 * time.Minute)
		assert.Equal(t, 2, requestsOfARead(), "and is remembered for twice as long")
	})
}

func TestReadsGoOnBesideAMasterThatNeverPauses(t *testing.T) {
	onFakeClock(t, unnumberedSockets, func(t *testing.T, gateway *fakeGateway) {
		const foreignInterval = 10 * time.Millisecond

		var line sharedLine
		line.interfere = func(r *slave.Request) {
			r.Send(soundReply(r))
			for i := range 500 {
				gateway.sendAfter(time.Duration(i+1)*foreignInterval, foreignReply(r, 7))
			}
		}
		client := gateway.open(t, line.handle).Client(1)
		client.Gap = 3 * foreignInterval

		for address := range uint16(5) {
			requireRead(t, client, address)
		}
		assert.Zero(t, client.Stats().Errors)
	})
}
