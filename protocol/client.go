package protocol

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// broadcastAddress addresses all slaves in RTU and ASCII. In Modbus TCP it is an ordinary unit ID.
const broadcastAddress = 0

// Client talks to one slave. It is not safe for concurrent use, but several clients on one bus may
// be used at the same time.
type Client struct {
	// Gap is the quiet time that the slave needs before a request and after its reply.
	Gap time.Duration
	// Retries is how often a failed read is repeated. It starts as [Options.Retries].
	Retries int
	// Divisible says that the caller could read the same registers in shorter parts. If another
	// master gets replies of the same length, a read then fails at once with [ErrOtherMaster].
	// Otherwise such a read counts only if it gives the same data twice.
	Divisible bool

	bus   *Bus
	slave byte
	stats Stats
	epoch uint64
	// otherMasters and sawSecondDevice describe the bus at the end of the last request.
	otherMasters    int
	sawSecondDevice bool
	// isProxy is set in the client that [Bus.Pass] makes for another master's request.
	isProxy bool
}

// Stats are a client's running counts.
type Stats struct {
	// Requests counts the frames sent, retries included.
	Requests int64
	// Errors counts the failed attempts. Timeouts, ChecksumErrors and Exceptions are part of it.
	Errors         int64
	Timeouts       int64
	ChecksumErrors int64
	Exceptions     int64
	// Reconnects counts the times that the client opened a connection that had broken.
	Reconnects int64
}

// countError counts the outcome of an exchange. A cancelled exchange is no error.
func (s *Stats) countError(err error) {
	if err == nil || errors.Is(err, context.Canceled) {
		return
	}
	s.Errors++

	_, isException := errors.AsType[Exception](err)
	switch {
	case isException:
		s.Exceptions++
	case errors.Is(err, ErrTimeout):
		s.Timeouts++
	case errors.Is(err, ErrChecksum):
		s.ChecksumErrors++
	}
}

// Stats returns the counts so far.
func (c *Client) Stats() Stats {
	return c.stats
}

// Epoch identifies the connection as of the client's last request. If it differs from its value
// after an earlier request, the connection broke in between, and the slave may be another device.
func (c *Client) Epoch() uint64 {
	return c.epoch
}

// OtherMasters returns how often another master has appeared on the bus, as of the client's last
// request. Reads are confirmed from the moment that one is noticed. If the count has risen, those
// just before were not.
func (c *Client) OtherMasters() int {
	return c.otherMasters
}

// SawSecondDevice reports whether two devices have been dialling in to a listen:// controller within
// the last day, as of the client's last request. A new [Client.Epoch] may then be the other device.
func (c *Client) SawSecondDevice() bool {
	return c.sawSecondDevice
}

// Heard reports whether the slave has ever sent a valid frame on this bus, even a late one. It waits
// for the bus, and reports false if that wait fails.
func (c *Client) Heard(ctx context.Context) bool {
	shared, err := c.bus.takeTurn(ctx)
	if err != nil {
		return false
	}
	defer shared.endTurn()

	return shared.slaveState(c.slave).wasHeard
}

// Read sends a request that changes nothing, retries it if need be, and appends
// the reply's data to dst. Its error is a [*RequestError].
func (c *Client) Read(ctx context.Context, dst []byte, req Request) ([]byte, error) {
	if req.Function.writes() {
		return dst, c.requestError(req, fmt.Errorf("%w: it is no read", ErrInvalidRequest))
	}

	call, err := c.beginCall(ctx, req)
	if err != nil {
		return dst, c.requestError(req, err)
	}
	defer call.end()

	data, err := call.read(ctx, dst, req)
	if err != nil {
		return dst, c.requestError(req, err)
	}
	return data, nil
}

// Write sends a write, once. Its error is a [*RequestError], which wraps
// [ErrUnconfirmed] if the request went out and no answer came.
func (c *Client) Write(ctx context.Context, req Request) error {
	if !req.Function.writes() {
		return c.requestError(req, fmt.Errorf("%w: it is no write", ErrInvalidRequest))
	}

	call, err := c.beginCall(ctx, req)
	if err != nil {
		return c.requestError(req, err)
	}
	defer call.end()

	if err := call.write(ctx, req); err != nil {
		return c.requestError(req, err)
	}
	return nil
}

func (c *Client) requestError(req Request, cause error) error {
	return &RequestError{Bus: c.bus.String(), Slave: c.slave, Request: req, Err: cause}
}

// call is one [Client.Read] or [Client.Write], with all its retries and resync probes. It holds the
// turn of the shared bus from start to end.
type call struct {
	client *Client
	shared *sharedBus
	slave  *slaveState
	// known is the part of slave that this call may change: its own or its proxied knowledge.
	known *slaveKnowledge
	// linkBefore is what was known about the link when a proxied call began.
	linkBefore linkKnowledge
	// id tells the call's own pending requests from those that earlier calls have left. A late
	// reply to one of its own attempts is as good as the reply to the latest.
	id uint64
}

// beginCall checks the request, and waits for the bus. Unless it fails, the caller must end the
// call.
func (c *Client) beginCall(ctx context.Context, req Request) (call, error) {
	if err := c.bus.CheckSlave(c.slave); err != nil {
		return call{}, fmt.Errorf("%w: %w", ErrInvalidRequest, err)
	}
	if err := req.check(); err != nil {
		return call{}, err
	}

	shared, err := c.bus.takeTurn(ctx)
	if err != nil {
		return call{}, err
	}
	slave := shared.slaveState(c.slave)
	begun := call{client: c, shared: shared, slave: slave, id: shared.newCallID()}

	if c.isProxy {
		begun.known = &slave.proxied
		begun.linkBefore = shared.link
		c.Gap = slave.gap // Another master cannot say what gap the slave needs.
	} else {
		begun.known = &slave.own
		slave.isPolled = true
		slave.gap = c.Gap
	}

	// On a sound bus nothing is outstanding, so the clock need not be read.
	if !slave.outstanding.isEmpty() {
		slave.outstanding.forgetOld(time.Now())
	}
	return begun, nil
}

// end gives up the call's turn. What a proxied call has concluded about the link is forgotten.
func (c *call) end() {
	if c.client.isProxy {
		c.shared.link = c.linkBefore
	}
	c.shared.endTurn()
}

// write sends a write exactly once, after any reads that are needed to understand its reply.
func (c *call) write(ctx context.Context, req Request) error {
	// Only a read may be repeated to find the framing, and only a read shows whether the bus echoes.
	mustLearnEcho := c.shared.mode != TCP && c.shared.link.echo == echoUnknown
	if !c.shared.framingIsKnown() || mustLearnEcho {
		// The read's data is not needed, and an exception from the slave serves just as well.
		probe := c.chooseProbe(req, nil)
		_, err := c.read(ctx, nil, probe)
		if !slaveReplied(err) {
			return err
		}
		// What that read has left pending does not belong to the write.
		c.id = c.shared.newCallID()
	}

	if err := c.resync(ctx, req); err != nil {
		return err
	}

	result, err := c.exchange(ctx, req)

	// A gateway that has no path to the slave has not passed the write on.
	mayHaveReachedSlave := result.wasSent && !errors.Is(err, GatewayNoPath)
	if mayHaveReachedSlave && !slaveReplied(err) {
		return fmt.Errorf("%w: %w", ErrUnconfirmed, err)
	}
	return err
}

// slaveReplied reports whether the outcome of a request means that the slave itself replied, with
// data or with an exception.
func slaveReplied(err error) bool {
	if err == nil {
		return true
	}
	code, isException := errors.AsType[Exception](err)
	return isException && !code.FromGateway()
}
