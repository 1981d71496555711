package protocol_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

// This file tests the client against the quirks of gateways.

func TestGatewayExceptionsKeepTheSocket(t *testing.T) {
	onFakeClock(t, onlyTCP, func(t *testing.T, gateway *fakeGateway) {
		// The gateway refuses each slave but the first with the slave's address as the code.
		bus := gateway.open(t, func(_ context.Context, r *slave.Request) {
			if r.Slave == 1 {
				r.Send(soundReply(r))
			} else {
				r.Send(exceptionReply(r, protocol.Exception(r.Slave)))
			}
		})

		for _, code := range []protocol.Exception{protocol.GatewayNoPath, protocol.GatewayNoReply} {
			require.ErrorIs(t, readError(t, bus.Client(byte(code)), 1), code)
			requireRead(t, bus.Client(1), 1)
		}
		assert.Equal(t, 1, gateway.dials)
	})
}

func TestFrameLostBehindAGatewayIsRetried(t *testing.T) {
	t.Parallel()
	onRealTransports(t, fixedSockets, func(t *testing.T, transport rig.Transport) {
		hasLostAFrame := false
		options := transport.Serve(t, func(ctx context.Context, r *slave.Request) {
			if hasLostAFrame {
				soundSlave(ctx, r)
				return
			}
			hasLostAFrame = true
			r.Send(exceptionReply(r, protocol.GatewayNoReply))
		})
		client := rig.Open(t, patient(options)).Client(1)

		requireRead(t, client, 1)
		assert.Equal(t, protocol.Stats{Requests: 2, Errors: 1, Exceptions: 1}, client.Stats())
	})
}

func TestSocketThatHangsIsReplaced(t *testing.T) {
	onFakeClock(t, allSockets, func(t *testing.T, gateway *fakeGateway) {
		var deadConn *fakeConn
		client := gateway.open(t, func(_ context.Context, r *slave.Request) {
			if gateway.conn != deadConn {
				r.Send(soundReply(r))
			}
		}).Client(1)
		requireRead(t, client, 1)
		epoch := client.Epoch()

		deadConn = gateway.conn
		requireRead(t, client, 1)
		assert.EqualValues(t, 1, client.Stats().Reconnects)
		assert.NotEqual(t, epoch, client.Epoch())
	})
}

func TestDeviceThatIsDeafAtFirst(t *testing.T) {
	onFakeClock(t, allSockets, func(t *testing.T, gateway *fakeGateway) {
		// The device ignores each connection for 200 ms from its first request.
		firstRequestAt := map[*fakeConn]time.Time{}
		client := gateway.open(t, func(_ context.Context, r *slave.Request) {
			if firstRequestAt[gateway.conn].IsZero() {
				firstRequestAt[gateway.conn] = r.Arrived
			}
			if r.Arrived.Sub(firstRequestAt[gateway.conn]) > 200*time.Millisecond {
				r.Send(soundReply(r))
			}
		}).Client(1)

		for address := range uint16(3) {
			requireRead(t, client, address)
			gateway.hangUp()
		}
	})
}

func TestGreetingsAndHeartbeats(t *testing.T) {
	texts := []string{"Welcome: gateway 7\r\n", "\x00\x11\x00\x00\x00\x50", "\x00", "www.example.com"}

	onFakeClock(t, allSockets, func(t *testing.T, gateway *fakeGateway) {
		// The gateway sends the text well before each reply, and again right behind it.
		var text string
		bus := gateway.open(t, func(_ context.Context, r *slave.Request) {
			r.Send([]byte(text))
			if r.Slave == 1 {
				gateway.sendAfter(80*time.Millisecond, append(soundReply(r), text...))
			}
		})

		client := bus.Client(1)
		for i := range texts {
			text = texts[i]
			requireRead(t, client, uint16(i))
		}
		require.Zero(t, client.Stats().Errors)
		require.ErrorContains(t, readError(t, bus.Client(2), 1), "greeting or heartbeat")
	})
}

// The offsets of bytes in an MBAP header.
const (
	transactionHigh = 0
	transactionLow  = 1
	protocolLow     = 3
	lengthLow       = 5
	unitID          = 6
)

// refusedAddress is the register that a headerSpoiler lacks.
const refusedAddress = 99

// headerSpoiler is a Modbus TCP gateway that gets its MBAP headers wrong.
type headerSpoiler struct {
	spoil func(frame []byte)
	// onlyExceptions leaves the headers of normal replies as they should be.
	onlyExceptions bool
}

func (s headerSpoiler) handle(_ context.Context, r *slave.Request) {
	isRefused := addressOf(r) == refusedAddress
	frame := soundReply(r)
	if isRefused {
		frame = exceptionReply(r, protocol.IllegalAddress)
	}
	if isRefused || !s.onlyExceptions {
		s.spoil(frame)
	}
	r.Send(frame)
}

func TestHarmlessHeaderFaultsAreRepaired(t *testing.T) {
	tests := []struct {
		name  string
		spoil func(frame []byte)
	}{
		{name: "transaction 0", spoil: func(frame []byte) { clear(frame[:transactionLow+1]) }},
		{name: "unit 0", spoil: func(frame []byte) { frame[unitID] = 0 }},
		{name: "length too short", spoil: func(frame []byte) { frame[lengthLow]-- }},
		{name: "length too long", spoil: func(frame []byte) { frame[lengthLow] += 2 }},
		{name: "no length", spoil: func(frame []byte) { frame[lengthLow] = 0 }},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			onFakeClock(t, []rig.Transport{autoTCP}, func(t *testing.T, gateway *fakeGateway) {
				client := gateway.open(t, headerSpoiler{spoil: test.spoil}.handle).Client(1)
				for address := range uint16(3) {
					requireRead(t, client, address)
					require.ErrorIs(t, readError(t, client, refusedAddress), protocol.IllegalAddress)
				}
			})
		})
	}
}

func TestOtherHeaderFaultsAreNamed(t *testing.T) {
	tests := []struct {
		name     string
		spoil    func(frame []byte)
		wantText string
		// wantRefusal is the error of a read whose exception has this fault.
		wantRefusal error
	}{
		{
			name: "transaction ID with its bytes swapped",
			spoil: func(frame []byte) {
				frame[transactionHigh], frame[transactionLow] = frame[transactionLow], frame[transactionHigh]
			},
			wantText:    "transaction ID 512, where 2 was expected",
			wantRefusal: protocol.IllegalAddress,
		},
		{
			name:        "another unit",
			spoil:       func(frame []byte) { frame[unitID] = 9 },
			wantText:    "unit ID 9, where 1 was expected",
			wantRefusal: protocol.IllegalAddress,
		},
		{
			name:        "another protocol",
			spoil:       func(frame []byte) { frame[protocolLow] = 1 },
			wantText:    "protocol ID 1",
			wantRefusal: protocol.ErrTimeout,
		},
	}
	for _, test := range tests {
		t.Run(test.name+" on every reply", func(t *testing.T) {
			onFakeClock(t, []rig.Transport{autoTCP}, func(t *testing.T, gateway *fakeGateway) {
				client := gateway.open(t, headerSpoiler{spoil: test.spoil}.handle).Client(1)
				err := readError(t, client, 1)
				require.ErrorContains(t, err, test.wantText)
				require.NotRegexp(t, "wires|baud|timeout", err.Error())
			})
		})

		t.Run(test.name+" on exceptions", func(t *testing.T) {
			onFakeClock(t, []rig.Transport{autoTCP}, func(t *testing.T, gateway *fakeGateway) {
				spoiler := headerSpoiler{spoil: test.spoil, onlyExceptions: true}
				client := gateway.open(t, spoiler.handle).Client(1)
				for address := range uint16(3) {
					requireRead(t, client, address)
					require.ErrorIs(t, readError(t, client, refusedAddress), test.wantRefusal)
				}
			})
		})
	}
}
