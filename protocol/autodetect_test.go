package protocol_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

func TestAutoFindsTheFraming(t *testing.T) {
	onFakeClock(t, autoSockets, func(t *testing.T, gateway *fakeGateway) {
		gateway.options.Retries = 0
		bus := gateway.open(t, onlySlave1)
		require.ErrorIs(t, readError(t, bus.Client(2), 1), protocol.ErrTimeout)
		require.Equal(t, protocol.Auto, bus.Timing().Mode, "a dead meter decides nothing")

		client := bus.Client(1)
		requireRead(t, client, 1)
		require.Equal(t, gateway.mode, bus.Timing().Mode)
		require.Zero(t, client.Stats().Errors)
	})
}

func TestPort1001IsTriedInRTUFirst(t *testing.T) {
	onFakeClock(t, []rig.Transport{autoRTU}, func(t *testing.T, gateway *fakeGateway) {
		gateway.options.Controller = strings.Replace(gateway.options.Controller, ":502", ":1001", 1)
		client := gateway.open(t, soundSlave).Client(1)

		requireRead(t, client, 1)
		assert.Equal(t, protocol.Stats{Requests: 1}, client.Stats())
	})
}

func TestRightGuessGetsAllItsRetries(t *testing.T) {
	onFakeClock(t, []rig.Transport{autoTCP}, func(t *testing.T, gateway *fakeGateway) {
		gateway.options.Retries = 4
		client := gateway.open(t, func(_ context.Context, r *slave.Request) {
			r.Send(exceptionReply(r, protocol.DeviceBusy))
		}).Client(1)

		require.ErrorIs(t, readError(t, client, 1), protocol.DeviceBusy)
		assert.Len(t, gateway.requests, 5)
	})
}

func TestFramingIsDetectedAgainAfterARestart(t *testing.T) {
	onFakeClock(t, []rig.Transport{autoTCP}, func(t *testing.T, gateway *fakeGateway) {
		bus := gateway.open(t, soundSlave)
		client := bus.Client(1)
		requireRead(t, client, 1)

		gateway.hangUp()
		gateway.mode = protocol.RTU
		require.ErrorIs(t, readError(t, client, 1), protocol.ErrTimeout)

		// A call that goes unanswered after a hang-up makes the framing unknown again.
		require.Equal(t, protocol.Auto, bus.Timing().Mode)
		requireRead(t, client, 1)
		assert.Equal(t, protocol.RTU, bus.Timing().Mode)
	})
}

func TestAnotherFramingIsNamed(t *testing.T) {
	onFakeClock(t, onlyTCP, func(t *testing.T, gateway *fakeGateway) {
		client := gateway.open(t, func(_ context.Context, r *slave.Request) {
			r.Mode = protocol.RTU
			r.Send(soundReply(r))
		}).Client(1)

		require.ErrorContains(t, readError(t, client, 1), `set transmission_mode to "RTUoverTCP"`)
	})
}

func TestUnitZeroIsReadInModbusTCP(t *testing.T) {
	onFakeClock(t, []rig.Transport{rig.TCP, autoTCP}, func(t *testing.T, gateway *fakeGateway) {
		requireRead(t, gateway.open(t, soundSlave).Client(0), 1)
	})
}

func TestUnitZeroIsNeverBroadcast(t *testing.T) {
	onFakeClock(t, []rig.Transport{rig.RTUOverTCP, autoRTU}, func(t *testing.T, gateway *fakeGateway) {
		client := gateway.open(t, soundSlave).Client(0)
		require.Error(t, readError(t, client, 1))
		assert.Empty(t, gateway.requests)
	})

	t.Run("serial port", func(t *testing.T) {
		client := rig.Open(t, rig.RTU.Serve(t, soundSlave)).Client(0)
		require.ErrorIs(t, readError(t, client, 1), protocol.ErrInvalidRequest)
	})
}
