// Package sim plays meters: their registers, limits, commands and parameters,
// with values that obey physics. It knows only what the register tables say, so
// it cannot show that they are right.
package sim

import (
	"context"
	"time"

	"github.com/wattline/wattline/internal/shared/slave"
	"github.com/wattline/wattline/internal/shared/sleep"
	"github.com/wattline/wattline/protocol"
)

// Device is something that answers on a line.
type Device interface {
	// Address is the slave address at this moment.
	Address() byte
	// Answer returns the reply to a request's PDU, or nil for none.
	Answer(pdu []byte, mode protocol.Mode) []byte
}

// Wire is the speed of a simulated line. At the zero value, replies come at once.
type Wire struct {
	// Baud is for characters of ten bits.
	Baud    int
	Latency time.Duration
}

// Bus returns a handler for devices that share a line.
func Bus(wire Wire, devices ...Device) slave.Handler {
	var character time.Duration
	if wire.Baud > 0 {
		character = 10 * time.Second / time.Duration(wire.Baud)
	}
	return func(ctx context.Context, r *slave.Request) {
		for _, d := range devices {
			if d.Address() != r.Slave {
				continue
			}
			reply := d.Answer(r.PDU, r.Mode)
			if reply == nil {
				return
			}
			timing := protocol.Timing{Mode: r.Mode, Character: character}
			if delay := timing.Frame(len(r.PDU)) + wire.Latency + timing.Frame(len(reply)); delay > 0 {
				const timerError = 2 * time.Millisecond
				sleep.Until(ctx, r.Arrived.Add(delay-timerError))
				if ctx.Err() != nil {
					return
				}
				sleepExactly(r.Arrived.Add(delay))
			}
			r.Send(r.Frames(reply))
			return
		}
	}
}

// Refusal returns the exception reply to a request's PDU.
func Refusal(pdu []byte, code protocol.Exception) []byte { return []byte{pdu[0] | 0x80, byte(code)} }
