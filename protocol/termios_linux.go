package protocol

import (
	"fmt"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// portState is what decides how a port frames and passes bytes. The zero value is not known.
type portSettings struct{ input, output, control, local uint32 }

func (p portLock) state() portSettings {
	t, err := unix.IoctlGetTermios(int(p), unix.TCGETS)
	if err != nil {
		return portSettings{}
	}
	return portSettings{t.Iflag, t.Oflag, t.Cflag, t.Lflag}
}

var speeds = map[uint32]int{
	unix.B300: 300, unix.B600: 600, unix.B1200: 1200, unix.B2400: 2400, unix.B4800: 4800, unix.B9600: 9600,
	unix.B19200: 19200, unix.B38400: 38400, unix.B57600: 57600, unix.B115200: 115200, unix.B230400: 230400,
}

// format returns the port's own. For what it cannot tell, such as an unusual speed, it keeps the wanted one.
func (s portSettings) format(wanted lineFormat) lineFormat {
	if s == (portSettings{}) {
		return wanted
	}
	f := lineFormat{wanted.baud, map[uint32]int{unix.CS5: 5, unix.CS6: 6, unix.CS7: 7, unix.CS8: 8}[s.control&unix.CSIZE], 1, 'N'}
	if baud := speeds[s.control&unix.CBAUD]; baud != 0 {
		f.baud = baud
	}
	if s.control&unix.CSTOPB != 0 {
		f.stopBits = 2
	}
	if s.control&unix.PARENB != 0 {
		f.parity = map[bool]byte{false: 'E', true: 'O'}[s.control&unix.PARODD != 0]
	}
	return f
}

// serialRS485 is the kernel's struct serial_rs485. Its delays are in ms.
type serialRS485 struct {
	flags, delayBefore, delayAfter uint32
	_                              [5]uint32
}

// The flags of linux/serial.h.
const (
	rs485Enabled      = 1 << 0
	rs485RTSOnSend    = 1 << 1
	rs485RTSAfterSend = 1 << 2
	rs485RxDuringTx   = 1 << 4
)

func (r *RS485) kernel() serialRS485 {
	ms := func(d Duration) uint32 { return uint32((time.Duration(d) + time.Millisecond - 1).Milliseconds()) }
	k := serialRS485{flags: rs485Enabled, delayBefore: ms(r.DelayRTSBeforeSend), delayAfter: ms(r.DelayRTSAfterSend)}
	for flag, set := range map[uint32]bool{rs485RTSOnSend: r.RTSHighDuringSend, rs485RTSAfterSend: r.RTSHighAfterSend, rs485RxDuringTx: r.RxDuringTx} {
		if set {
			k.flags |= flag
		}
	}
	return k
}

func (p portLock) setRS485(r *RS485) error {
	k := r.kernel()
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(p), unix.TIOCSRS485, uintptr(unsafe.Pointer(&k))); errno != 0 {
		return fmt.Errorf("the port has no RS-485 mode (%w); most USB adapters turn by themselves, so leave rs485 out", errno)
	}
	return nil
}
