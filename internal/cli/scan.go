package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/internal/commission/scan"
	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/progress"
	"github.com/wattline/wattline/protocol"
)

func (a *app) scanCommand() *cobra.Command {
	var link connection
	var ids, addTo string
	var speeds, parities []string
	c := &cobra.Command{
		Use:   "scan",
		Short: "Find the meters on a bus, and print a config for them",
		Long: `Find the Lovato and IME meters on one bus, and print a config that works as it is.
It only reads. Ctrl-C prints what was found so far. With no --controller it lists
the serial ports.`,
		Example: `  wattline scan
  wattline scan --controller /dev/ttyUSB0 > wattline.conf
  wattline scan --controller /dev/ttyUSB0 --ids 1-10 --baud-rate all --parity N,E
  wattline scan --add-to wattline.conf`,
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) (err error) {
			if addTo != "" {
				if err := link.takeBus(addTo); err != nil {
					return err
				}
			}
			if link.Controller == "" {
				return a.listPorts()
			}
			if !c.Flags().Changed("baud-rate") {
				speeds = []string{strconv.Itoa(link.BaudRate)}
			}
			if !c.Flags().Changed("parity") {
				parities = []string{link.Parity}
			}
			sweep := scan.Sweep{Warn: a.warnOnce()}
			if sweep.IDs, err = parseSlaveIDs(ids); err != nil {
				return usage("--ids: %v", err)
			}
			if c.Flags().Changed("timeout") {
				sweep.Timeout = time.Duration(link.Timeout)
			}
			if sweep.Settings, err = lineSettings(link.Options, sweep.IDs[0], speeds, parities); err != nil {
				return err
			}
			if link.trace {
				sweep.Trace = a.log.Trace
			}
			return a.scan(c.Context(), &sweep, addTo)
		},
	}
	link.addBusFlags(c.Flags())
	timeout := c.Flags().Lookup("timeout")
	timeout.Usage, timeout.DefValue = "the time that each address gets to answer", scan.QuickTimeout.String()
	c.Flags().StringVar(&addTo, "add-to", "", "append the meters that this config lacks, in place of printing one")
	c.Flags().StringVar(&ids, "ids", "1-247", "the addresses to try, such as 1-10,17")
	c.Flags().StringSliceVar(&speeds, "baud-rate", []string{"9600"}, "the speeds to try, or all")
	c.Flags().StringSliceVar(&parities, "parity", []string{"N"}, "the parities to try: N, E, O, or all")
	return c
}

func lineSettings(base protocol.Options, lowestID byte, speeds, parities []string) ([]protocol.Options, error) {
	if len(speeds) == 1 && strings.EqualFold(speeds[0], "all") { // the commonest first
		speeds = []string{"9600", "19200", "38400", "115200", "57600", "4800", "2400", "1200"}
	}
	if len(parities) == 1 && strings.EqualFold(parities[0], "all") {
		parities = []string{"N", "E", "O"}
	}
	if len(speeds) == 0 || len(parities) == 0 {
		return nil, usage("--baud-rate and --parity must not be empty")
	}
	var settings []protocol.Options
	for _, speed := range speeds {
		for _, parity := range parities {
			baud, err := strconv.Atoi(strings.TrimSpace(speed))
			if err != nil {
				return nil, usage("--baud-rate: expected numbers or all, got %q", speed)
			}
			o := base
			o.BaudRate, o.Parity = baud, strings.TrimSpace(parity)
			bus, err := protocol.Open(o)
			if err != nil {
				return nil, asFlagError(err)
			}
			err = bus.CheckSlave(lowestID)
			if bus.Close(); err != nil {
				return nil, usage("--ids: %v", err)
			}
			o.Timeout = max(o.Timeout, protocol.DefaultOptions().Timeout)
			if bus.Serial() || len(settings) == 0 { // a gateway has its own setting
				settings = append(settings, o)
			}
		}
	}
	return settings, nil
}

func (a *app) scan(ctx context.Context, sweep *scan.Sweep, addTo string) error {
	bar := progress.New(a.stderr, isTerminal(a.stderr), 0)
	sweep.Progress = func(done, total int, at *protocol.Options, id byte) {
		bar.Show(int64(done), int64(total), fmt.Sprintf("slave %d at %s", id, scan.Line(at)))
	}
	sweep.Report = func(f scan.Found) {
		bar.Clear()
		a.tell(fmt.Sprintf("Found: %v\n", f.Device))
		if f.Fits != nil {
			a.tell("  " + f.Advice() + "\n")
		}
	}
	found, err := sweep.Run(ctx)
	bar.Clear()
	if err := a.deliver(found, addTo); err != nil {
		return err
	}
	switch {
	case ctx.Err() != nil:
		a.log.Warn("the scan was interrupted, so there may be more meters")
	case err != nil:
		return err
	}
	switch {
	case slices.ContainsFunc(found, func(f scan.Found) bool { return f.Model != nil }):
		return nil
	case len(found) > 0:
		return errors.New("no known meter was found, but the devices above answer; set the model of each that is supported by hand")
	case sweep.Clue != nil:
		return fmt.Errorf("no known meter was found, but something answers: %w", sweep.Clue)
	}
	return fmt.Errorf("no known meter was found. With a few --ids, try --timeout 1s, or --baud-rate all --parity N,E (behind a gateway, its own setting); "+
		"for an ASCII bus beyond the first %d addresses, --transmission-mode ASCII or ASCIIoverTCP. If nothing helps, check the A/B wires", scan.FirstIDs)
}

func (a *app) deliver(found []scan.Found, addTo string) error {
	switch {
	case len(found) == 0:
		return nil
	case addTo == "":
		return a.print(scan.Config(found))
	}
	inputs, err := config.Load(addTo)
	if err != nil {
		return err
	}
	text, added := scan.Blocks(slices.DeleteFunc(slices.Clone(found), func(f scan.Found) bool {
		return slices.ContainsFunc(inputs, func(in config.Input) bool { return in.Bus.Key() == f.Bus.Key() && in.Has(f.SlaveID) })
	}))
	if inputs.Close(); added > 0 {
		err = config.Append(addTo, "# Added by wattline scan.\n"+text)
	}
	if err == nil {
		a.tell(fmt.Sprintf("New meters added to %s: %d.\n", addTo, added))
	}
	return err
}

// warnOnce returns a warn that drops repeats, for a port that is opened many times.
func (a *app) warnOnce() func(string) {
	var told sync.Map
	return func(message string) {
		if _, again := told.LoadOrStore(message, true); !again {
			a.warn(message)
		}
	}
}

func (a *app) listPorts() error {
	ports, err := scan.Ports()
	switch {
	case err != nil:
		return err
	case len(ports) == 0:
		return a.print("No serial port was found. Plug in the adapter, or scan a gateway with --controller tcp://host:port.\n")
	}
	text := "Serial ports; scan one with --controller PORT:\n"
	for _, names := range ports {
		text += "  " + strings.Join(names, "\n    or ") + "\n"
	}
	return a.print(text + "Names under /dev/serial/ survive a replug. Adapters without a serial number look alike: take /dev/serial/by-path/ for those.\n")
}
