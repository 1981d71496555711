package execd

import (
	"context"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// pipe is the writing end of a pipe.
type pipe struct {
	fd uintptr
}

func newPipe(file *os.File) *pipe {
	return &pipe{fd: file.Fd()}
}

// waitForRoom waits until the pipe can take size bytes at once, or ctx ends. Without this, a long
// write could block halfway, and would leave half a line if the process were then told to stop.
func (p *pipe) waitForRoom(ctx context.Context, size int) error {
	if size <= maxAtomicWrite {
		return nil
	}

	const longestPause = 50 * time.Millisecond
	pause := time.Millisecond
	for p.mustWait(size) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
		pause = min(2*pause, longestPause)
	}
	return nil
}

// mustWait reports whether a write of size bytes might block halfway, and waiting can help with
// that. It enlarges a pipe that is too small for the write.
func (p *pipe) mustWait(size int) bool {
	const sparePages = 3
	needed := size + sparePages*os.Getpagesize()

	capacity, err := unix.FcntlInt(p.fd, unix.F_GETPIPE_SZ, 0)
	if err != nil {
		return false
	}
	if capacity < needed {
		// If the kernel refuses, capacity becomes negative. The write then waits for an empty pipe,
		// which is the best there is.
		capacity, _ = unix.FcntlInt(p.fd, unix.F_SETPIPE_SZ, needed)
	}

	unread, err := unix.IoctlGetInt(int(p.fd), unix.TIOCINQ)
	if err != nil || unread == 0 {
		return false
	}

	// A pipe is made of pages, which are at least half full on average.
	occupied := 2 * unread
	hasRoom := occupied+needed <= capacity
	return !hasRoom && !p.readerHasGone()
}

// readerHasGone reports whether the other end of the pipe has been closed.
func (p *pipe) readerHasGone() bool {
	// A poll that asks for no events still reports errors and hang-ups.
	const noWait = 0
	reported, err := unix.Poll([]unix.PollFd{{Fd: int32(p.fd)}}, noWait)
	return err == nil && reported > 0
}
