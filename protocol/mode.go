package protocol

import (
	"fmt"
	"strings"
)

// Mode is a way of framing requests and replies.
type Mode uint8

// The framings. RTU and ASCII are the same on a serial port and on a socket.
const (
	Auto Mode = iota // Auto is RTU or TCP, while it is not known which.
	RTU
	ASCII
	TCP
)

var modeNames = [...]string{Auto: "auto", RTU: "RTU", ASCII: "ASCII", TCP: "TCP"}

// String returns "auto", "RTU", "ASCII" or "TCP".
func (m Mode) String() string {
	return modeNames[m]
}

// Option returns the mode as transmission_mode names it, on a serial port or on a socket.
func (m Mode) Option(serial bool) string {
	if !serial && (m == RTU || m == ASCII) {
		return m.String() + "overTCP"
	}
	return m.String()
}

// modeOption is what a value of transmission_mode means, and where it may be used.
type modeOption struct {
	mode      Mode
	forSerial bool
	forSocket bool
}

// modeOptions holds the values of transmission_mode, in lower case.
var modeOptions = map[string]modeOption{
	"auto":         {mode: Auto, forSerial: true, forSocket: true},
	"rtu":          {mode: RTU, forSerial: true},
	"ascii":        {mode: ASCII, forSerial: true},
	"tcp":          {mode: TCP, forSocket: true},
	"udp":          {mode: TCP, forSocket: true},
	"rtuovertcp":   {mode: RTU, forSocket: true},
	"rtuoverudp":   {mode: RTU, forSocket: true},
	"asciiovertcp": {mode: ASCII, forSocket: true},
	"asciioverudp": {mode: ASCII, forSocket: true},
}

func findModeOption(name string) (modeOption, bool) {
	option, ok := modeOptions[strings.ToLower(strings.TrimSpace(name))]
	return option, ok
}

// ParseMode reads any name that transmission_mode takes, in any letter case.
func ParseMode(name string) (Mode, error) {
	option, ok := findModeOption(name)
	if !ok {
		return Auto, fmt.Errorf("expected auto, RTU, ASCII, TCP, RTUoverTCP or ASCIIoverTCP, got %q", name)
	}
	return option.mode, nil
}

// parseModeFor is like [ParseMode], but takes only the names that suit the kind of controller. On a
// serial port, "auto" means RTU.
func parseModeFor(kind controllerKind, name string) (Mode, error) {
	option, ok := findModeOption(name)
	if kind != kindSerial {
		if !ok || !option.forSocket {
			return Auto, fmt.Errorf(`expected "auto", "TCP", "RTUoverTCP" or "ASCIIoverTCP" for a socket, got %q`, name)
		}
		return option.mode, nil
	}

	if !ok || !option.forSerial {
		return Auto, fmt.Errorf(`expected "auto", "RTU" or "ASCII" for a serial port, got %q`, name)
	}
	if option.mode == Auto {
		return RTU, nil
	}
	return option.mode, nil
}
