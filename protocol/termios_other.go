//go:build !linux

package protocol

import "errors"

// portState is empty: the settings are read back on Linux only.
type portState struct{}

func (portLock) state() portState { return portState{} }

func (portState) format(wanted lineFormat) lineFormat { return wanted }

func (portLock) setRS485(*RS485) error {
	return errors.New("only Linux has an RS-485 mode; leave rs485 out")
}
