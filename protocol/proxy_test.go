package protocol_test

import (
	"context"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/slave"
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

func TestPassOfUnit255DoesNotStopAGatewayThatLabelsAllRepliesSo(t *testing.T) {
	t.Parallel()
	for _, answersUnit255 := range []bool{true, false} {
		t.Run(fmt.Sprint("answered=", answersUnit255), func(t *testing.T) {
			options := rig.TCP.Serve(t, func(_ context.Context, r *slave.Request) {
				if r.Slave == 1 || answersUnit255 {
					frame := soundReply(r)
					frame[unitID] = 255
					r.Send(frame)
				}
			})
			client := rig.Open(t, patient(options)).Client(1)
			requireRead(t, client, 1)

			_, _ = rig.Open(t, options).Pass(t.Context(), 255, read(7, 2)) // Only its effect matters.

			requireRead(t, client, 2)
			assert.Equal(t, protocol.Stats{Requests: 2}, client.Stats())
		})
	}
}

// The gateway itself answers as unit 255 with the right header, but the replies of its slaves have
// the transaction ID 0.
func TestPassDoesNotChangeWhatIsKnownOfTheNumbering(t *testing.T) {
	onFakeClock(t, onlyTCP, func(t *testing.T, gateway *fakeGateway) {
		bus := gateway.open(t, func(_ context.Context, r *slave.Request) {
			frame := soundReply(r)
			if r.Slave != 255 {
				clear(frame[:transactionLow+1])
			}
			r.Send(frame)
		})
		client := bus.Client(1)
		requireRead(t, client, 1)
		errorsBefore := client.Stats().Errors

		_, err := bus.Pass(t.Context(), 255, read(7, 2))
		require.NoError(t, err)

		requireRead(t, client, 2)
		assert.Equal(t, errorsBefore, client.Stats().Errors)
	})
}

func TestPassToAnAbsentSlaveNeverCausesARedial(t *testing.T) {
	t.Parallel()
	onRealTransports(t, fixedSockets, func(t *testing.T, transport rig.Transport) {
		options := transport.Serve(t, onlySlave1)
		client := rig.Open(t, patient(options)).Client(1)
		requireRead(t, client, 1)
		epoch := client.Epoch()

		proxy := rig.Open(t, hasty(options))
		for range 10 {
			_, err := proxy.Pass(t.Context(), 2, read(1, 2))
			require.ErrorIs(t, err, protocol.ErrTimeout)
		}

		requireRead(t, client, 2)
		assert.Equal(t, epoch, client.Epoch())
	})
}

func TestProxiedReadIsNeverOurResyncProbe(t *testing.T) {
	onFakeClock(t, onlyRTU, func(t *testing.T, gateway *fakeGateway) {
		const foreignAddress = 500
		gateway.options.Retries = 0
		bus := gateway.open(t, deafToLostAddress)
		_, err := bus.Pass(t.Context(), 1, read(foreignAddress, 1))
		require.NoError(t, err)

		client := bus.Client(1)
		require.Error(t, readError(t, client, lostAddress))
		requireRead(t, client, 1)

		assert.NotContains(t, gateway.readsSince(1), protocol.Span{Address: foreignAddress, Count: 1})
	})
}
