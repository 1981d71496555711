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

var errPortLocked = fmt.Errorf("the port is locked: %w. To write to a meter, logging must be stopped; to read one beside it, set share in its block, and use --config FILE --meter NAME", ErrInUse)

type serialPort struct {
	port serial.Port
	lock portLock
	// opened is how the port was set.
	opened portSettings
}

func openSerial(name string, format lineFormat, rs485 *RS485) (*serialPort, error) {
	// The lock comes first: opening a port changes the settings of whoever has it.
	lock, err := lockPort(name)
	if err != nil {
		return nil, explainPortError(err)
	}
	port, err := serial.Open(name, &serial.Mode{
		BaudRate: format.baud,
		DataBits: format.dataBits,
		Parity:   map[byte]serial.Parity{'N': serial.NoParity, 'E': serial.EvenParity, 'O': serial.OddParity}[format.parity],
		StopBits: map[int]serial.StopBits{1: serial.OneStopBit, 2: serial.TwoStopBits}[format.stopBits],
	})
	if err != nil {
		lock.unlock()
		return nil, explainPortError(err)
	}
	s := &serialPort{port, lock, lock.state()}
	if rs485 != nil {
		if err := lock.setRS485(rs485); err != nil {
			s.close()
			return nil, err
		}
	}
	return s, nil
}

func explainPortError(err error) error {
	portErr, _ := errors.AsType[*serial.PortError](err)
	is := func(code serial.PortErrorCode) bool { return portErr != nil && portErr.Code() == code }
	switch {
	case is(serial.PortBusy):
		return errPortLocked
	case is(serial.PermissionDenied) || errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("%w; add this user to the dialout group and log in again", err)
	case is(serial.PortNotFound) || errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("%w; is the adapter plugged in?", err)
	}
	return err
}

// shortestWait is that of a read. Windows counts in whole ms, and refuses 0 in the mode that the serial library uses.
func shortestWait(system string) time.Duration {
	if system == "windows" {
		return time.Millisecond
	}
	return 0
}

func (s *serialPort) read(buf []byte, deadline time.Time) (int, error) {
	if err := s.port.SetReadTimeout(max(shortestWait(runtime.GOOS), time.Until(deadline))); err != nil {
		return 0, err
	}
	return s.port.Read(buf)
}

// write runs apart because the port's own Write has no deadline. After a
// timeout, emptying the output queue ends it.
func (s *serialPort) write(frame []byte) error {
	frame = bytes.Clone(frame)
	done := make(chan error, 1)
	go func() {
		n, err := s.port.Write(frame)
		if err == nil && n < len(frame) {
			err = io.ErrShortWrite
		}
		done <- err
	}()
	timer := time.NewTimer(writeTimeout)
	defer timer.Stop()
	select {
	case err := <-done:
		return err
	case <-timer.C:
		_ = s.port.ResetOutputBuffer() // the port is about to be closed either way
		return errors.New("the port takes no data")
	}
}

func (s *serialPort) close() {
	_ = s.port.Close() // an unplugged port fails to close, and is gone all the same
	s.lock.unlock()
}
