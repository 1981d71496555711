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

// portLock is a descriptor of a port, beside that of the serial library.
type portLock int

func (p portLock) unlock() { _ = unix.Close(int(p)) }

// lockPort takes the advisory lock that terminal programs use too. The
// exclusive mode that the serial library sets does not hold against root.
func lockPort(name string) (portLock, error) {
	fd, err := unix.Open(name, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if errors.Is(err, unix.EBUSY) {
		return 0, errPortLocked
	}
	if err != nil {
		return 0, fmt.Errorf("open %s: %w", name, err)
	}
	lock := portLock(fd)
	if fd > highestPortDescriptor {
		lock.unlock()
		return 0, errors.New("too many files are open to use a serial port; poll it from a process of its own")
	}
	if err := unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB); errors.Is(err, unix.EWOULDBLOCK) {
		lock.unlock()
		return 0, errPortLocked
	}
	return lock, nil
}
