//go:build unix

package slave

import (
	"errors"
	"fmt"
	"os"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// OpenPTY serves a new pseudo-terminal, which a client opens as a serial port.
func (s *Server) OpenPTY() error {
	blocking, port, err := pty.Open()
	if err != nil {
		return fmt.Errorf("cannot open a pty: %w", err)
	}
	// While the port stays open here, clients may come and go.
	s.closeOnShutdown(port)
	// Only a descriptor that is non-blocking from the start lets Close end a Read.
	fd, err := unix.FcntlInt(blocking.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err = errors.Join(err, blocking.Close()); err != nil {
		return fmt.Errorf("cannot open a pty: %w", err)
	}
	_, rawErr := term.MakeRaw(int(port.Fd()))
	if err := errors.Join(rawErr, unix.SetNonblock(fd, true)); err != nil {
		return fmt.Errorf("cannot set up the pty: %w", errors.Join(err, unix.Close(fd)))
	}
	s.Controller = port.Name()
	s.Serve(os.NewFile(uintptr(fd), "pty"))
	return nil
}
