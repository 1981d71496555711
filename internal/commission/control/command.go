package control

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/shared/columns"
	"github.com/wattline/wattline/internal/shared/sleep"
	"github.com/wattline/wattline/meter"
)

// ErrWiring means that the meter's own wiring test has found a fault.
var ErrWiring = errors.New("the wiring test has found faults")

const (
	// wiringTestTime is how long the meter gets to run its wiring test, before the result is read.
	// The manual names no time.
	wiringTestTime = 500 * time.Millisecond

	// wiringResultBits is the number of bits in that result. Each stands for one fault.
	wiringResultBits = 32
)

// Commands returns a table of the model's commands, for a person.
func Commands(model *meter.Model) string {
	if len(model.Commands) == 0 {
		return fmt.Sprintf("No command of the %s is known.\n", model.Name)
	}

	var rows [][]string
	for _, command := range model.Commands {
		usage := command.Name
		if command.MaxArgument != 0 {
			usage += " N"
		}
		rows = append(rows, []string{usage, command.Effect})
	}

	heading := fmt.Sprintf("Commands of the %s:\n", model.Name)
	return heading + columns.Format("  ", "ll", rows)
}

// Command carries out the model's command of that name. If the command takes a value, that is the
// only element of arguments.
func (s *Session) Command(ctx context.Context, name string, arguments []string) error {
	command, err := findCommand(s.Model, name)
	if err != nil {
		return err
	}
	command, err = withArgument(s.Model, command, arguments)
	if err != nil {
		return err
	}
	requests := s.commandRequests(&command)

	s.announce([]string{command.Effect})
	if s.DryRun {
		s.printDryRun(requests)
		return nil
	}
	if err := s.approve(ctx); err != nil {
		return err
	}

	rule := mustAnswer
	if command.Reboots {
		rule = mayStaySilent
	}
	if err := s.send(ctx, requests, rule); err != nil {
		return err
	}
	return s.printOutcome(ctx, &command)
}

// findCommand returns the model's command of that name, in any letter case.
func findCommand(model *meter.Model, name string) (meter.Command, error) {
	var names []string
	for _, command := range model.Commands {
		if strings.EqualFold(command.Name, name) {
			return command, nil
		}
		names = append(names, command.Name)
	}

	available := strings.Join(names, ", ")
	if len(names) == 0 {
		available = "none that is known"
	}
	return meter.Command{}, invalidf("the %s has no command %q; it has %s", model.Name, name, available)
}

// withArgument checks the user's arguments to a command. If the command takes a value, it returns a
// copy that writes this value, and names it in its effect.
func withArgument(model *meter.Model, command meter.Command, arguments []string) (meter.Command, error) {
	takesValue := command.MaxArgument != 0
	if !takesValue {
		if len(arguments) > 0 {
			return meter.Command{}, invalidf("%s takes no value", command.Name)
		}
		return command, nil
	}

	// Several arguments make no number when they are joined, so they are refused too.
	given := strings.Join(arguments, " ")
	value, err := strconv.ParseUint(given, 10, 16)
	isInRange := value >= 1 && value <= uint64(command.MaxArgument)
	if err != nil || !isInRange {
		return meter.Command{}, invalidf("%s on a %s takes a value from 1 to %d, got %q",
			command.Name, model.Name, command.MaxArgument, given)
	}

	command.Values = []uint16{uint16(value)}
	command.Effect = fmt.Sprintf("%s: %d", command.Effect, value)
	return command, nil
}

// printOutcome tells the user what came of a command that has been sent.
func (s *Session) printOutcome(ctx context.Context, command *meter.Command) error {
	switch {
	case command.Result != 0:
		return s.printWiringResult(ctx, command)
	case command.Reboots:
		s.Print("Sent. A meter that restarts does not confirm it.")
	case command.Advice != "":
		s.Print("Done. " + command.Advice)
	default:
		s.Print("Done.")
	}
	return nil
}

// printWiringResult waits for the meter's wiring test, and prints what it has found. It returns
// [ErrWiring] if that is anything.
func (s *Session) printWiringResult(ctx context.Context, command *meter.Command) error {
	_ = sleep.For(ctx, wiringTestTime) // If ctx has ended, the read below reports that.

	faults, err := s.ReadUint32(ctx, command.Result)
	if err != nil {
		return fmt.Errorf("the test has run, but its result cannot be read: %w", err)
	}
	if faults == 0 {
		s.Print("The wiring is correct.")
		return nil
	}

	for bit := range wiringResultBits {
		if faults&(1<<bit) == 0 {
			continue
		}
		if bit < len(command.Findings) {
			s.Print("Found: " + command.Findings[bit])
		} else {
			s.Print(fmt.Sprintf("Found: bit %d, which the manual does not explain", bit))
		}
	}
	return ErrWiring
}
