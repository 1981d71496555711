package protocol

import "time"

// Timing works out how long frames occupy a serial line.
type Timing struct {
	Mode Mode
	// Character is the time of one character with its start, parity and stop bits.
	Character time.Duration
	// Pause is the least time between transactions that the options ask for.
	Pause time.Duration
}

// timing returns the timing of a serial line that has these settings and the given framing.
func (s settings) timing(mode Mode) Timing {
	return Timing{
		Mode:      mode,
		Character: s.format.characterTime(),
		Pause:     s.pauseBetweenRequests,
	}
}

// characterTime returns the time of one character, rounded up to a nanosecond.
func (f lineFormat) characterTime() time.Duration {
	const startBits = 1
	bits := startBits + f.dataBits + f.stopBits
	if f.parity != parityNone {
		bits++
	}

	// Adding baud - 1 makes the division round up.
	baud := time.Duration(f.baud)
	return (time.Duration(bits)*time.Second + baud - 1) / baud
}

// Frame returns the wire time of a frame whose PDU has n bytes. Modbus TCP is
// counted as the RTU that a gateway sends on its serial side.
func (t Timing) Frame(n int) time.Duration {
	if t.Mode == ASCII {
		return time.Duration(frameSize(ASCII, n)) * t.Character
	}
	return time.Duration(frameSize(RTU, n)) * t.Character
}

// Silence returns the time of the 3.5 characters that separate frames, rounded up.
func (t Timing) Silence() time.Duration {
	const halfCharacters = 7
	return (t.Character*halfCharacters + 1) / 2
}

// Transaction returns the time for which one request occupies the serial line. That covers both
// frames, the slave's latency, and the longest of the silence, the pause and the slave's own gap.
func (t Timing) Transaction(req Request, latency, gap time.Duration) time.Duration {
	return t.wireTime(req) + latency + max(t.Silence(), t.Pause, gap)
}

// wireTime returns the time that a request and its normal reply spend on the wire.
func (t Timing) wireTime(req Request) time.Duration {
	return t.Frame(req.pduSize()) + t.Frame(req.replyPDUSize())
}

// later returns the later of two times.
func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// earlier returns the earlier of two times.
func earlier(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}
