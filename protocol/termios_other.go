//go:build !linux

package protocol

import "errors"

// portState is empty: the settings are read back on Linux only.
type portSettings struct{}

func (portLock) state() portSettings { return portSettings{} }

func (portSettings) format(wanted lineFormat) lineFormat { return wanted }

func (portLock) setRS485(*RS485) error {
	return errors.New("only Linux has an RS-485 mode; leave rs485 out")
}
