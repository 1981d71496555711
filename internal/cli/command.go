package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wattline/wattline/internal/commission/control"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// writeFlags are those of the commands that can change a meter.
type writeFlags struct {
	connection
	yes, dryRun bool
}

func (f *writeFlags) addFlags(flags *pflag.FlagSet) {
	f.connection.addFlags(flags)
	flags.BoolVarP(&f.yes, "yes", "y", false, "do not ask before writing")
	flags.BoolVar(&f.dryRun, "dry-run", false, "print the frames, and write nothing")
}

func (a *app) commandCommand() *cobra.Command {
	var f writeFlags
	c := &cobra.Command{
		Use:   "command [NAME [VALUE]]",
		Short: "Send a command, such as a reset; with no name, list the meter's",
		Long: `Send one of the meter's commands; with no name, list them. The meter is identified
first, and you are asked before anything is written. A write is sent only once.`,
		Example: `  wattline command --controller /dev/ttyUSB0 --slave-id 1
  wattline command reset-partial-energy --controller /dev/ttyUSB0 --slave-id 1
  wattline command set-tariff 2 --model DMED330 --dry-run`,
		Args: cobra.MaximumNArgs(2),
		RunE: func(c *cobra.Command, args []string) error {
			return a.session(c.Context(), &f, len(args) == 0 || f.dryRun, func(s *control.Session) error {
				if len(args) == 0 {
					return a.print(control.Commands(s.Model))
				}
				return s.Command(c.Context(), args[0], args[1:])
			})
		},
	}
	f.addFlags(c.Flags())
	return c
}

// session identifies the meter and does work on it. If offline is set, --model alone will do.
func (a *app) session(ctx context.Context, f *writeFlags, offline bool, work func(*control.Session) error) error {
	if err := f.resolve(); err != nil {
		return err
	}
	d, err := f.stated()
	if err != nil {
		return err
	}
	if d.Model == meter.Generic {
		return usage("--model generic has no commands or parameters")
	}
	if !offline || f.Controller != "" || d.Model == nil {
		if d, err = a.open(ctx, &f.connection); err != nil {
			return err
		}
		defer d.Bus.Close()
		stated := d.Model
		var recognised bool
		switch d, recognised, err = identify(ctx, d); {
		case err != nil:
			return err
		case stated != nil && !recognised:
			return fmt.Errorf("%w: slave %d on %v does not identify itself as a %s, so it is not written to", meter.ErrUnknownModel, d.SlaveID, d.Bus, stated.Name)
		case !recognised:
			return d.Unknown()
		}
	}
	mode, err := protocol.ParseMode(f.TransmissionMode)
	if err != nil {
		return usage("--transmission-mode: %v", err)
	}
	var printErr, readOnly error
	if f.shared {
		readOnly = errLogging
	}
	err = work(&control.Session{
		Device: d, DryRun: f.dryRun, Mode: mode, ReadOnly: readOnly, Warn: a.log.Warn,
		Print:   func(line string) { printErr = errors.Join(printErr, a.print(line+"\n")) },
		Confirm: func(ctx context.Context) error { return a.confirm(ctx, f.yes) },
	})
	if _, invalid := errors.AsType[control.InvalidError](err); invalid {
		return usageError{err}
	}
	return errors.Join(err, printErr)
}

func (a *app) confirm(ctx context.Context, yes bool) error {
	if yes {
		return nil
	}
	if !isTerminal(a.stdin) {
		return usage("nothing was written: there is no terminal to ask on, so add --yes")
	}
	a.tell("Go ahead? [y/N] ")
	answer := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(a.stdin).ReadString('\n') // no answer is no
		answer <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case line := <-answer:
		if line == "y" || line == "yes" {
			return nil
		}
	case <-ctx.Done():
		a.tell("\n")
	}
	return errors.New("nothing was written")
}
