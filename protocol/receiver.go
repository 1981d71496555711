package protocol

import (
	"bytes"
	"encoding/binary"
)

const (
	// receiverSize is the size of the receive buffer in bytes. It holds two of the longest ASCII
	// frames, which have 513 bytes each.
	receiverSize = 1040
	// sampleSize is how many stray bytes an error message shows.
	sampleSize = 24
)

// receiver finds replies in a stream of bytes by their length and checksum, never by silence. Its
// memory is fixed, whatever the peer sends.
//
// To use it, read into the slice from space, call add, and then call next until it reports false.
type receiver struct {
	buffer [receiverSize]byte
	// unparsed is the part of the buffer that has been neither returned as a frame nor discarded.
	unparsed []byte

	mode    Mode
	awaited awaitedReply
	// expectedEcho is the frame of the request, for as long as an echo of it may still come.
	expectedEcho []byte
	seen         observations
}

// observations are what a receiver has met besides valid frames since it was last reset.
type observations struct {
	// sawEcho is set once the request itself has come back.
	sawEcho bool
	// damagedReply is set once the awaited reply has come with a bad checksum.
	damagedReply bool
	// partialReply is set while the awaited reply has begun and not ended.
	partialReply bool
	// strayBytes counts the bytes that were part of no frame, and straySample holds the first ones.
	strayBytes  int
	straySample []byte
}

// reset sets the reply to wait for, and forgets the echo and the observations. It keeps the
// unparsed bytes.
func (r *receiver) reset(mode Mode, awaited awaitedReply) {
	r.mode = mode
	r.awaited = awaited
	r.expectedEcho = nil
	r.seen = observations{}
}

// space returns the free part of the buffer, for the next read. It overwrites the frames that next
// has returned so far.
func (r *receiver) space() []byte {
	// Half the buffer holds any frame, so older bytes cannot be the start of one that is arriving.
	excess := len(r.unparsed) - receiverSize/2
	if excess > 0 {
		r.discardStray(excess)
	}

	kept := copy(r.buffer[:], r.unparsed)
	r.unparsed = r.buffer[:kept]
	return r.buffer[kept:]
}

// add takes in n bytes that were read into the slice from space.
func (r *receiver) add(n int) {
	r.unparsed = r.unparsed[:len(r.unparsed)+n]
}

// clear drops the unparsed bytes without counting them as stray.
func (r *receiver) clear() {
	r.unparsed = nil
}

// discardStray drops the first n unparsed bytes, and counts them as stray. It keeps as many of them
// for the error message as the sample has room for.
func (r *receiver) discardStray(n int) {
	sampled := min(n, sampleSize-len(r.seen.straySample))
	r.seen.straySample = append(r.seen.straySample, r.unparsed[:sampled]...)
	r.seen.strayBytes += n
	r.unparsed = r.unparsed[n:]
}

// consume drops a frame of the given size at offset, and the stray bytes before it.
func (r *receiver) consume(offset, size int) {
	r.discardStray(offset)
	r.unparsed = r.unparsed[size:]
}

// consumeEcho drops the echo at offset, and the stray bytes before it. A request echoes only once.
func (r *receiver) consumeEcho(offset int) {
	r.consume(offset, len(r.expectedEcho))
	r.expectedEcho = nil
	r.seen.sawEcho = true
}

// startsWithEcho reports whether buf starts with the whole echo of the request.
func (r *receiver) startsWithEcho(buf []byte) bool {
	return r.expectedEcho != nil && bytes.HasPrefix(buf, r.expectedEcho)
}

// mayBecomeEcho reports whether buf, which is not empty, could be an echo that is still arriving.
func (r *receiver) mayBecomeEcho(buf []byte) bool {
	return bytes.HasPrefix(r.expectedEcho, buf)
}

// next returns the next valid frame, from any slave. It reports false if more bytes are needed.
func (r *receiver) next() (Frame, bool) {
	switch r.mode {
	case TCP:
		return r.nextTCP()
	case ASCII:
		return r.nextASCII()
	default:
		return r.nextRTU()
	}
}

// nextASCII passes over lines until one holds a valid frame.
func (r *receiver) nextASCII() (Frame, bool) {
	for {
		candidate, lineSize := cutASCII(r.unparsed)
		if lineSize == 0 {
			// No line has ended yet. The awaited reply may have begun, at the last colon.
			lastColon := bytes.LastIndexByte(r.unparsed, asciiStart)
			r.seen.partialReply = lastColon >= 0 && r.awaited.startsASCII(r.unparsed[lastColon:])
			return Frame{}, false
		}
		offset := lineSize - len(candidate)

		if r.expectedEcho != nil && bytes.Equal(candidate, r.expectedEcho) {
			r.consumeEcho(offset)
			continue
		}
		if frame, ok := parseASCII(candidate); ok {
			r.consume(offset, len(candidate))
			return frame, true
		}

		if r.awaited.startsASCII(candidate) {
			r.seen.damagedReply = true
		}
		r.discardStray(lineSize)
	}
}

// nextRTU returns the next valid RTU frame. It tries each offset of the unparsed bytes as the start
// of one, and notes in r.seen whether the awaited reply is incomplete or damaged.
func (r *receiver) nextRTU() (Frame, bool) {
	r.seen.partialReply = false
	for offset := range r.unparsed {
		rest := r.unparsed[offset:]

		// Look for the echo first: with one zero byte after it, it can be a valid reply.
		if r.startsWithEcho(rest) {
			r.consumeEcho(offset)
			return r.nextRTU()
		}
		if r.mayBecomeEcho(rest) {
			break // Only more bytes can tell.
		}

		size := rtuReplySize(rest)
		if frame, ok := parseRTU(rest, size); ok {
			r.consume(offset, size)
			return frame, true
		}
		if size == 0 || !r.awaited.starts(rest) {
			continue
		}

		// Look no further into a reply that is under way, since its data may resemble a frame.
		if size > len(rest) {
			r.seen.partialReply = true
			break
		}

		// The awaited reply is here in full, so parseRTU has refused it for its checksum.
		r.seen.damagedReply = true
	}
	return Frame{}, false
}

// nextTCP returns the next Modbus TCP frame. It tries each offset of the unparsed bytes as the start
// of one, so that it gets past a gateway's greeting or heartbeat.
func (r *receiver) nextTCP() (Frame, bool) {
	r.seen.partialReply = false
	for offset := range r.unparsed {
		rest := r.unparsed[offset:]
		if r.startsWithEcho(rest) {
			r.consumeEcho(offset)
			return r.nextTCP()
		}

		shortestReplySize := frameSize(TCP, exceptionPDUSize)
		needsMoreBytes := len(rest) < shortestReplySize || r.mayBecomeEcho(rest)
		if needsMoreBytes {
			// After stray bytes, it takes the whole transaction ID and protocol ID to make the start of
			// the awaited reply likely.
			isEnoughToJudge := offset == 0 || len(rest) >= mbapIDsSize
			if isEnoughToJudge && r.awaited.agreesWithIDs(rest) {
				r.seen.partialReply = true
				break
			}
			continue
		}

		size := r.awaited.tcpReplySize(rest)
		if size == 0 {
			continue
		}
		if size > len(rest) {
			r.seen.partialReply = true
			break
		}

		r.consume(offset, size)
		return Frame{
			Transaction: binary.BigEndian.Uint16(rest),
			Slave:       rest[mbapUnitOffset],
			PDU:         rest[mbapHeaderSize:size],
		}, true
	}
	return Frame{}, false
}
