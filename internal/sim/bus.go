package sim

import (
	"context"
	"time"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/shared/sleep"
	"github.com/wattline/wattline/protocol"
)

// Device is a Modbus slave on a simulated serial line.
type Device interface {
	// Address returns the slave address. A write to a parameter can change it.
	Address() byte

	// Answer returns the PDU of the reply to a request's PDU, or nil if the device stays silent.
	// The mode is the framing in which the request came.
	Answer(pdu []byte, mode protocol.Mode) []byte
}

// Wire describes the speed of a simulated serial line. With the zero value, replies come at once.
type Wire struct {
	// Baud is the speed in bits per second. At 0, frames take no time.
	Baud int

	// Latency is the time that a device takes to begin its reply.
	Latency time.Duration
}

// bitsPerCharacter counts a start bit, eight data bits and a stop bit.
const bitsPerCharacter = 10

// exchangeTime returns how long it takes to send a request and to receive the whole reply. The
// lengths are those of the PDUs, in bytes.
func (w Wire) exchangeTime(mode protocol.Mode, requestLength, replyLength int) time.Duration {
	timing := protocol.Timing{Mode: mode}
	if w.Baud > 0 {
		timing.Character = bitsPerCharacter * time.Second / time.Duration(w.Baud)
	}
	return timing.Frame(requestLength) + w.Latency + timing.Frame(replyLength)
}

// Bus returns a handler that serves devices which share a serial line. It sends each reply at the
// moment when its last byte would arrive on such a line. A request to an address that no device has
// gets no reply.
func Bus(wire Wire, devices ...Device) slave.Handler {
	return func(ctx context.Context, request *slave.Request) {
		device := deviceAt(devices, request.Slave)
		if device == nil {
			return
		}

		reply := device.Answer(request.PDU, request.Mode)
		if reply == nil {
			return
		}

		delay := wire.exchangeTime(request.Mode, len(request.PDU), len(reply))
		if delay > 0 {
			if err := waitUntil(ctx, request.Arrived.Add(delay)); err != nil {
				return
			}
		}

		request.Send(request.Frames(reply))
	}
}

// deviceAt returns the first device that has the slave address, or nil.
func deviceAt(devices []Device, address byte) Device {
	for _, device := range devices {
		if device.Address() == address {
			return device
		}
	}
	return nil
}

// waitUntil waits for a deadline more exactly than Go's timers can. A timer, which ctx can cancel,
// covers all but the last moment, and an exact sleep covers the rest.
func waitUntil(ctx context.Context, deadline time.Time) error {
	const timerError = 2 * time.Millisecond

	sleep.Until(ctx, deadline.Add(-timerError))
	if err := ctx.Err(); err != nil {
		return err
	}

	sleepExactly(deadline)
	return nil
}
