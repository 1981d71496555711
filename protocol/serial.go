package protocol

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"time"

	"go.bug.st/serial"
)

var errPortLocked = fmt.Errorf("the port is locked: %w. To write to a meter, logging must be stopped; "+
	"to read one beside it, set share in its block, and use --config FILE --meter NAME", ErrInUse)

// serialPort is a [transport] on a serial port.
type serialPort struct {
	port serial.Port
	lock portLock
	// settingsAtOpen holds the driver's settings as they were just after the port was opened.
	settingsAtOpen portSettings
}

// openSerial locks and opens a port. Unless rs485 is nil, it switches on the RS-485 mode too.
func openSerial(name string, format lineFormat, rs485 *RS485) (*serialPort, error) {
	// The lock comes first, because opening a port changes the settings of whoever has it.
	lock, err := lockPort(name)
	if err != nil {
		return nil, explainPortError(err)
	}

	port, err := serial.Open(name, format.serialMode())
	if err != nil {
		lock.unlock()
		return nil, explainPortError(err)
	}
	opened := &serialPort{port: port, lock: lock, settingsAtOpen: lock.readSettings()}

	if rs485 != nil {
		if err := lock.setRS485(rs485); err != nil {
			opened.close()
			return nil, err
		}
	}
	return opened, nil
}

// serialMode returns the format in the terms of the serial library.
func (f lineFormat) serialMode() *serial.Mode {
	mode := &serial.Mode{
		BaudRate: f.baud,
		DataBits: f.dataBits,
		Parity:   serial.NoParity,
		StopBits: serial.OneStopBit,
	}
	switch f.parity {
	case parityEven:
		mode.Parity = serial.EvenParity
	case parityOdd:
		mode.Parity = serial.OddParity
	}
	if f.stopBits == 2 {
		mode.StopBits = serial.TwoStopBits
	}
	return mode
}

// explainPortError adds advice to the common errors of opening a port.
func explainPortError(err error) error {
	switch {
	case hasPortErrorCode(err, serial.PortBusy):
		return errPortLocked
	case hasPortErrorCode(err, serial.PermissionDenied) || errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("%w; add this user to the dialout group and log in again", err)
	case hasPortErrorCode(err, serial.PortNotFound) || errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("%w; is the adapter plugged in?", err)
	default:
		return err
	}
}

func hasPortErrorCode(err error, code serial.PortErrorCode) bool {
	portErr, ok := errors.AsType[*serial.PortError](err)
	return ok && portErr.Code() == code
}

// shortestReadTimeout returns the least timeout that a port takes on an operating system. Windows
// counts in whole milliseconds, and refuses 0 in the mode that the serial library uses.
func shortestReadTimeout(system string) time.Duration {
	if system == "windows" {
		return time.Millisecond
	}
	return 0
}

// read implements [transport]. If the deadline has passed, it uses the shortest timeout that the
// port takes, and so returns what has already arrived.
func (s *serialPort) read(buf []byte, now, deadline time.Time) (int, error) {
	timeout := max(deadline.Sub(now), shortestReadTimeout(runtime.GOOS))
	if err := s.port.SetReadTimeout(timeout); err != nil {
		return 0, err
	}
	return s.port.Read(buf)
}

// write sends a frame from a goroutine, because the port's own Write has no deadline.
func (s *serialPort) write(frame []byte, _ time.Time) error {
	// The goroutine may outlive this call, and the caller reuses its buffer.
	copied := bytes.Clone(frame)
	done := make(chan error, 1)
	go func() { done <- s.writeWithoutDeadline(copied) }()

	timer := time.NewTimer(writeTimeout)
	defer timer.Stop()
	select {
	case err := <-done:
		return err
	case <-timer.C:
		// Emptying the output queue ends the goroutine. Its error is not needed, because a failed
		// write has the port closed anyway.
		_ = s.port.ResetOutputBuffer()
		return errors.New("the port takes no data")
	}
}

func (s *serialPort) writeWithoutDeadline(frame []byte) error {
	n, err := s.port.Write(frame)
	if err == nil && n < len(frame) {
		return io.ErrShortWrite
	}
	return err
}

func (s *serialPort) close() {
	_ = s.port.Close() // An unplugged port fails to close, and is gone all the same.
	s.lock.unlock()
}
