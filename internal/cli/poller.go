package cli

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/spf13/pflag"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/poll/execd"
	"github.com/wattline/wattline/internal/poll/live"
)

// pollerOptions holds the flags of the commands that poll meters: the root command and "demo".
type pollerOptions struct {
	app *app

	once     bool
	interval time.Duration
	format   string
	trace    bool

	// httpAddress is where the live page is served, or "" for no page.
	httpAddress string

	// flagSet is the set in which the flags are defined. It knows which of them the user gave.
	flagSet *pflag.FlagSet
}

func (o *pollerOptions) addFlags(flags *pflag.FlagSet, defaultInterval time.Duration) {
	o.flagSet = flags

	flags.BoolVar(&o.once, "once", false, "poll every meter once and exit")
	flags.DurationVar(&o.interval, "poll-interval", defaultInterval, "poll on the clock's multiples of this interval")
	flags.StringVar(&o.format, "format", "influx", "influx (line protocol) or json (one object a line)")
	flags.BoolVar(&o.trace, "trace", false, "log every frame")
	flags.StringVar(&o.httpAddress, "http", "", "serve a live page on this port or host:port, such as 8502")
}

// poll polls the meters of the inputs, writes their readings to out, and closes the inputs. The
// schedule says when to poll. The other fields of that struct are filled in here.
func (o *pollerOptions) poll(ctx context.Context, inputs config.Inputs, schedule execd.Options, out io.Writer) error {
	defer func() {
		// After an interrupt the process is about to end, and must not wait for a bus that hangs.
		if ctx.Err() == nil {
			inputs.Close()
		}
	}()

	format, err := choose("format", o.format, string(execd.Influx), string(execd.JSON))
	if err != nil {
		return err
	}
	if o.interval != 0 && o.interval < time.Millisecond {
		return usage("--poll-interval: expected 1ms or more, got %v", o.interval)
	}

	options := schedule
	options.Once = o.once
	options.Format = execd.Format(format)
	options.Out = out
	options.Log = o.app.log

	if o.trace {
		for _, input := range inputs {
			input.Bus.SetTrace(o.app.log.Trace)
		}
	}

	if o.httpAddress != "" {
		address, err := o.livePageAddress()
		if err != nil {
			return err
		}

		board := live.NewBoard(inputs)
		stopServing := board.Serve(ctx, address, o.app.log)
		defer stopServing()
		options.Observer = board
	}

	err = execd.Run(ctx, inputs, options)
	if errors.Is(err, execd.ErrMeterFailed) {
		return errReported // Each meter's failure has been logged.
	}
	return err
}

// livePageAddress returns the address of --http, or a usage error.
func (o *pollerOptions) livePageAddress() (live.Address, error) {
	address, err := live.ParseAddress(o.httpAddress)
	if err != nil {
		return live.Address{}, usage("--http: %v", err)
	}
	if o.once {
		return live.Address{}, usage("--http does not go with --once, which exits at once")
	}
	return address, nil
}
