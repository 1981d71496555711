//go:build unix

package protocol

import (
	"errors"
	"fmt"

	"golang.org/x/sys/unix"
)

// highestPortDescriptor leaves room below 1024, the limit of the select call
// that the serial library waits with.
const highestPortDescriptor = 1000

// portLock is a second file descriptor of a serial port, beside that of the serial library. It
// holds the lock, and serves for the system calls that the library does not offer.
type portLock int

// lockPort takes the advisory lock that terminal programs use too. The
// exclusive mode that the serial library sets does not hold against root.
func lockPort(name string) (portLock, error) {
	const noFileMode = 0 // No file is created.
	fd, err := unix.Open(name, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, noFileMode)
	if errors.Is(err, unix.EBUSY) {
		return 0, errPortLocked
	}
	if err != nil {
		return 0, fmt.Errorf("open %s: %w", name, err)
	}
	lock := portLock(fd)

	// The serial library opens the port next, and cannot wait on a descriptor above 1023.
	if fd > highestPortDescriptor {
		lock.unlock()
		return 0, errors.New("too many files are open to use a serial port; poll it from a process of its own")
	}

	// Only a lock that somebody else holds is an error. A port that cannot be locked is still used.
	err = unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) {
		lock.unlock()
		return 0, errPortLocked
	}
	return lock, nil
}

// unlock closes the descriptor, which releases the lock.
func (p portLock) unlock() {
	_ = unix.Close(int(p)) // Nothing was written through it.
}
