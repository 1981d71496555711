package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/internal/commission/scan"
	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/progress"
	"github.com/wattline/wattline/protocol"
)

// scanOptions holds the flags of "wattline scan".
type scanOptions struct {
	app *app

	busFlags
	slaveIDs  string
	baudRates []string
	parities  []string

	// addToPath is the config file to which new meters are appended, or "" to print a config.
	addToPath string
}

func newScanCommand(a *app) *cobra.Command {
	o := &scanOptions{app: a}
	cmd := &cobra.Command{
		Use:   "scan",
		Short: "Find the meters on a bus, and print a config for them",
		Long: `Find the Lovato and IME meters on one bus, and print a config that works as it is.
It only reads. Ctrl-C prints what was found so far. With no --controller it lists
the serial ports. With --add-to it goes through the config's share while the line
is logged.`,
		Example: `  wattline scan
  wattline scan --controller /dev/ttyUSB0 > wattline.conf
  wattline scan --controller /dev/ttyUSB0 --ids 1-10 --baud-rate all --parity N,E
  wattline scan --add-to wattline.conf`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return o.run(cmd.Context())
		},
	}

	flags := cmd.Flags()
	o.addFlags(flags)
	flags.StringVar(&o.slaveIDs, "ids", "1-247", "the addresses to try, such as 1-10,17")
	flags.StringSliceVar(&o.baudRates, "baud-rate", []string{"9600"}, "the speeds to try, or all")
	flags.StringSliceVar(&o.parities, "parity", []string{"N"}, "the parities to try: N, E, O, or all")
	flags.StringVar(&o.addToPath, "add-to", "", "append the meters that this config lacks, in place of printing one")

	// A scan has a much shorter default timeout than other commands, so its help differs.
	timeout := flags.Lookup("timeout")
	timeout.Usage = "the time that each address gets to answer"
	timeout.DefValue = scan.QuickTimeout.String()
	return cmd
}

// run scans a bus, and prints or saves a config for the meters on it. Without a bus, it lists the
// serial ports.
func (o *scanOptions) run(ctx context.Context) error {
	configured, err := o.configuredBus()
	if err != nil {
		return err
	}

	busOptions := o.options
	if configured != nil {
		busOptions = o.override(configured.options)
	}
	if busOptions.Controller == "" {
		return o.listPorts()
	}

	sweep, err := o.newSweep(busOptions)
	if err != nil {
		return err
	}
	if configured != nil {
		if err := o.useProxyIfLogged(ctx, sweep, configured); err != nil {
			return err
		}
	}
	found, scanErr := o.runWithProgress(ctx, sweep)

	// What was found is worth having, even if the scan did not get to its end.
	if err := o.writeConfig(found); err != nil {
		return err
	}

	if ctx.Err() != nil {
		o.app.log.Warn("the scan was interrupted, so there may be more meters")
	} else if scanErr != nil {
		return scanErr
	}

	isKnownMeter := func(f scan.Found) bool { return f.Model != nil }
	if !slices.ContainsFunc(found, isKnownMeter) {
		return noKnownMeterError(found, sweep)
	}
	return nil
}

// newSweep returns a scan of the slave IDs and the serial settings that the flags ask for.
func (o *scanOptions) newSweep(busOptions protocol.Options) (*scan.Sweep, error) {
	ids, err := parseSlaveIDs(o.slaveIDs)
	if err != nil {
		return nil, usage("--ids: %v", err)
	}
	settings, err := o.settingsToTry(busOptions, ids[0])
	if err != nil {
		return nil, err
	}

	// A scan opens the port many times, and each time could bring the same warning.
	sweep := &scan.Sweep{IDs: ids, Settings: settings, Warn: withoutRepeats(o.app.log.Warn)}
	if o.isGiven("timeout") {
		sweep.Timeout = time.Duration(busOptions.Timeout)
	}
	if o.trace {
		sweep.Trace = o.app.log.Trace
	}
	return sweep, nil
}

// withoutRepeats returns a function that passes each distinct message on to warn only once. It is
// safe for concurrent use.
func withoutRepeats(warn func(message string)) func(message string) {
	var seen sync.Map
	return func(message string) {
		_, isRepeat := seen.LoadOrStore(message, true)
		if !isRepeat {
			warn(message)
		}
	}
}

// runWithProgress runs a scan. It shows a progress bar on stderr, and each device when it is found.
func (o *scanOptions) runWithProgress(ctx context.Context, sweep *scan.Sweep) ([]scan.Found, error) {
	const showAfter = 0
	bar := progress.New(o.app.stderr, isTerminal(o.app.stderr), showAfter)
	defer bar.Clear()

	sweep.Progress = func(done, total int, setting *protocol.Options, slaveID byte) {
		label := fmt.Sprintf("slave %d at %s", slaveID, scan.SerialSetting(setting))
		bar.Show(int64(done), int64(total), label)
	}
	sweep.Report = func(found scan.Found) {
		bar.Clear()
		o.app.tell(fmt.Sprintf("Found: %v\n", found.Device))
		if found.Fits != nil {
			o.app.tell("  " + found.Advice() + "\n")
		}
	}
	return sweep.Run(ctx)
}

// writeConfig prints a config for the devices, or adds them to the config of --add-to.
func (o *scanOptions) writeConfig(found []scan.Found) error {
	if len(found) == 0 {
		return nil
	}
	if o.addToPath == "" {
		return o.app.print(scan.Config(found))
	}

	unlisted, err := notInConfig(found, o.addToPath)
	if err != nil {
		return err
	}

	blocks, meterCount := scan.ConfigBlocks(unlisted)
	if meterCount > 0 {
		if err := config.Append(o.addToPath, "# Added by wattline scan.\n"+blocks); err != nil {
			return err
		}
	}
	o.app.tell(fmt.Sprintf("New meters added to %s: %d.\n", o.addToPath, meterCount))
	return nil
}

// notInConfig returns those of the devices for which a config file has no meter.
func notInConfig(found []scan.Found, configPath string) ([]scan.Found, error) {
	inputs, err := config.Load(configPath)
	if err != nil {
		return nil, err
	}
	defer inputs.Close()

	var unlisted []scan.Found
	for _, device := range found {
		listsDevice := func(input config.Input) bool {
			return input.Bus.Key() == device.Bus.Key() && input.Has(device.SlaveID)
		}
		if !slices.ContainsFunc(inputs, listsDevice) {
			unlisted = append(unlisted, device)
		}
	}
	return unlisted, nil
}

// noKnownMeterError returns the error of a scan that found no known meter, with advice that fits
// what it did find.
func noKnownMeterError(found []scan.Found, sweep *scan.Sweep) error {
	if len(found) > 0 {
		return errors.New("no known meter was found, but the devices above answer; " +
			"set the model of each that is supported by hand")
	}
	if sweep.Clue != nil {
		return fmt.Errorf("no known meter was found, but something answers: %w", sweep.Clue)
	}
	if sweep.Proxy != nil {
		return errors.New("no known meter was found through the share. Check the meter's address and the A/B wires. " +
			"To try another baud rate, parity or timeout, logging must be stopped first")
	}
	return fmt.Errorf("no known meter was found. With a few --ids, try --timeout 1s, "+
		"or --baud-rate all --parity N,E (behind a gateway, its own setting); "+
		"for an ASCII bus beyond the first %d addresses, --transmission-mode ASCII or ASCIIoverTCP. "+
		"If nothing helps, check the A/B wires", scan.FirstIDs)
}

// listPorts prints the serial ports of this machine, each with all its names.
func (o *scanOptions) listPorts() error {
	ports, err := scan.Ports()
	if err != nil {
		return err
	}
	if len(ports) == 0 {
		return o.app.print("No serial port was found. " +
			"Plug in the adapter, or scan a gateway with --controller tcp://host:port.\n")
	}

	text := "Serial ports; scan one with --controller PORT:\n"
	for _, names := range ports {
		text += "  " + strings.Join(names, "\n    or ") + "\n"
	}
	text += "Names under /dev/serial/ survive a replug. " +
		"Adapters without a serial number look alike: take /dev/serial/by-path/ for those.\n"
	return o.app.print(text)
}
