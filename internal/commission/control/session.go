// Package control writes to a meter: it runs the meter's commands, and sets its setup parameters.
// It is the only package that writes.
//
// [Session.Command] and [Session.Set] make every change in the same steps:
//
//  1. Check what was asked for against the model, and work out the requests.
//  2. Tell the user what will happen. A dry run prints the frames, and ends here.
//  3. Ask the user, and make sure that the meter is still the same model.
//  4. Send each write once. A write is never repeated, since the meter may have obeyed it.
//
// Most models have an address for each parameter. A model with menu selection, such as the
// DMED330, has a single address for all values. Three other registers select the menu, the submenu
// and the parameter that appears there, so on such a model even reading a parameter takes writes.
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

func (e InvalidError) Error() string {
	return string(e)
}

// invalidf returns an [InvalidError], whose text it formats as [fmt.Sprintf] does.
func invalidf(format string, args ...any) error {
	return InvalidError(fmt.Sprintf(format, args...))
}

// isRefusal reports whether the meter itself has turned a request down.
func isRefusal(err error) bool {
	return meter.Refusal(err) != 0
}

// Session is the work on one meter whose model is known.
type Session struct {
	// Device is the meter. In a dry run it may have no Bus.
	*device.Device

	// DryRun has the frames of a change printed, and not sent.
	DryRun bool

	// Mode is the framing in which a dry run prints frames, if the session has no direct connection
	// to the meter's bus.
	Mode protocol.Mode

	// ReadOnly, if it is not nil, is the error with which every write fails. It is set when the
	// meter is reached through the Modbus proxy of a running logger.
	ReadOnly error

	// Confirm asks the user before the first write of a change. It returns an error to stop.
	Confirm func(ctx context.Context) error

	// Print shows a line of results, and Warn shows one that the user must not miss.
	Print func(line string)
	Warn  func(line string)
}

// announce tells the user what a change will do. Each effect completes the words "this will".
func (s *Session) announce(effects []string) {
	s.Print(fmt.Sprintf("On the %v, this will:", s.Device))
	for _, effect := range effects {
		s.Print("  " + effect)
	}
}

// printDryRun prints the frames that a change would send.
func (s *Session) printDryRun(requests []protocol.Request) {
	s.Print("Dry run. These frames are not sent:")
	for _, request := range requests {
		s.Print("  " + s.formatFrame(request))
	}
}

// formatFrame returns a request as it would go on the wire: as text in Modbus ASCII, and otherwise
// in hexadecimal.
func (s *Session) formatFrame(request protocol.Request) string {
	// A proxy speaks Modbus TCP, whatever the framing on the meter's own bus is.
	mode := s.Mode
	isConnectedDirectly := s.Bus != nil && s.ReadOnly == nil
	if isConnectedDirectly {
		mode = s.Bus.Timing().Mode
	}

	frame := protocol.Frame{Transaction: 1, Slave: s.SlaveID, PDU: request.AppendPDU(nil)}
	data := frame.Append(nil, mode)
	if mode == protocol.ASCII {
		return strings.TrimSpace(string(data))
	}
	return fmt.Sprintf("% X", data)
}

// approve returns nil if the change that was announced may be written.
func (s *Session) approve(ctx context.Context) error {
	if s.ReadOnly != nil {
		return s.ReadOnly
	}
	if err := s.Confirm(ctx); err != nil {
		return err
	}

	// The user may have taken long to answer, and the meter may have been swapped meanwhile. The
	// same write means different things to different models.
	_, model, err := s.Vendor.Identify(ctx, s.Client)
	if err != nil {
		return fmt.Errorf("nothing was written: %w", err)
	}
	if model != s.Model {
		return fmt.Errorf("nothing was written: the meter is no longer a %s", s.Model.Name)
	}
	return nil
}

// answerRule says whether the meter has to answer a write.
type answerRule int

const (
	mustAnswer    answerRule = iota
	mayStaySilent            // The meter restarts in place of answering.
)

// send writes each request once, and stops at the first that fails.
func (s *Session) send(ctx context.Context, requests []protocol.Request, rule answerRule) error {
	for _, request := range requests {
		if err := s.sendOne(ctx, request, rule); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) sendOne(ctx context.Context, request protocol.Request, rule answerRule) error {
	if s.ReadOnly != nil {
		return s.ReadOnly
	}

	err := s.Client.Write(ctx, request)
	isUnanswered := errors.Is(err, protocol.ErrUnconfirmed)
	switch {
	case errors.Is(err, protocol.Acknowledge):
		s.Print("The meter has accepted the write, and is still at work on it.")
		return nil
	case isUnanswered && rule == mayStaySilent:
		return nil
	case isUnanswered:
		return fmt.Errorf("the write was sent once and not answered, so its outcome is unknown; "+
			"read the meter before you try again (%w)", err)
	default:
		return err
	}
}
