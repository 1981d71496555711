package protocol_test

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/protocol"
)

func TestPassReturnsTheWholePDU(t *testing.T) {
	tests := []struct {
		request protocol.Request
		want    string
	}{
		{request: read(0x15, 2), want: "04 04 0015 0016"},
		{request: protocol.Request{Function: protocol.ReportID}, want: "11 04 E9040001"},
		{request: protocol.Request{Function: protocol.ReadStatus}, want: "07 2A"},
	}
	onFakeClock(t, fixedSockets, func(t *testing.T, gateway *fakeGateway) {
		bus := gateway.open(t, soundSlave)
		for _, test := range tests {
			pdu, err := bus.Pass(t.Context(), 1, test.request)
			require.NoError(t, err, test.request)
			assert.Equal(t, rig.Bytes(t, test.want), pdu, test.request)
		}
	})
}

func TestPassNeitherWritesNorRetries(t *testing.T) {
	onFakeClock(t, onlyTCP, func(t *testing.T, gateway *fakeGateway) {
		gateway.options.Retries = 3
		bus := gateway.open(t, silentSlave)

		_, err := bus.Pass(t.Context(), 1, write(0x2FEF, 2))
		require.ErrorIs(t, err, protocol.ErrInvalidRequest)
		_, err = bus.Pass(t.Context(), 1, read(1, 2))
		require.ErrorIs(t, err, protocol.ErrTimeout)
		assert.Len(t, gateway.requests, 1)
	})
}

func TestPassKeepsTheSlavesGap(t *testing.T) {
	onFakeClock(t, onlyTCP, func(t *testing.T, gateway *fakeGateway) {
		bus := gateway.open(t, soundSlave)
		client := bus.Client(1)
		client.Gap = 25 * time.Millisecond
		requireRead(t, client, 1)

		for range 2 {
			_, err := bus.Pass(t.Context(), 1, read(1, 2))
			require.NoError(t, err)
			assert.Equal(t, client.Gap, lastPause(gateway))
		}
	})
}

func TestPassWaitsForTheLastReservation(t *testing.T) {
	onFakeClock(t, onlyTCP, func(t *testing.T, gateway *fakeGateway) {
		bus := gateway.open(t, soundSlave)
		start := time.Now()
		time.AfterFunc(time.Second, bus.Reserve())
		time.AfterFunc(3*time.Second, bus.Reserve())

		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
		defer cancel()
		_, err := bus.Pass(ctx, 1, read(1, 2))
		require.ErrorIs(t, err, context.DeadlineExceeded)

		_, err = bus.Pass(t.Context(), 1, read(1, 2))
		require.NoError(t, err)
		assert.Equal(t, 3*time.Second, time.Since(start))
	})
}

func TestReservationCutsAProxiedReadShort(t *testing.T) {
	onFakeClock(t, onlyTCP, func(t *testing.T, gateway *fakeGateway) {
		const absentSlave = 2
		gateway.options.Timeout = protocol.Duration(10 * time.Second)
		bus := gateway.open(t, onlySlave1)

		var proxying sync.WaitGroup
		proxying.Go(func() {
			_, err := bus.Pass(t.Context(), absentSlave, read(1, 2))
			assert.ErrorIs(t, err, protocol.ErrTimeout)
		})
		time.Sleep(time.Millisecond)

		// The slave gets 300 ms of grace, and the cancellation takes up to 100 ms more.
		start := time.Now()
		release := bus.Reserve()
		requireRead(t, bus.Client(1), 1)
		assert.Greater(t, time.Since(start), 300*time.Millisecond)
		assert.LessOrEqual(t, time.Since(start), 400*time.Millisecond)
		release()

		proxying.Wait()
		require.Len(t, gateway.requests, 3)
		assert.EqualValues(t, absentSlave, gateway.requests[2].Slave, "the proxied read starts again")
	})
}
