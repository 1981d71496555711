package protocol

import "time"

// Timing works out how long frames occupy a line.
type Timing struct {
	Mode Mode
	// Character is the time of one character with its start, parity and stop bits.
	Character time.Duration
	// Pause is the least time between transactions that the options ask for.
	Pause time.Duration
}

func (s settings) timing(mode Mode) Timing {
	bits := 1 + s.format.dataBits + s.format.stopBits
	if s.format.parity != 'N' {
		bits++
	}
	baud := time.Duration(s.format.baud)
	return Timing{mode, (time.Duration(bits)*time.Second + baud - 1) / baud, s.pauseBetweenRequests}
}

// Frame returns the wire time of a frame whose PDU has n bytes. Modbus TCP is
// counted as the RTU that a gateway sends on its serial side.
func (t Timing) Frame(n int) time.Duration {
	if t.Mode == ASCII {
		return time.Duration(frameSize(ASCII, n)) * t.Character
	}
	return time.Duration(frameSize(RTU, n)) * t.Character
}

// Silence returns the 3.5 characters that separate frames.
func (t Timing) Silence() time.Duration { return (t.Character*7 + 1) / 2 }

// Transaction returns the time that one request takes from the line: both
// frames, the slave's latency, and the silence, pause or slave's own gap after it.
func (t Timing) Transaction(req Request, latency, gap time.Duration) time.Duration {
	return t.frames(req) + latency + max(t.Silence(), t.Pause, gap)
}

func (t Timing) frames(req Request) time.Duration {
	return t.Frame(req.length()) + t.Frame(req.replyPDUSize())
}
