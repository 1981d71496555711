//go:build !unix

package protocol

// portLock holds nothing, because Windows opens a serial port for one process only.
type portLock int

func lockPort(string) (portLock, error) {
	return 0, nil
}

func (portLock) unlock() {}
