package protocol

import (
	"context"
	"errors"
	"fmt"
	"net"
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
	// BaudRate, DataBits, Parity and StopBits describe the serial line. On a socket they describe
	// the serial line behind the gateway, and serve only to work out wire time.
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
	// RS485, unless it is nil, switches on the kernel's RS-485 mode of a serial port.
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
	// MaxGap is the longest run of unlisted registers that one read may span. It counts registers,
	// unlike [Client.Gap], which is a time.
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
	Key string
	// Problem says what is wrong with the option.
	Problem string
}

// Error names the option by the last part of its key.
func (e *OptionError) Error() string {
	lastDot := strings.LastIndexByte(e.Key, '.')
	name := e.Key[lastDot+1:] // Without a dot, lastDot is -1, and the name is the whole key.
	return name + ": " + e.Problem
}

// parseSettings checks all options but Controller, which the caller has parsed into target. It
// returns those that the handles on a bus must agree on, or an [*OptionError] for the first fault.
func (o *Options) parseSettings(target controller) (settings, error) {
	mode, err := parseModeFor(target.kind, o.TransmissionMode)
	if err != nil {
		return settings{}, &OptionError{Key: "transmission_mode", Problem: err.Error()}
	}
	parity, err := parseParity(o.Parity)
	if err != nil {
		return settings{}, &OptionError{Key: "parity", Problem: err.Error()}
	}
	if err := o.RS485.check(target); err != nil {
		return settings{}, err
	}
	if err := o.checkRanges(); err != nil {
		return settings{}, err
	}
	if o.DataBits == 7 && mode != ASCII {
		return settings{}, &OptionError{
			Key:     "data_bits",
			Problem: "7 bits can carry ASCII only; set transmission_mode to match",
		}
	}
	allowed, err := parseAllowFrom(target.kind, o.AllowFrom)
	if err != nil {
		return settings{}, &OptionError{Key: "allow_from", Problem: err.Error()}
	}

	return settings{
		mode:                 mode,
		format:               lineFormat{baud: o.BaudRate, dataBits: o.DataBits, stopBits: o.StopBits, parity: parity},
		rs485:                o.RS485,
		allowed:              allowed,
		pauseAfterConnect:    time.Duration(o.Workarounds.PauseAfterConnect),
		pauseBetweenRequests: time.Duration(o.Workarounds.PauseBetweenRequests),
	}, nil
}

// checkRanges returns an error for the first number or duration that is out of its range.
func (o *Options) checkRanges() error {
	const minute = Duration(time.Minute)
	workarounds := &o.Workarounds

	return firstError(
		checkOptionRange("baud_rate", o.BaudRate, 300, 4_000_000),
		checkOptionRange("data_bits", o.DataBits, 7, 8),
		checkOptionRange("stop_bits", o.StopBits, 1, 2),
		checkOptionRange("timeout", o.Timeout, Duration(time.Millisecond), 5*minute),
		checkOptionRange("retries", o.Retries, 0, 10),
		checkOptionRange("workarounds.pause_after_connect", workarounds.PauseAfterConnect, 0, minute),
		checkOptionRange("workarounds.pause_between_requests", workarounds.PauseBetweenRequests, 0, minute),
		checkOptionRange("workarounds.max_registers_per_request", workarounds.MaxRegistersPerRequest, 0, MaxRegisters),
		checkOptionRange("workarounds.max_gap", workarounds.MaxGap, 0, MaxRegisters),
	)
}

func checkOptionRange[T int | Duration](key string, value, lowest, highest T) error {
	if value < lowest || value > highest {
		return &OptionError{Key: key, Problem: fmt.Sprintf("expected %v to %v, got %v", lowest, highest, value)}
	}
	return nil
}

func firstError(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// parseParity returns 'N', 'E' or 'O' for that letter or its whole word, in any letter case.
func parseParity(text string) (byte, error) {
	name := strings.ToUpper(strings.TrimSpace(text))
	switch name {
	case "N", "NONE", "E", "EVEN", "O", "ODD":
		return name[0], nil // Each word starts with its letter.
	default:
		return 0, fmt.Errorf(`expected "N", "E" or "O", got %q`, text)
	}
}

// parseAllowFrom returns the networks that may dial in. A listening socket must have some. For any
// other controller the list is checked, and then ignored.
func parseAllowFrom(kind controllerKind, networks []string) (allow.List, error) {
	allowed, err := allow.Parse(networks)
	if err != nil {
		return nil, err
	}
	if kind != kindListen {
		return nil, nil
	}
	if len(allowed) == 0 {
		return nil, errors.New(`listen:// needs the device's address, such as ["192.0.2.5"], ` +
			`or anybody could send readings`)
	}
	return allowed, nil
}
