package protocol

import (
	"bytes"
)

// receiverSize holds two of the longest ASCII frames.
const receiverSize = 1040

// sampleSize is how many stray bytes an error shows.
const sampleSize = 24

// receiver finds replies in a stream of bytes by their length and checksum,
// never by silence. Its memory is fixed, whatever the peer sends.
type receiver struct {
	store   [receiverSize]byte
	pending []byte
	mode    Mode
	listening
}

// listening is what a receiver waits for in one exchange, and what else it has met.
type listening struct {
	transaction uint16
	slave       byte
	asked       requestKey
	echo        []byte // the request's frame, while an echo of it may still come

	echoed   bool
	stray    int    // bytes that were part of no frame
	damaged  bool   // the awaited reply came with a bad checksum
	arriving bool   // the awaited reply has begun
	sample   []byte // the first of the stray bytes
}

// space returns the buffer for the next read, and invalidates earlier frames.
func (r *receiver) space() []byte {
	if excess := len(r.pending) - receiverSize/2; excess > 0 {
		r.skip(excess, 0)
	}
	r.pending = r.store[:copy(r.store[:], r.pending)]
	return r.store[len(r.pending):]
}

// add takes in n bytes that were read into space.
func (r *receiver) add(n int) { r.pending = r.pending[:len(r.pending)+n] }

func (r *receiver) skip(stray, used int) {
	r.stray += stray
	r.sample = append(r.sample, r.pending[:min(stray, sampleSize-len(r.sample))]...)
	r.pending = r.pending[stray+used:]
}

// next returns the next valid frame, from any slave.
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

func (r *receiver) nextASCII() (Frame, bool) {
	for {
		line, n := cutASCII(r.pending)
		if n == 0 {
			r.arriving = r.awaitedASCII(r.pending[max(0, bytes.LastIndexByte(r.pending, ':')):])
			return Frame{}, false
		}
		if r.echo != nil && bytes.Equal(line, r.echo) {
			r.echo, r.echoed = nil, true
			r.skip(n-len(line), len(line))
			continue
		}
		if f, ok := parseASCII(line); ok {
			r.skip(n-len(line), len(line))
			return f, true
		}
		r.damaged = r.damaged || r.awaitedASCII(line)
		r.skip(n, 0)
	}
}

// awaitedASCII reports whether a line starts with the awaited slave's address, as a gateway's greeting does not.
func (r *receiver) awaitedASCII(line []byte) bool {
	return len(line) >= 3 && bytes.EqualFold(line[:3], appendHex([]byte{':'}, r.slave))
}

func (r *receiver) nextRTU() (Frame, bool) {
	r.arriving = false
	for i := 0; i < len(r.pending); i++ {
		rest := r.pending[i:]
		// The echo goes first: with one zero byte after it, it can be a valid reply.
		if r.echo != nil && bytes.HasPrefix(rest, r.echo) {
			r.skip(i, len(r.echo))
			r.echo, r.echoed, i = nil, true, -1
			continue
		}
		if bytes.HasPrefix(r.echo, rest) {
			break
		}
		length := rtuReplySize(rest)
		if f, ok := parseRTU(rest, length); ok {
			r.skip(i, length)
			return f, true
		}
		if length == 0 || !r.awaited(rest) {
			continue
		}
		// Look no further into a reply that is under way: its data may resemble a frame.
		if r.arriving = length > len(rest); r.arriving {
			break
		}
		r.damaged = true
	}
	return Frame{}, false
}

// awaited reports whether the first three bytes of buf are those of the awaited reply.
func (r *receiver) awaited(buf []byte) bool {
	if buf[0] != r.slave || Function(buf[1]&^exceptionBit) != r.asked.function {
		return false
	}
	return !Function(buf[1]).readsRange() || int(buf[2]) == r.asked.byteCount()
}

// rtuReplySize is the length of the reply that buf would start, or 0 if that is not known.
func rtuReplySize(buf []byte) int {
	if len(buf) < 3 {
		return 0
	}
	switch function := Function(buf[1]); {
	case function&exceptionBit != 0 || function == ReadStatus:
		return 5
	case function.readsRange() || function == ReportID:
		return 5 + int(buf[2])
	case function.writes():
		return 8
	}
	return 0
}
