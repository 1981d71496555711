package meter

import (
	"context"
	"time"

	"github.com/wattline/wattline/protocol"
)

// FakeBus is a bus without a transport or a clock. It is exported for the tests in package
// meter_test, which can import the simulator and the vendors without a cycle.
type FakeBus struct {
	// Answer returns the reply to the PDU of a request. A nil reply is a timeout.
	Answer func(pdu []byte) []byte

	// Epoch is raised by a test to show that the connection has broken.
	Epoch uint64

	// LastGap is the quiet time that the reader asked for in its latest read.
	LastGap time.Duration

	// SocketCloses counts how often the reader has closed the connection.
	SocketCloses int

	// HasSecondDevice says that two devices dial in. OnTurnAway is called when the reader hangs up on one.
	HasSecondDevice bool
	OnTurnAway      func()

	counts protocol.Stats
}

// FakeRetries is how often a reader on a FakeBus repeats a failed read.
const FakeRetries = 1

// NewReaderOnFakeBus is NewReader for a FakeBus.
func NewReaderOnFakeBus(bus *FakeBus, vendor *Vendor, options Options) (*Reader, error) {
	return newReader(bus, FakeRetries, vendor, options)
}

func (b *FakeBus) read(ctx context.Context, dst []byte, request protocol.Request, policy readPolicy) ([]byte, error) {
	if err := ctx.Err(); err != nil {
		return dst, err
	}
	b.LastGap = policy.quietTime

	for retriesLeft := policy.retries; ; retriesLeft-- {
		reply, exception := b.exchange(request)
		if reply != nil {
			// The data follows the function code and the byte count.
			return append(dst, reply[2:]...), nil
		}

		var cause error
		b.counts.Errors++
		if exception == 0 {
			b.counts.Timeouts++
			cause = protocol.ErrTimeout
		} else {
			b.counts.Exceptions++
			cause = exception
		}

		isFinal := exception != 0 && !exception.Transient()
		if isFinal || retriesLeft == 0 {
			return dst, &protocol.RequestError{Bus: "fake", Slave: 1, Request: request, Err: cause}
		}
	}
}

func (b *FakeBus) readStatus(context.Context, time.Duration) (byte, error) {
	reply, exception := b.exchange(protocol.Request{Function: protocol.ReadStatus})
	switch {
	case reply != nil:
		return reply[1], nil
	case exception != 0:
		return 0, exception
	default:
		return 0, protocol.ErrTimeout
	}
}

// exchange sends a request once. It returns the PDU of a normal reply, or an exception, or neither.
func (b *FakeBus) exchange(request protocol.Request) ([]byte, protocol.Exception) {
	const exceptionBit = 0x80

	b.counts.Requests++
	reply := b.Answer(request.AppendPDU(nil))
	if reply != nil && reply[0]&exceptionBit != 0 {
		return nil, protocol.Exception(reply[1])
	}
	return reply, 0
}

func (b *FakeBus) closeSocket(context.Context) {
	b.SocketCloses++
}

func (b *FakeBus) stats() protocol.Stats {
	return b.counts
}

func (b *FakeBus) epoch() uint64 {
	return b.Epoch
}

func (b *FakeBus) otherMasters() int {
	return 0
}

func (b *FakeBus) sawSecondDevice() bool {
	return b.HasSecondDevice
}

func (b *FakeBus) turnAway(context.Context) {
	b.Epoch++
	b.OnTurnAway()
}

// timing describes a gateway to a line of 115200 baud, with ten bits in a character.
func (b *FakeBus) timing() protocol.Timing {
	return protocol.Timing{Mode: protocol.TCP, Character: 10 * time.Second / 115200}
}
