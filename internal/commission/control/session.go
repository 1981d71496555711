// Package control writes to a meter: its commands and its setup parameters.
// It is the only package that does.
package control

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// InvalidError means that what was asked for does not suit the model. Nothing has been written.
type InvalidError string

func (e InvalidError) Error() string { return string(e) }

func invalid(format string, args ...any) error { return InvalidError(fmt.Sprintf(format, args...)) }

// Session is the work on one identified meter.
type Session struct {
	*device.Device
	// DryRun has the frames printed, not sent.
	DryRun bool
	// Mode is their framing if the line is not at hand.
	Mode protocol.Mode
	// ReadOnly, if set, is the error of every write.
	ReadOnly error
	// Confirm is asked before the first write, and returns an error to stop.
	Confirm func(ctx context.Context) error
	// Print shows results; Warn shows what the user must not miss.
	Print, Warn func(line string)
}

// approve says what will be done. It reports false, after printing the frames, in a dry run.
func (s *Session) approve(ctx context.Context, intent, warnings []string, requests []protocol.Request) (bool, error) {
	s.Print(fmt.Sprintf("On the %v, this will:", s.Device))
	for _, line := range intent {
		s.Print("  " + line)
	}
	for _, warning := range warnings {
		s.Warn(warning)
	}
	if s.DryRun {
		s.Print("Dry run. These frames are not sent:")
		for _, req := range requests {
			s.Print("  " + s.frame(req))
		}
		return false, nil
	}
	if s.ReadOnly != nil {
		return false, s.ReadOnly
	}
	if err := s.Confirm(ctx); err != nil {
		return false, err
	}
	// The question may have stood for long, and one code means different things on different models.
	_, model, err := s.Vendor.Identify(ctx, s.Client)
	if err == nil && model != s.Model {
		err = fmt.Errorf("the meter is no longer a %s", s.Model.Name)
	}
	if err != nil {
		return false, fmt.Errorf("nothing was written: %w", err)
	}
	return true, nil
}

func (s *Session) frame(req protocol.Request) string {
	mode := s.Mode
	if s.Bus != nil && s.ReadOnly == nil {
		mode = s.Bus.Timing().Mode
	}
	frame := protocol.Frame{Transaction: 1, Slave: s.SlaveID, PDU: req.AppendPDU(nil)}.Append(nil, mode)
	if mode == protocol.ASCII {
		return strings.TrimSpace(string(frame))
	}
	return fmt.Sprintf("% X", frame)
}

// writeRequest returns the request that puts words at a printed address.
func (s *Session) writeRequest(address uint16, words ...uint16) protocol.Request {
	req := protocol.Request{Function: protocol.WriteSingle, Address: s.Vendor.Wire(address), Values: words}
	if len(words) > 1 {
		req.Function = protocol.WriteMultiple
	}
	return req
}

func (s *Session) commandRequests(c *meter.Command) []protocol.Request {
	var requests []protocol.Request
	for _, value := range c.Values {
		if c.Key != 0 {
			requests = append(requests, protocol.Request{Function: c.Function, Address: s.Vendor.Wire(c.KeyAddress), Values: []uint16{c.Key}})
		}
		requests = append(requests, protocol.Request{Function: c.Function, Address: s.Vendor.Wire(c.Address), Values: []uint16{value}})
	}
	return requests
}

// send writes each request once. If the meter reboots, silence is the expected answer.
func (s *Session) send(ctx context.Context, reboots bool, requests ...protocol.Request) error {
	for _, req := range requests {
		if s.ReadOnly != nil {
			return s.ReadOnly
		}
		switch err := s.Client.Write(ctx, req); {
		case errors.Is(err, protocol.Acknowledge):
			s.Print("The meter has accepted the write, and is still at work on it.")
		case !errors.Is(err, protocol.ErrUnconfirmed):
			if err != nil {
				return err
			}
		case !reboots:
			return fmt.Errorf("the write was sent once and not answered, so its outcome is unknown; read the meter before you try again (%w)", err)
		}
	}
	return nil
}
