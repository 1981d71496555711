package protocol

import (
	"errors"
	"fmt"
)

// Causes of a [RequestError], to be tested with [errors.Is].
var (
	// ErrTimeout means that no valid reply came in time.
	ErrTimeout = errors.New("timeout")
	// ErrChecksum means that a reply came, but damaged.
	ErrChecksum = errors.New("bad checksum")
	// ErrConnect means that the port or socket could not be opened.
	ErrConnect = errors.New("cannot connect")
	// ErrInUse goes with [ErrConnect] if another process holds the serial port, or the TCP port to
	// listen on.
	ErrInUse = errors.New("another process, such as Telegraf or a second wattline, is using it")
	// ErrConnectionLost means that the port or socket failed while in use.
	ErrConnectionLost = errors.New("connection lost")
	// ErrUnconfirmed means that a write was sent and not answered. The slave may or may not have
	// carried it out.
	ErrUnconfirmed = errors.New("outcome unknown")
	// ErrOtherMaster means that another master is on the bus, and that its replies could not be told
	// from the reply to this read.
	ErrOtherMaster = errors.New("a second master is on the line")
	// ErrInvalidRequest means that the request was not sent because it is malformed.
	ErrInvalidRequest = errors.New("invalid request")
	// ErrClosed means that the bus handle was closed.
	ErrClosed = errors.New("bus closed")
)

// errAmbiguous means that the slave has replied, but that the reply cannot be tied to the request.
var errAmbiguous = errors.New("the reply could belong to an earlier request; is the timeout too short?")

// RequestError is the error of every failed request.
type RequestError struct {
	Bus     string
	Slave   byte
	Request Request
	// Err is an [Exception], a context's error, or wraps one of the Err variables.
	Err error
}

// Error names the bus, the slave and the request, and then gives the cause.
func (e *RequestError) Error() string {
	return fmt.Sprintf("%s, slave %d, %v: %v", e.Bus, e.Slave, e.Request, e.Err)
}

// Unwrap returns the cause.
func (e *RequestError) Unwrap() error {
	return e.Err
}

// Exception is a slave's or gateway's refusal of a request.
type Exception byte

// The exception codes that have a meaning here.
const (
	IllegalFunction Exception = 0x01
	IllegalAddress  Exception = 0x02
	IllegalValue    Exception = 0x03
	DeviceFailure   Exception = 0x04
	// Acknowledge says that a write has been accepted, and takes time.
	Acknowledge    Exception = 0x05
	DeviceBusy     Exception = 0x06
	GatewayNoPath  Exception = 0x0A
	GatewayNoReply Exception = 0x0B
)

var exceptionMeanings = map[Exception]string{
	IllegalFunction: "the device lacks this function",
	IllegalAddress:  "the device lacks this address",
	IllegalValue:    "value or length out of range",
	DeviceFailure:   "the device or its gateway reports a failure",
	Acknowledge:     "the device has accepted it, and is still at work",
	DeviceBusy:      "the device is busy",
	GatewayNoPath:   "the gateway has no path to this slave; check its routing",
	GatewayNoReply:  "the gateway got no reply; check the slave address, the gateway's baud rate and the A/B wires",
}

// Error gives the code, and its meaning if that is known.
func (e Exception) Error() string {
	if meaning, ok := exceptionMeanings[e]; ok {
		return fmt.Sprintf("exception %02X (%s)", byte(e), meaning)
	}
	return fmt.Sprintf("exception %02X", byte(e))
}

// FromGateway reports whether a gateway, not the slave, raised the exception.
func (e Exception) FromGateway() bool {
	return e == GatewayNoPath || e == GatewayNoReply
}

// Transient reports whether the slave is only occupied, so that a read may be repeated.
func (e Exception) Transient() bool {
	return e == DeviceBusy || e == Acknowledge
}
