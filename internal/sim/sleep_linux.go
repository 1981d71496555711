package sim

import (
	"time"

	"golang.org/x/sys/unix"
)

// sleepExactly sleeps until the deadline, and returns within about a tenth of a millisecond of it.
// It asks the kernel directly, because Go's timers may be a whole millisecond late.
func sleepExactly(deadline time.Time) {
	for {
		remaining := time.Until(deadline)
		if remaining <= 0 {
			return
		}

		duration := unix.NsecToTimespec(int64(remaining))
		_ = unix.Nanosleep(&duration, nil) // If a signal interrupts the sleep, the loop goes on.
	}
}
