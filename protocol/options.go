package protocol

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/shared/allow"
)

// Options describe a connection. The names are those of Telegraf's
// inputs.modbus. Start from [DefaultOptions]: the zero value is not valid.
type Options struct {
	// Controller is a serial port (/dev/ttyUSB0, file:///dev/ttyUSB0, COM3), tcp://host:port,
	// udp://host:port, or listen://:port for a device that dials in.
	Controller string `toml:"controller"`
	// TransmissionMode is "auto" or the name of a [Mode], in any letter case.
	TransmissionMode string `toml:"transmission_mode"`
	// BaudRate to StopBits describe the serial line. On tcp they describe the
	// line behind the gateway, and serve only to work out wire time.
	BaudRate int    `toml:"baud_rate"`
	DataBits int    `toml:"data_bits"`
	Parity   string `toml:"parity"`
	StopBits int    `toml:"stop_bits"`
	// Timeout is the slave's time to answer. Wire time is added to it.
	Timeout Duration `toml:"timeout"`
	// Retries is how often a failed read is repeated. Writes never are.
	Retries     int         `toml:"retries"`
	Workarounds Workarounds `toml:"workarounds"`
	// AllowFrom are the addresses and networks that may dial in.
	AllowFrom []string `toml:"allow_from"`
	// RS485 may be nil.
	RS485 *RS485 `toml:"rs485"`

	// Dial, if set, opens the socket of a tcp or udp controller, for instance through a tunnel.
	Dial func(ctx context.Context, address string) (net.Conn, error) `toml:"-"`
}

// Workarounds are settings for devices that need more than the standard asks.
// Of several handles on one bus, the longest pauses hold for all.
type Workarounds struct {
	PauseAfterConnect          Duration `toml:"pause_after_connect"`
	PauseBetweenRequests       Duration `toml:"pause_between_requests"`
	CloseConnectionAfterGather bool     `toml:"close_connection_after_gather"`
	// MaxRegistersPerRequest caps the length of a read; 0 leaves it to the device's limit.
	MaxRegistersPerRequest int `toml:"max_registers_per_request"`
	// MaxGap is the longest run of unlisted registers that one read may span.
	MaxGap int `toml:"max_gap"`
}

// DefaultOptions returns the defaults. Only Controller is left to set.
func DefaultOptions() Options {
	return Options{
		TransmissionMode: "auto",
		BaudRate:         9600,
		DataBits:         8,
		Parity:           "N",
		StopBits:         1,
		Timeout:          Duration(time.Second),
		Retries:          1,
	}
}

// OptionError reports an option that cannot be used.
type OptionError struct {
	// Key is the option's path in a config file, such as "workarounds.max_gap" or "meter[2].name".
	Key     string
	Problem string
}

func (e *OptionError) Error() string {
	return e.Key[strings.LastIndexByte(e.Key, '.')+1:] + ": " + e.Problem
}

// Mode is a way of framing requests and replies.
type Mode uint8

// The framings. RTU and ASCII are the same on a serial port and on a socket.
const (
	Auto Mode = iota // RTU or TCP, not known yet
	RTU
	ASCII
	TCP
)

func (m Mode) String() string { return [...]string{"auto", "RTU", "ASCII", "TCP"}[m] }

// Option returns the mode as transmission_mode names it, on a serial port or on a socket.
func (m Mode) Option(serial bool) string {
	if !serial && (m == RTU || m == ASCII) {
		return m.String() + "overTCP"
	}
	return m.String()
}

// settings are the checked options that every handle on a line must agree on.
type settings struct {
	mode    Mode
	format  lineFormat
	rs485   *RS485
	allowed allow.List

	pauseAfterConnect    time.Duration
	pauseBetweenRequests time.Duration
}

// lineFormat is the speed and character format of a serial line.
type lineFormat struct {
	baud, dataBits, stopBits int
	parity                   byte // 'N', 'E' or 'O'
}

func (f lineFormat) String() string {
	return fmt.Sprintf("%d %d%c%d", f.baud, f.dataBits, f.parity, f.stopBits)
}

func (o *Options) check() (controller, settings, error) {
	target, err := parseController(o.Controller)
	if err != nil {
		return controller{}, settings{}, &OptionError{"controller", err.Error()}
	}
	mode, err := parseMode(o.TransmissionMode, target.kind)
	if err != nil {
		return controller{}, settings{}, &OptionError{"transmission_mode", err.Error()}
	}
	parity := strings.ToUpper(strings.TrimSpace(o.Parity))
	if !slices.Contains([]string{"N", "E", "O", "NONE", "EVEN", "ODD"}, parity) {
		return controller{}, settings{}, &OptionError{"parity", fmt.Sprintf(`expected "N", "E" or "O", got %q`, o.Parity)}
	}
	w := &o.Workarounds
	const minute = Duration(time.Minute)
	for _, err := range []error{
		o.RS485.check(target),
		inRange("baud_rate", o.BaudRate, 300, 4_000_000),
		inRange("data_bits", o.DataBits, 7, 8),
		inRange("stop_bits", o.StopBits, 1, 2),
		inRange("timeout", o.Timeout, Duration(time.Millisecond), 5*minute),
		inRange("retries", o.Retries, 0, 10),
		inRange("workarounds.pause_after_connect", w.PauseAfterConnect, 0, minute),
		inRange("workarounds.pause_between_requests", w.PauseBetweenRequests, 0, minute),
		inRange("workarounds.max_registers_per_request", w.MaxRegistersPerRequest, 0, MaxRegisters),
		inRange("workarounds.max_gap", w.MaxGap, 0, MaxRegisters),
	} {
		if err != nil {
			return controller{}, settings{}, err
		}
	}
	if o.DataBits == 7 && mode != ASCII {
		return controller{}, settings{}, &OptionError{"data_bits", "7 bits can carry ASCII only; set transmission_mode to match"}
	}
	allowed, err := allow.Parse(o.AllowFrom)
	switch {
	case err != nil:
		return controller{}, settings{}, &OptionError{"allow_from", err.Error()}
	case target.kind != kindListen:
		allowed = nil
	case allowed == nil:
		return controller{}, settings{}, &OptionError{"allow_from", `listen:// needs the device's address, such as ["192.0.2.5"], or anybody could send readings`}
	}
	return target, settings{
		rs485:                o.RS485,
		allowed:              allowed,
		mode:                 mode,
		format:               lineFormat{o.BaudRate, o.DataBits, o.StopBits, parity[0]},
		pauseAfterConnect:    time.Duration(w.PauseAfterConnect),
		pauseBetweenRequests: time.Duration(w.PauseBetweenRequests),
	}, nil
}

func inRange[T int | Duration](key string, value, low, high T) error {
	if value < low || value > high {
		return &OptionError{key, fmt.Sprintf("expected %v to %v, got %v", low, high, value)}
	}
	return nil
}

// ParseMode reads any name that transmission_mode takes, in any letter case.
func ParseMode(name string) (Mode, error) {
	mode, ok := map[string]Mode{
		"auto": Auto, "tcp": TCP, "udp": TCP, "rtu": RTU, "rtuovertcp": RTU, "rtuoverudp": RTU, "ascii": ASCII, "asciiovertcp": ASCII, "asciioverudp": ASCII,
	}[strings.ToLower(strings.TrimSpace(name))]
	if !ok {
		return Auto, fmt.Errorf("expected auto, RTU, ASCII, TCP, RTUoverTCP or ASCIIoverTCP, got %q", name)
	}
	return mode, nil
}

func parseMode(name string, kind controllerKind) (Mode, error) {
	mode, err := ParseMode(name)
	forSockets := strings.HasSuffix(strings.ToLower(strings.TrimSpace(name)), "p")
	switch {
	case kind == kindSerial && (err != nil || forSockets):
		return Auto, fmt.Errorf(`expected "auto", "RTU" or "ASCII" for a serial port, got %q`, name)
	case kind == kindSerial:
		return cmp.Or(mode, RTU), nil
	case err != nil || mode != Auto && !forSockets:
		return Auto, fmt.Errorf(`expected "auto", "TCP", "RTUoverTCP" or "ASCIIoverTCP" for a socket, got %q`, name)
	}
	return mode, nil
}

// merge combines the settings of two handles on one line.
func (s settings) merge(other settings, bus string) (settings, error) {
	conflict := func(key string, first, second fmt.Stringer) error {
		return &OptionError{key, fmt.Sprintf("conflicting line settings on %s: %v here, but %v in another block", bus, second, first)}
	}
	switch a, b := s.format, other.format; {
	case a.baud != b.baud:
		return s, conflict("baud_rate", a, b)
	case a.parity != b.parity:
		return s, conflict("parity", a, b)
	case a.stopBits != b.stopBits:
		return s, conflict("stop_bits", a, b)
	case a.dataBits != b.dataBits:
		return s, conflict("data_bits", a, b)
	case s.rs485 != nil && other.rs485 != nil && *s.rs485 != *other.rs485:
		return s, &OptionError{"rs485", "another block on " + bus + " has other settings"}
	case !slices.Equal(s.allowed, other.allowed):
		return s, &OptionError{"allow_from", "another block on " + bus + " allows other addresses"}
	case s.mode == Auto:
		s.mode = other.mode
	case other.mode != Auto && other.mode != s.mode:
		return s, conflict("transmission_mode", s.mode, other.mode)
	}
	s.rs485 = cmp.Or(s.rs485, other.rs485)
	s.pauseAfterConnect = max(s.pauseAfterConnect, other.pauseAfterConnect)
	s.pauseBetweenRequests = max(s.pauseBetweenRequests, other.pauseBetweenRequests)
	return s, nil
}
