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

// OpenPTY serves a new pseudo-terminal, which a client opens as a serial port. It sets
// [Server.Controller] to the path of that port.
func (s *Server) OpenPTY() error {
	serverEnd, clientEnd, err := pty.Open()
	if err != nil {
		return fmt.Errorf("cannot open a pty: %w", err)
	}

	// A pty hangs up when the last user closes its client end. While that end stays open here,
	// clients may come and go.
	s.closeOnShutdown(clientEnd)

	// Close can interrupt a Read only on a file whose descriptor was non-blocking when the file was
	// made. The file from pty.Open is blocking, so a new one is made from a copy of its descriptor.
	descriptor, copyErr := unix.FcntlInt(serverEnd.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	closeErr := serverEnd.Close()
	if err := errors.Join(copyErr, closeErr); err != nil {
		return fmt.Errorf("cannot open a pty: %w", err)
	}

	// In raw mode the terminal neither echoes nor changes the bytes.
	_, rawErr := term.MakeRaw(int(clientEnd.Fd()))
	nonblockErr := unix.SetNonblock(descriptor, true)
	if rawErr != nil || nonblockErr != nil {
		closeErr := unix.Close(descriptor)
		return fmt.Errorf("cannot set up the pty: %w", errors.Join(rawErr, nonblockErr, closeErr))
	}

	s.Controller = clientEnd.Name()
	s.Serve(os.NewFile(uintptr(descriptor), "pty"))
	return nil
}
