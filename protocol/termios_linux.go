package protocol

import (
	"errors"
	"fmt"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// portSettings are the termios flags, which decide how a port frames and passes bytes. The zero
// value means that they are not known.
type portSettings struct {
	input   uint32
	output  uint32
	control uint32
	local   uint32
}

// readSettings asks the driver for the port's settings. It returns the zero value if that fails.
func (p portLock) readSettings() portSettings {
	termios, err := unix.IoctlGetTermios(int(p), unix.TCGETS)
	if err != nil {
		return portSettings{}
	}
	return portSettings{
		input:   termios.Iflag,
		output:  termios.Oflag,
		control: termios.Cflag,
		local:   termios.Lflag,
	}
}

var baudRateByFlag = map[uint32]int{
	unix.B300:    300,
	unix.B600:    600,
	unix.B1200:   1200,
	unix.B2400:   2400,
	unix.B4800:   4800,
	unix.B9600:   9600,
	unix.B19200:  19200,
	unix.B38400:  38400,
	unix.B57600:  57600,
	unix.B115200: 115200,
	unix.B230400: 230400,
}

var dataBitsByFlag = map[uint32]int{unix.CS5: 5, unix.CS6: 6, unix.CS7: 7, unix.CS8: 8}

// format returns the format at which the port really runs. What the settings do not show, such as
// an unusual speed, is taken from wanted.
func (s portSettings) format(wanted lineFormat) lineFormat {
	if s == (portSettings{}) {
		return wanted
	}

	actual := lineFormat{
		baud:     wanted.baud,
		dataBits: dataBitsByFlag[s.control&unix.CSIZE],
		stopBits: 1,
		parity:   s.parity(),
	}
	if baud, ok := baudRateByFlag[s.control&unix.CBAUD]; ok {
		actual.baud = baud
	}
	if s.control&unix.CSTOPB != 0 {
		actual.stopBits = 2
	}
	return actual
}

func (s portSettings) parity() byte {
	switch {
	case s.control&unix.PARENB == 0:
		return parityNone
	case s.control&unix.PARODD != 0:
		return parityOdd
	default:
		return parityEven
	}
}

// kernelRS485 is the kernel's struct serial_rs485.
type kernelRS485 struct {
	flags             uint32
	delayBeforeSendMS uint32
	delayAfterSendMS  uint32
	// padding fills the struct to the kernel's size. Newer kernels keep the addresses of the
	// RS-485 addressing mode in it, so it must go back to the kernel as it came.
	padding [5]uint32
}

// The flags of kernelRS485 that the options decide, from linux/serial.h.
const (
	rs485Enabled      = 1 << 0
	rs485RTSOnSend    = 1 << 1
	rs485RTSAfterSend = 1 << 2
	rs485RxDuringTx   = 1 << 4

	rs485OptionFlags = rs485Enabled | rs485RTSOnSend | rs485RTSAfterSend | rs485RxDuringTx
)

// mergeInto returns a port's current RS-485 settings with the mode switched on and the options
// applied. It keeps all that the options do not cover, such as the bus termination.
func (r *RS485) mergeInto(current kernelRS485) kernelRS485 {
	merged := current
	merged.delayBeforeSendMS = millisecondsRoundedUp(r.DelayRTSBeforeSend)
	merged.delayAfterSendMS = millisecondsRoundedUp(r.DelayRTSAfterSend)

	merged.flags &^= rs485OptionFlags
	merged.flags |= rs485Enabled
	if r.RTSHighDuringSend {
		merged.flags |= rs485RTSOnSend
	}
	if r.RTSHighAfterSend {
		merged.flags |= rs485RTSAfterSend
	}
	if r.RxDuringTx {
		merged.flags |= rs485RxDuringTx
	}
	return merged
}

func millisecondsRoundedUp(d Duration) uint32 {
	return uint32((time.Duration(d) + time.Millisecond - 1) / time.Millisecond)
}

// setRS485 switches on the kernel's RS-485 mode of the port.
func (p portLock) setRS485(options *RS485) error {
	return enableRS485(p.ioctlRS485, options)
}

// rs485Ioctl makes the request TIOCGRS485 or TIOCSRS485 on a port. Tests replace it, because a pty
// has no RS-485 mode.
type rs485Ioctl func(request uintptr, config *kernelRS485) error

// ioctlRS485 is the [rs485Ioctl] of a real port.
func (p portLock) ioctlRS485(request uintptr, config *kernelRS485) error {
	_, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(p), request, uintptr(unsafe.Pointer(config)))
	if errno != 0 {
		return errno
	}
	return nil
}

// enableRS485 reads a port's RS-485 settings, merges the options into them, and writes them back.
func enableRS485(ioctl rs485Ioctl, options *RS485) error {
	var current kernelRS485
	err := ioctl(unix.TIOCGRS485, &current)

	// A driver that does not know the request has no settings to give, but it may still take ours.
	// After any other failure, a write could clear settings that the port has.
	isUnknownRequest := errors.Is(err, unix.ENOTTY) || errors.Is(err, unix.EINVAL) ||
		errors.Is(err, errors.ErrUnsupported)
	if err != nil && !isUnknownRequest {
		return fmt.Errorf("cannot read the port's RS-485 settings, so they are left as they are: %w", err)
	}

	merged := options.mergeInto(current)
	if err := ioctl(unix.TIOCSRS485, &merged); err != nil {
		return fmt.Errorf("the port has no RS-485 mode (%w); "+
			"most USB adapters turn by themselves, so leave rs485 out", err)
	}
	return nil
}
