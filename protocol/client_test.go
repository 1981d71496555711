package protocol_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/protocol"
)

func TestExceptionNamesBusSlaveAndRegisters(t *testing.T) {
	onFakeClock(t, onlyTCP, func(t *testing.T, gateway *fakeGateway) {
		client := gateway.open(t, func(_ context.Context, r *slave.Request) {
			r.Send(exceptionReply(r, protocol.IllegalAddress))
		}).Client(7)

		_, err := client.Read(t.Context(), nil, read(0x1B1F, 4))
		require.ErrorIs(t, err, protocol.IllegalAddress)
		require.EqualError(t, err, gateway.options.Controller+
			", slave 7, reading 4 registers at wire address 0x1B1F: exception 02 (the device lacks this address)")
		require.Equal(t, protocol.Stats{Requests: 1, Errors: 1, Exceptions: 1}, client.Stats())
	})
}

func TestInvalidRequestsAreNotSent(t *testing.T) {
	reads := map[string]protocol.Request{
		"no registers":        read(0, 0),
		"126 registers":       read(0, 126),
		"past the last one":   read(0xFFFF, 2),
		"2001 coils":          {Function: protocol.ReadCoils, Count: 2001},
		"an unknown function": {Function: 43},
		"a write":             write(0, 1),
	}
	writes := map[string]protocol.Request{
		"no value":                      write(0),
		"two values with function 6":    {Function: protocol.WriteSingle, Values: []uint16{1, 2}},
		"more values than a frame fits": write(0, make([]uint16, 124)...),
		"a read":                        read(0, 1),
	}

	onFakeClock(t, onlyTCP, func(t *testing.T, gateway *fakeGateway) {
		client := gateway.open(t, soundSlave).Client(1)
		for name, request := range reads {
			_, err := client.Read(t.Context(), nil, request)
			assert.ErrorIs(t, err, protocol.ErrInvalidRequest, name)
		}
		for name, request := range writes {
			assert.ErrorIs(t, client.Write(t.Context(), request), protocol.ErrInvalidRequest, name)
		}
		assert.Zero(t, gateway.dials)
	})
}

func TestBusySlaveIsAskedAgainAfterAPause(t *testing.T) {
	onFakeClock(t, fixedSockets, func(t *testing.T, gateway *fakeGateway) {
		client := gateway.open(t, func(_ context.Context, r *slave.Request) {
			if len(gateway.requests) == 1 {
				r.Send(exceptionReply(r, protocol.DeviceBusy))
			} else {
				r.Send(soundReply(r))
			}
		}).Client(1)

		requireRead(t, client, 1)
		assert.GreaterOrEqual(t, lastPause(gateway), 50*time.Millisecond)
		assert.Equal(t, protocol.Stats{Requests: 2, Errors: 1, Exceptions: 1}, client.Stats())
	})
}

func TestSilentSlaveGetsItsRetries(t *testing.T) {
	onFakeClock(t, fixedSockets, func(t *testing.T, gateway *fakeGateway) {
		gateway.options.Retries = 2
		client := gateway.open(t, silentSlave).Client(1)

		require.ErrorIs(t, readError(t, client, 1), protocol.ErrTimeout)
		assert.Equal(t, protocol.Stats{Requests: 3, Errors: 3, Timeouts: 3}, client.Stats())
	})
}

func TestWriteBehindAGatewayException(t *testing.T) {
	tests := []struct {
		name            string
		code            protocol.Exception
		wantUnconfirmed bool
	}{
		{name: "with no path it has not reached the slave", code: protocol.GatewayNoPath, wantUnconfirmed: false},
		{name: "with no reply it may have", code: protocol.GatewayNoReply, wantUnconfirmed: true},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			onFakeClock(t, onlyTCP, func(t *testing.T, gateway *fakeGateway) {
				client := gateway.open(t, func(_ context.Context, r *slave.Request) {
					r.Send(exceptionReply(r, test.code))
				}).Client(1)

				err := client.Write(t.Context(), write(0x2FEF, 2))
				assert.ErrorIs(t, err, test.code)
				assert.Equal(t, test.wantUnconfirmed, errors.Is(err, protocol.ErrUnconfirmed))
				assert.False(t, client.Heard(t.Context()), "only the gateway has replied")
			})
		})
	}
}

func TestWriteFindsAClosedSocketBeforeItIsSent(t *testing.T) {
	onFakeClock(t, fixedSockets, func(t *testing.T, gateway *fakeGateway) {
		client := gateway.open(t, soundSlave).Client(1)
		requireRead(t, client, 1)
		gateway.hangUp()

		require.NoError(t, client.Write(t.Context(), write(0x2FEF, 2)))
		assert.Equal(t, protocol.Stats{Requests: 2, Reconnects: 1}, client.Stats())
	})
}

func TestLateReplyCountsAsHeard(t *testing.T) {
	onFakeClock(t, fixedSockets, func(t *testing.T, gateway *fakeGateway) {
		var held []byte
		gateway.options.Retries = 0
		bus := gateway.open(t, func(_ context.Context, r *slave.Request) {
			r.Send(held)
			held = soundReply(r)
		})
		slow := bus.Client(1)
		require.ErrorIs(t, readError(t, slow, 1), protocol.ErrTimeout)
		assert.False(t, slow.Heard(t.Context()))

		require.ErrorIs(t, readError(t, bus.Client(2), 1), protocol.ErrTimeout)
		assert.True(t, slow.Heard(t.Context()))
	})
}
