//go:build !linux

package sim

import "time"

// sleepExactly sleeps until the deadline. On these systems it is only as exact as Go's timers.
func sleepExactly(deadline time.Time) {
	time.Sleep(time.Until(deadline))
}
