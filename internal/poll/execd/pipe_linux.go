package execd

import (
	"context"
	"io"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// pipeAtomic is the longest write that a pipe takes whole or not at all.
const pipeAtomic = 4096

// roomWaiter returns a function that waits until a pipe can take a write at once,
// or nil if w is no pipe. A longer write that blocked halfway would leave half a
// line if the process were then told to stop.
func roomWaiter(w io.Writer) func(ctx context.Context, size int) error {
	file, ok := w.(*os.File)
	if !ok {
		return nil
	}
	if info, err := file.Stat(); err != nil || info.Mode()&os.ModeNamedPipe == 0 {
		return nil
	}
	fd := file.Fd()
	return func(ctx context.Context, size int) error {
		for pause := time.Millisecond; size > pipeAtomic && !hasRoom(fd, size); pause = min(2*pause, 50*time.Millisecond) {
			select {
			case <-ctx.Done():
				return ctx.Err()
			case <-time.After(pause):
			}
		}
		return nil
	}
}

// hasRoom also reports true if the reader has gone, or if waiting cannot help.
func hasRoom(fd uintptr, size int) bool {
	slack := 3 * os.Getpagesize()
	capacity, err := unix.FcntlInt(fd, unix.F_GETPIPE_SZ, 0)
	if err == nil && capacity < size+slack {
		capacity, _ = unix.FcntlInt(fd, unix.F_SETPIPE_SZ, size+slack) // if refused, an empty pipe is the best there is
	}
	queued, queueErr := unix.IoctlGetInt(int(fd), unix.TIOCINQ)
	// A pipe is made of pages, which are at least half full on average.
	if err != nil || queueErr != nil || queued == 0 || 2*queued+size+slack <= capacity {
		return true
	}
	gone, err := unix.Poll([]unix.PollFd{{Fd: int32(fd)}}, 0)
	return err == nil && gone > 0
}
