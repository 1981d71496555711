package meter

import (
	"context"
	"time"

	"github.com/wattline/wattline/protocol"
)

// meterBus is what a [Reader] needs of a bus in order to talk to its one meter. The real one is
// [protocolBus], and tests put a fake in its place.
type meterBus interface {
	// read sends a request that changes nothing, and appends the data of the reply to dst.
	read(ctx context.Context, dst []byte, request protocol.Request, policy readPolicy) ([]byte, error)

	// readStatus sends function 07 once, and returns the meter's fault flags. The flags are no part
	// of a reading, so a failure adds nothing to the error counts of stats.
	readStatus(ctx context.Context, quietTime time.Duration) (byte, error)

	// closeSocket closes the connection until the next request. It does nothing on a serial port.
	closeSocket(ctx context.Context)

	// stats returns the running counts of the requests to the meter.
	stats() protocol.Stats

	// epoch returns a number that changes when a read finds that the connection has broken.
	epoch() uint64

	// otherMasters returns how often another master has appeared on the bus, as of the latest read.
	otherMasters() int

	// sawSecondDevice reports whether two devices have lately been dialling in to the bus's port.
	sawSecondDevice() bool

	// turnAway closes the connection of a device that has dialled in.
	turnAway(ctx context.Context)

	// timing describes the serial line and the framing.
	timing() protocol.Timing
}

// readPolicy says how one read is sent.
type readPolicy struct {
	quietTime time.Duration // How long the bus stays silent around the request.
	retries   int           // How often the request is repeated if it fails.

	// isDivisible is set if the reader can read the same values in parts. See [protocol.Client].
	isDivisible bool
}

// noRetries is the number of retries of a request that is sent only once.
const noRetries = 0

// protocolBus is the [meterBus] of one slave on a real bus.
type protocolBus struct {
	bus    *protocol.Bus
	slave  byte
	client *protocol.Client

	// statusRequests counts the frames that readStatus has sent, which client does not see.
	statusRequests int64
}

func (b *protocolBus) read(
	ctx context.Context, dst []byte, request protocol.Request, policy readPolicy,
) ([]byte, error) {
	b.client.Gap = policy.quietTime
	b.client.Retries = policy.retries
	b.client.Divisible = policy.isDivisible
	return b.client.Read(ctx, dst, request)
}

func (b *protocolBus) readStatus(ctx context.Context, quietTime time.Duration) (byte, error) {
	// A client of its own keeps a failure out of the counts of b.client.
	client := b.bus.Client(b.slave)
	client.Gap = quietTime
	client.Retries = noRetries

	data, err := client.Read(ctx, nil, protocol.Request{Function: protocol.ReadStatus})
	b.statusRequests += client.Stats().Requests
	if err != nil {
		return 0, err
	}

	// The client accepts a reply to function 07 only if its data is exactly one byte.
	return data[0], nil
}

func (b *protocolBus) closeSocket(ctx context.Context) {
	if b.bus.Serial() {
		return
	}
	// If this fails, then so does the next request, which reports the error.
	_ = b.bus.Disconnect(ctx)
}

func (b *protocolBus) stats() protocol.Stats {
	stats := b.client.Stats()
	stats.Requests += b.statusRequests
	return stats
}

func (b *protocolBus) epoch() uint64 {
	return b.client.Epoch()
}

func (b *protocolBus) otherMasters() int {
	return b.client.OtherMasters()
}

func (b *protocolBus) sawSecondDevice() bool {
	return b.client.SawSecondDevice()
}

func (b *protocolBus) turnAway(ctx context.Context) {
	// If this fails, then so does the next request, which reports the error.
	_ = b.bus.TurnAway(ctx)
}

func (b *protocolBus) timing() protocol.Timing {
	return b.bus.Timing()
}
