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
	"github.com/wattline/wattline/protocol"
)

// lostAddress is the register whose read gets no reply in time.
const lostAddress = 100

// deafToLostAddress is a sound slave, except that it never answers a read of lostAddress.
func deafToLostAddress(_ context.Context, r *slave.Request) {
	if addressOf(r) != lostAddress {
		r.Send(soundReply(r))
	}
}

func TestProbesSurroundTheReadAfterALostReply(t *testing.T) {
	onFakeClock(t, unnumberedSockets, func(t *testing.T, gateway *fakeGateway) {
		gateway.options.Retries = 0
		client := gateway.open(t, deafToLostAddress).Client(1)
		require.ErrorIs(t, readError(t, client, lostAddress), protocol.ErrTimeout)

		requireRead(t, client, 200)
		probe := protocol.Span{Address: 200, Count: 1}
		assert.Equal(t, []protocol.Span{probe, {Address: 200, Count: 2}, probe}, gateway.readsSince(1))

		// The abandoned request is forgotten after five seconds.
		time.Sleep(6 * time.Second)
		requireRead(t, client, 300)
		assert.Equal(t, []protocol.Span{{Address: 300, Count: 2}}, gateway.readsSince(4))
	})
}

func TestReorderedReplyIsNotBelieved(t *testing.T) {
	onFakeClock(t, unnumberedSockets, func(t *testing.T, gateway *fakeGateway) {
		// The gateway lets a probe overtake the held reply, and then sends that reply just before
		// the next one of its shape.
		var held []byte
		gateway.options.Retries = 0
		client := gateway.open(t, func(_ context.Context, r *slave.Request) {
			address, count, _ := sim.ReadOf(r.PDU)
			if address == lostAddress {
				held = soundReply(r)
				return
			}
			if count == 2 {
				r.Send(held)
				held = nil
			}
			r.Send(soundReply(r))
		}).Client(1)

		require.ErrorIs(t, readError(t, client, lostAddress), protocol.ErrTimeout)
		requireRead(t, client, 200)
	})
}

func TestLateExceptionIsNotTakenForTheNextReply(t *testing.T) {
	onFakeClock(t, fixedSockets, func(t *testing.T, gateway *fakeGateway) {
		// The late exception comes under the header of the next request, as from a gateway that
		// passes on whatever its serial side receives.
		gateway.options.Retries = 0
		client := gateway.open(t, func(_ context.Context, r *slave.Request) {
			switch len(gateway.requests) {
			case 1:
				return
			case 2:
				r.Send(exceptionReply(r, protocol.IllegalAddress))
			default:
				r.Send(soundReply(r))
			}
		}).Client(1)

		_, err := client.Read(t.Context(), nil, read(lostAddress, 8))
		require.ErrorIs(t, err, protocol.ErrTimeout)
		requireRead(t, client, 200)
	})
}

// replayingGateway sends its previous PDU again when it is told to. Otherwise each register of a
// reply holds the slave's address times a tenth of the read's first address.
type replayingGateway struct {
	replayNext bool
	lastPDU    []byte
}

func (g *replayingGateway) handle(_ context.Context, r *slave.Request) {
	if !g.replayNext {
		address, count, _ := sim.ReadOf(r.PDU)
		register := []byte{0, r.Slave * byte(address/10)}
		g.lastPDU = slices.Concat([]byte{r.PDU[0], byte(2 * count)}, slices.Repeat(register, count))
	}
	g.replayNext = false
	r.Send(r.Frames(g.lastPDU))
}

func TestReplayedReplyIsReadAgain(t *testing.T) {
	// In each step, slave 1's reply at replayedAddress is replayed to a read of address 20.
	steps := []struct {
		name            string
		replayedAddress uint16
		slave           byte
		want            uint16
	}{
		{name: "to another address", replayedAddress: 10, slave: 1, want: 2},
		{name: "to another slave", replayedAddress: 10, slave: 2, want: 4},
		{name: "zeros, for a register that is known to hold more", replayedAddress: 0, slave: 2, want: 4},
	}

	onFakeClock(t, allSockets, func(t *testing.T, gateway *fakeGateway) {
		var replaying replayingGateway
		bus := gateway.open(t, replaying.handle)
		for _, step := range steps {
			require.NoError(t, readError(t, bus.Client(1), step.replayedAddress))

			replaying.replayNext = true
			data, err := bus.Client(step.slave).Read(t.Context(), nil, read(20, 2))
			require.NoError(t, err, step.name)
			require.Equal(t, []uint16{step.want, step.want}, protocol.Words(data), step.name)
		}

		// Addresses 0 and 2 hold zeros. Addresses 70 and 72 hold the same value, which is doubted
		// once, at the cost of a probe and a second read.
		client := bus.Client(1)
		for range 10 {
			for _, address := range []uint16{0, 2, 70, 72} {
				require.NoError(t, readError(t, client, address))
			}
		}
		require.EqualValues(t, 10*4+2, client.Stats().Requests)
	})
}
