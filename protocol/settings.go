package protocol

import (
	"fmt"
	"slices"
	"time"

	"github.com/wattline/wattline/internal/shared/allow"
)

// settings are the checked options that all handles on a bus must agree on.
type settings struct {
	// mode is Auto if the framing has to be detected.
	mode   Mode
	format lineFormat
	// rs485 is nil unless the kernel's RS-485 mode is wanted.
	rs485 *RS485
	// allowed holds the networks that may dial in.
	allowed allow.List

	pauseAfterConnect    time.Duration
	pauseBetweenRequests time.Duration
}

// lineFormat is the speed and character format of a serial line.
type lineFormat struct {
	baud     int
	dataBits int
	stopBits int
	// parity is parityNone, parityEven or parityOdd.
	parity byte
}

// The parities are the letters that stand for them in a format such as 8N1.
const (
	parityNone = 'N'
	parityEven = 'E'
	parityOdd  = 'O'
)

// String returns the usual short form, such as "9600 8N1".
func (f lineFormat) String() string {
	return fmt.Sprintf("%d %d%c%d", f.baud, f.dataBits, f.parity, f.stopBits)
}

// merge combines the settings of a bus with those of a handle that joins it. What only one of them
// sets is taken over, and the longer pauses win. A conflict gives an [*OptionError].
func (s settings) merge(joining settings, busName string) (settings, error) {
	if err := s.checkConflicts(joining, busName); err != nil {
		return settings{}, err
	}

	if s.mode == Auto {
		s.mode = joining.mode
	}
	if s.rs485 == nil {
		s.rs485 = joining.rs485
	}
	s.pauseAfterConnect = max(s.pauseAfterConnect, joining.pauseAfterConnect)
	s.pauseBetweenRequests = max(s.pauseBetweenRequests, joining.pauseBetweenRequests)
	return s, nil
}

// checkConflicts returns an error for the first option on which s and joining disagree. The
// messages speak of config blocks, since each of those opens one handle.
func (s settings) checkConflicts(joining settings, busName string) error {
	if key := s.format.firstDifference(joining.format); key != "" {
		return conflictError(key, busName, joining.format, s.format)
	}

	bothSetRS485 := s.rs485 != nil && joining.rs485 != nil
	if bothSetRS485 && *s.rs485 != *joining.rs485 {
		return &OptionError{Key: "rs485", Problem: "another block on " + busName + " has other settings"}
	}

	if !slices.Equal(s.allowed, joining.allowed) {
		return &OptionError{Key: "allow_from", Problem: "another block on " + busName + " allows other addresses"}
	}

	bothSetMode := s.mode != Auto && joining.mode != Auto
	if bothSetMode && s.mode != joining.mode {
		return conflictError("transmission_mode", busName, joining.mode, s.mode)
	}
	return nil
}

// firstDifference returns the key of the first option in which two formats differ, or "".
func (f lineFormat) firstDifference(other lineFormat) string {
	switch {
	case f.baud != other.baud:
		return "baud_rate"
	case f.parity != other.parity:
		return "parity"
	case f.stopBits != other.stopBits:
		return "stop_bits"
	case f.dataBits != other.dataBits:
		return "data_bits"
	default:
		return ""
	}
}

func conflictError(key, busName string, here, elsewhere fmt.Stringer) error {
	problem := fmt.Sprintf("conflicting line settings on %s: %v here, but %v in another block",
		busName, here, elsewhere)
	return &OptionError{Key: key, Problem: problem}
}
