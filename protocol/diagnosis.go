package protocol

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
)

// evidence ranks what came in place of a reply, by how much it tells about the fault.
type evidence uint8

const (
	evidenceNone evidence = iota
	evidenceNoise
	evidenceWrongFrame
)

// noReplyError is an [ErrTimeout] whose text names its likely cause.
type noReplyError struct {
	evidence evidence
	text     string
}

func (e *noReplyError) Error() string { return e.text }
func (e *noReplyError) Unwrap() error { return ErrTimeout }

func noReplyErrorf(rank evidence, format string, args ...any) error {
	return &noReplyError{evidence: rank, text: fmt.Sprintf(format, args...)}
}

// evidenceOf ranks the error of a request by how much it tells about the fault. Silence ranks lowest,
// as does any error that is not about a reply. Then comes noise, and then a wrong or damaged frame.
func evidenceOf(err error) evidence {
	if noReply, ok := errors.AsType[*noReplyError](err); ok {
		return noReply.evidence
	}
	if errors.Is(err, ErrChecksum) {
		return evidenceWrongFrame
	}
	return evidenceNone
}

// Garbled reports whether a request failed although something came, so that its error tells more
// than silence does.
func Garbled(err error) bool {
	return evidenceOf(err) != evidenceNone
}

// diagnosisFacts is what diagnose needs to know besides what the receiver holds.
type diagnosisFacts struct {
	isSerial bool
	isUDP    bool
	// driverFault says how the serial port's settings differ from the wanted ones, if they do.
	driverFault string
	// replyPDUSize is the size of the PDU that was expected.
	replyPDUSize int
	// otherFrames counts the valid frames that came, none of which was the reply.
	otherFrames int
	// slaveWasHeard is set if the slave has sent a valid frame before. The settings of the serial line
	// were right then, so they are not the likely cause.
	slaveWasHeard bool
}

// silenceHint returns the advice for a request after which nothing came.
func (f diagnosisFacts) silenceHint() string {
	const lineHint = "check the slave address, the baud rate and the A/B wires"

	switch {
	case f.slaveWasHeard:
		return "the device has answered before, so check its supply, and that its wires and settings are unchanged"
	case f.isUDP:
		return lineHint + ", and that the gateway replies to the port that a request comes from, not to a fixed port"
	default:
		return lineHint
	}
}

// noiseHint returns the advice for bytes that form no frame.
func (f diagnosisFacts) noiseHint() string {
	if f.slaveWasHeard {
		return "other replies of this device were sound, so check the termination and shielding"
	}
	return "check the baud rate, parity and transmission mode"
}

// diagnose returns the error of an exchange that has timed out. The error says what came in place
// of the reply, and what the likely cause is. The most telling signs are tested first. It does no
// I/O, and leaves the receiver as it is.
func diagnose(r *receiver, facts diagnosisFacts) error {
	if facts.driverFault != "" {
		return noReplyErrorf(evidenceWrongFrame, "timeout: no valid reply, and %s", facts.driverFault)
	}

	// The start of a reply can look like a frame of Modbus TCP, which has no checksum.
	other, isOtherFraming := r.findOtherFraming()
	mayBeCutShort := r.seen.partialReply && facts.slaveWasHeard
	isUnlikely := other == TCP && (facts.isSerial || mayBeCutShort)
	if isOtherFraming && !isUnlikely {
		return noReplyErrorf(evidenceWrongFrame, "a reply came in another framing than %s; set transmission_mode to %q",
			r.mode.Option(facts.isSerial), other.Option(facts.isSerial))
	}

	noise := r.noise()
	if code := noise.damagedException(r.mode, r.awaited.slave); code != noException {
		return fmt.Errorf("%w in a reply that reads as %s; if other replies are sound, "+
			"the device or its gateway gets the checksum of its exceptions wrong", ErrChecksum, code.Error())
	}
	if r.seen.partialReply {
		return noReplyErrorf(evidenceNoise, "timeout: the reply broke off; check the wiring, or raise the timeout")
	}
	if r.seen.damagedReply || noise.looksLikeDamagedReply(r.mode, facts.replyPDUSize) {
		return fmt.Errorf("%w; check the termination and shielding, and that no two devices share the address",
			ErrChecksum)
	}
	if facts.otherFrames > 0 {
		return noReplyErrorf(evidenceWrongFrame,
			"timeout: only replies to other requests came; raise the timeout, and check for a second master")
	}
	if noise.size > 0 {
		return diagnoseNoise(noise, r, facts)
	}
	if r.seen.sawEcho {
		return noReplyErrorf(evidenceNone, "timeout: only the adapter's echo of the request came back; %s",
			facts.silenceHint())
	}
	return noReplyErrorf(evidenceNone, "timeout: no reply; %s", facts.silenceHint())
}

// diagnoseNoise returns the error of an exchange in which bytes came that form no frame.
func diagnoseNoise(noise noise, r *receiver, facts diagnosisFacts) error {
	// Bytes that start with the right transaction ID are the reply, with a header that is invalid.
	if r.mode == TCP && len(noise.sample) > mbapHeaderSize {
		header := parseMBAPHeader(noise.sample)
		if header.transaction == r.awaited.transaction {
			return noReplyErrorf(evidenceWrongFrame,
				"the reply's Modbus TCP header is wrong: it has the protocol ID %d and the length %d before % X, "+
					"where 0 and %d were expected",
				header.protocol, header.length, noise.sample[mbapUnitOffset:], slaveSize+facts.replyPDUSize)
		}
	}

	if !facts.isSerial && isText(noise.sample) {
		return noReplyErrorf(evidenceNoise,
			"no reply, but the text %q came, such as a gateway's greeting or heartbeat; "+
				"check the slave address, and that this is its Modbus port",
			noise.sample)
	}
	return noReplyErrorf(evidenceNoise,
		"timeout: %d bytes came that form no reply (% X); %s",
		noise.size, noise.sample, facts.noiseHint())
}

// noise is all the bytes of an exchange that were part of no frame.
type noise struct {
	size int
	// sample holds the first of those bytes, at most sampleSize.
	sample []byte
}

// noise returns the stray bytes together with those that are still unparsed.
func (r *receiver) noise() noise {
	room := sampleSize - len(r.seen.straySample)
	unparsedSample := r.unparsed[:min(len(r.unparsed), room)]
	return noise{
		size:   r.seen.strayBytes + len(r.unparsed),
		sample: slices.Concat(r.seen.straySample, unparsedSample),
	}
}

// looksLikeDamagedReply reports whether the noise has just the size of the awaited reply. It is then
// taken for that reply, damaged in the first bytes by which the receiver would have known it.
func (n noise) looksLikeDamagedReply(mode Mode, replyPDUSize int) bool {
	// Modbus TCP has no checksum that could be bad.
	if mode == TCP || n.size != frameSize(mode, replyPDUSize) {
		return false
	}
	// In RTU, text is more likely a gateway's greeting.
	return mode == ASCII || !isText(n.sample)
}

// damagedException returns the code of an exception from the slave, if the noise is one that lacks
// only the right checksum. Otherwise it returns noException. The code is only named in a message,
// and is never acted on.
func (n noise) damagedException(mode Mode, slave byte) Exception {
	// Modbus TCP has no checksum that could be bad.
	if mode == TCP || n.size > frameSize(mode, exceptionPDUSize) {
		return noException
	}

	body := n.sample
	if mode == ASCII {
		// The digits are decoded as far as they go, and the line end stops that with an error.
		body, _ = hex.AppendDecode(nil, bytes.TrimPrefix(body, []byte{asciiStart}))
	}

	const bodySize = slaveSize + exceptionPDUSize
	if len(body) < bodySize || body[bodySlaveOffset] != slave {
		return noException
	}
	return exceptionIn(body[slaveSize:bodySize])
}

// isText reports whether data holds only printable ASCII characters, tabs and line ends.
func isText(data []byte) bool {
	for _, b := range data {
		isPrintable := b >= ' ' && b <= '~'
		isSpacing := b == '\r' || b == '\n' || b == '\t'
		if !isPrintable && !isSpacing {
			return false
		}
	}
	return true
}

// findOtherFraming looks for a framing, other than its own, in which the receiver's unparsed bytes
// hold a frame.
func (r *receiver) findOtherFraming() (mode Mode, found bool) {
	if len(r.unparsed) == 0 {
		return Auto, false
	}
	for _, mode := range []Mode{RTU, ASCII, TCP} {
		if mode == r.mode {
			continue
		}
		// A receiver of its own leaves r as it is.
		trial := receiver{mode: mode, unparsed: r.unparsed}
		if _, found := trial.next(); found {
			return mode, true
		}
	}
	return Auto, false
}
