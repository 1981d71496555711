package protocol

import (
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
	_                 [5]uint32 // This pads the struct to the kernel's size.
}

// The flags of kernelRS485, from linux/serial.h.
const (
	rs485Enabled      = 1 << 0
	rs485RTSOnSend    = 1 << 1
	rs485RTSAfterSend = 1 << 2
	rs485RxDuringTx   = 1 << 4
)

// toKernel returns the options as the kernel takes them.
func (r *RS485) toKernel() kernelRS485 {
	config := kernelRS485{
		flags:             rs485Enabled,
		delayBeforeSendMS: millisecondsRoundedUp(r.DelayRTSBeforeSend),
		delayAfterSendMS:  millisecondsRoundedUp(r.DelayRTSAfterSend),
	}
	if r.RTSHighDuringSend {
		config.flags |= rs485RTSOnSend
	}
	if r.RTSHighAfterSend {
		config.flags |= rs485RTSAfterSend
	}
	if r.RxDuringTx {
		config.flags |= rs485RxDuringTx
	}
	return config
}

func millisecondsRoundedUp(d Duration) uint32 {
	return uint32((time.Duration(d) + time.Millisecond - 1) / time.Millisecond)
}

// setRS485 switches on the kernel's RS-485 mode of the port.
func (p portLock) setRS485(options *RS485) error {
	config := options.toKernel()
	_, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(p), unix.TIOCSRS485, uintptr(unsafe.Pointer(&config)))
	if errno != 0 {
		return fmt.Errorf("the port has no RS-485 mode (%w); "+
			"most USB adapters turn by themselves, so leave rs485 out", errno)
	}
	return nil
}
