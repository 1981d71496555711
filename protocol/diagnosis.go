package protocol

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
)

// evidence ranks what came in place of a reply, by how much it tells.
type evidence uint8

const (
	nothingCame evidence = iota
	noiseCame
	wrongFrame
)

// noReplyError is an [ErrTimeout] with its likely cause.
type noReplyError struct {
	evidence
	text string
}

func (e *noReplyError) Error() string { return e.text }
func (e *noReplyError) Unwrap() error { return ErrTimeout }

func noReply(e evidence, format string, args ...any) error {
	return &noReplyError{e, fmt.Sprintf(format, args...)}
}

func evidenceOf(err error) evidence {
	if e, ok := errors.AsType[*noReplyError](err); ok {
		return e.evidence
	}
	if errors.Is(err, ErrChecksum) {
		return wrongFrame
	}
	return nothingCame
}

const noReplyHint = "check the slave address, the baud rate and the A/B wires"

// diagnose says why no reply was found, and what the likely cause is.
func (x *exchange) diagnose() error {
	r, port := &x.in, x.client.bus.target.kind == kindSerial
	noise := r.stray + len(r.pending)
	sample := slices.Concat(r.sample, r.pending[:min(len(r.pending), sampleSize-len(r.sample))])
	switch other := r.otherFraming(); {
	case x.driverFault != "":
		return noReply(wrongFrame, "timeout: no valid reply, and %s", x.driverFault)
	case other != Auto:
		return noReply(wrongFrame, "a reply came in another framing than %s; set transmission_mode to %q", r.mode.Option(port), other.Option(port))
	case r.mode != TCP && !r.arriving && (r.damaged || noise == frameSize(r.mode, x.req.replyPDUSize()) && (r.mode == ASCII || !isText(sample))):
		return fmt.Errorf("%w; check the termination and shielding, and that no two devices share the address", ErrChecksum)
	case r.arriving:
		return noReply(noiseCame, "timeout: the reply broke off; check the wiring, or raise the timeout")
	case x.otherFrames > 0:
		return noReply(wrongFrame, "timeout: only replies to other requests came; raise the timeout, and check for a second master")
	case noise > 0 && r.mode == TCP && len(sample) > mbapHeaderSize && bytes.HasPrefix(sample, x.out[:2]):
		return noReply(wrongFrame, "the reply's Modbus TCP header is wrong: it has the protocol ID %d and the length %d before % X, where 0 and %d were expected",
			Words(sample)[1], Words(sample)[2], sample[mbapHeaderSize-1:], 1+x.req.replyPDUSize())
	case noise > 0 && !port && isText(sample):
		return noReply(noiseCame, "no reply, but the text %q came, such as a gateway's greeting or heartbeat; check the slave address, and that this is its Modbus port", sample)
	case noise > 0:
		return noReply(noiseCame, "timeout: %d bytes came that form no reply (% X); check the baud rate, parity and transmission mode", noise, sample)
	case r.echoed:
		return noReply(nothingCame, "timeout: only the adapter's echo of the request came back; %s", noReplyHint)
	}
	return noReply(nothingCame, "timeout: no reply; %s", noReplyHint)
}

func isText(data []byte) bool {
	return !bytes.ContainsFunc(data, func(r rune) bool { return r > '~' || r < ' ' && r != '\r' && r != '\n' && r != '\t' })
}

// otherFraming returns the framing in which the bytes that are left hold a frame, or Auto.
func (r *receiver) otherFraming() Mode {
	for _, mode := range []Mode{RTU, ASCII, TCP} {
		if mode != r.mode && len(r.pending) > 0 {
			if _, found := (&receiver{mode: mode, pending: r.pending}).next(); found {
				return mode
			}
		}
	}
	return Auto
}

// Garbled reports whether a request failed although something came, so that its error tells more than silence does.
func Garbled(err error) bool { return evidenceOf(err) != nothingCame }
