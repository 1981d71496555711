package protocol

import (
	"context"
	"errors"
	"slices"
	"strings"
)

// With transmission_mode "auto", a socket may carry Modbus TCP or RTU. The bus guesses one, tries
// the other if nothing answers, and keeps the one in which a reply comes.

// firstGuessRetries is the most retries in the guessed framing, before the other is tried.
const firstGuessRetries = 1

// guessMode returns the framing to try first. Port 1001 is customary for RTU over TCP.
func guessMode(target controller) Mode {
	if strings.HasSuffix(target.address, rtuOverTCPPortSuffix) {
		return RTU
	}
	return TCP
}

// detectedMode returns the framing that replies have shown, or Auto. The caller need not hold the
// bus's turn.
func (s *sharedBus) detectedMode() Mode {
	return Mode(s.detected.Load())
}

// framingIsKnown reports whether the options or a reply have settled the framing.
func (s *sharedBus) framingIsKnown() bool {
	return s.settings.mode != Auto || s.detectedMode() != Auto
}

// switchFraming changes between RTU and Modbus TCP. It has the next request use a new socket, since
// the peer may be stuck in the middle of what it took for a frame.
func (s *sharedBus) switchFraming() {
	s.hangUp()
	s.receiver.clear()

	// A peer that has hung up on the wrong framing is not at fault, so no reconnect is counted.
	if s.connState == connBroken {
		s.connState = connClosed
	}

	if s.mode == TCP {
		s.mode = RTU
	} else {
		s.mode = TCP
	}
}

// read does a read with its retries, and appends the data to dst. It detects the framing first, if
// that is not known.
func (c *call) read(ctx context.Context, dst []byte, req Request) ([]byte, error) {
	if c.shared.framingIsKnown() {
		return c.readWithRetries(ctx, dst, req, c.client.Retries)
	}

	// Slave 0 is tried in Modbus TCP only, because in RTU the request would be a broadcast.
	if c.client.slave == broadcastAddress {
		if c.shared.mode != TCP {
			c.shared.switchFraming()
		}
		return c.readWithRetries(ctx, dst, req, c.client.Retries)
	}

	return c.readAndDetectFraming(ctx, dst, req)
}

// readAndDetectFraming tries a read in the guessed framing, and then in the other one.
func (c *call) readAndDetectFraming(ctx context.Context, dst []byte, req Request) ([]byte, error) {
	// Save what readInOtherFraming has to restore if the guess turns out wrong.
	before := beforeGuess{
		stats:   c.client.stats,
		pending: slices.Clone(c.slave.outstanding.pending),
	}

	// The guess may be wrong, so it does not get all the retries at first.
	guessRetries := min(c.client.Retries, firstGuessRetries)
	data, guessErr := c.readWithRetries(ctx, dst, req, guessRetries)
	if guessErr == nil || ctx.Err() != nil || errors.Is(guessErr, ErrConnect) {
		return data, guessErr
	}

	// If a reply came, the guess was right although the read failed. It gets its remaining attempts.
	if c.shared.framingIsKnown() {
		attemptsLeft := c.client.Retries - firstGuessRetries
		if attemptsLeft <= 0 || classifyFailure(guessErr).isFinal() {
			return nil, guessErr
		}
		retriesLeft := attemptsLeft - 1 // readWithRetries does not count its first attempt as a retry.
		return c.readWithRetries(ctx, dst, req, retriesLeft)
	}

	data, otherErr := c.readInOtherFraming(ctx, dst, req, before)
	if otherErr == nil || ctx.Err() != nil || c.shared.framingIsKnown() {
		return data, otherErr
	}

	// Neither framing got a reply, so report the error that tells more.
	if evidenceOf(guessErr) > evidenceOf(otherErr) {
		return nil, guessErr
	}
	return nil, otherErr
}

// beforeGuess holds what is needed to undo the effects of a read in the wrong framing.
type beforeGuess struct {
	stats Stats
	// pending is a copy of the slave's pending requests.
	pending []pendingRequest
}

// readInOtherFraming switches the framing after the guessed one has got no reply, and reads again.
// The framing stays switched, even if this read fails too.
func (c *call) readInOtherFraming(ctx context.Context, dst []byte, req Request, before beforeGuess) ([]byte, error) {
	// A wrong guess is no fault of the slave's, so its requests are counted but not its errors.
	requests := c.client.stats.Requests
	c.client.stats = before.stats
	c.client.stats.Requests = requests

	// The slave has not understood the requests in the guessed framing, so they are not pending.
	outstanding := &c.slave.outstanding
	pendingAfterGuess := outstanding.pending
	outstanding.pending = before.pending

	c.shared.switchFraming()
	data, err := c.readWithRetries(ctx, dst, req, c.client.Retries)

	// If this framing gets no reply either, the guess may have been right after all.
	if err != nil && !c.shared.framingIsKnown() {
		outstanding.pending = pendingInEitherFraming(pendingAfterGuess, outstanding.pending)
	}
	return data, err
}

// pendingInEitherFraming joins the lists of pending requests that two framings have left. The slave
// has understood only one of the framings. So an entry that both lists have in the same place gets
// the higher count, and the other entries of the second list follow those of the first.
func pendingInEitherFraming(first, second []pendingRequest) []pendingRequest {
	for i, request := range second {
		isInBoth := i < len(first) && first[i].key == request.key
		if !isInBoth {
			return append(first, second[i:]...)
		}
		first[i].count = max(first[i].count, request.count)
		first[i].sentAt = later(first[i].sentAt, request.sentAt)
	}
	return first
}
