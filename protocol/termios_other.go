//go:build !linux

package protocol

import "errors"

// portSettings is empty, because a port's settings are read back on Linux only.
type portSettings struct{}

func (portLock) readSettings() portSettings {
	return portSettings{}
}

// format assumes that the port runs at the wanted format.
func (portSettings) format(wanted lineFormat) lineFormat {
	return wanted
}

func (portLock) setRS485(*RS485) error {
	return errors.New("only Linux has an RS-485 mode; leave rs485 out")
}
