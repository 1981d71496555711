package control

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/shared/columns"
	"github.com/wattline/wattline/meter"
)

// ErrWiring means that the meter's wiring test has found a fault.
var ErrWiring = errors.New("the wiring test has found faults")

// wiringTestTime is given to the meter before its result is read. The manual names no time.
const wiringTestTime = 500 * time.Millisecond

// Commands returns a table of the model's commands.
func Commands(model *meter.Model) string {
	if len(model.Commands) == 0 {
		return fmt.Sprintf("No command of the %s is known.\n", model.Name)
	}
	var rows [][]string
	for _, c := range model.Commands {
		if c.MaxArgument != 0 {
			c.Name += " N"
		}
		rows = append(rows, []string{c.Name, c.Effect})
	}
	return fmt.Sprintf("Commands of the %s:\n", model.Name) + columns.Format("  ", "ll", rows)
}

// Command carries out the command of that name. arguments holds its value, if it takes one.
func (s *Session) Command(ctx context.Context, name string, arguments []string) error {
	c, err := s.findCommand(name, arguments)
	if err != nil {
		return err
	}
	requests := s.commandRequests(&c)
	if approved, err := s.approve(ctx, []string{c.Effect}, nil, requests); !approved {
		return err
	}
	if err := s.send(ctx, c.Reboots, requests...); err != nil {
		return err
	}
	switch {
	case c.Result != 0:
		return s.printResult(ctx, &c)
	case c.Reboots:
		s.Print("Sent. A meter that restarts does not confirm it.")
	default:
		s.Print(strings.TrimSpace("Done. " + c.Advice))
	}
	return nil
}

func (s *Session) findCommand(name string, arguments []string) (meter.Command, error) {
	i := slices.IndexFunc(s.Model.Commands, func(c meter.Command) bool { return strings.EqualFold(c.Name, name) })
	if i < 0 {
		names := []string{"none that is known"}
		for n, c := range s.Model.Commands {
			names = append(names[:n], c.Name)
		}
		return meter.Command{}, invalid("the %s has no command %q; it has %s", s.Model.Name, name, strings.Join(names, ", "))
	}
	c := s.Model.Commands[i]
	if c.MaxArgument == 0 {
		if len(arguments) > 0 {
			return c, invalid("%s takes no value", c.Name)
		}
		return c, nil
	}
	given := strings.Join(arguments, " ")
	value, err := strconv.ParseUint(given, 10, 16)
	if err != nil || value < 1 || value > uint64(c.MaxArgument) {
		return c, invalid("%s on a %s takes a value from 1 to %d, got %q", c.Name, s.Model.Name, c.MaxArgument, given)
	}
	c.Values, c.Effect = []uint16{uint16(value)}, fmt.Sprintf("%s: %d", c.Effect, value)
	return c, nil
}

func (s *Session) printResult(ctx context.Context, c *meter.Command) error {
	select {
	case <-time.After(wiringTestTime):
	case <-ctx.Done():
	}
	words, err := s.Words(ctx, c.Result, 2)
	if err != nil {
		return fmt.Errorf("the test has run, but its result cannot be read: %w", err)
	}
	bits := uint32(words[0])<<16 | uint32(words[1])
	if bits == 0 {
		s.Print("The wiring is correct.")
		return nil
	}
	for bit := range 32 {
		switch {
		case bits&(1<<bit) == 0:
		case bit < len(c.Findings):
			s.Print("Found: " + c.Findings[bit])
		default:
			s.Print(fmt.Sprintf("Found: bit %d, which the manual does not explain", bit))
		}
	}
	return ErrWiring
}
