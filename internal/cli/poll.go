package cli

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/poll/execd"
	"github.com/wattline/wattline/internal/poll/live"
)

// polling is the flags that the execd process and the demo share.
type polling struct {
	once, trace  bool
	interval     time.Duration
	format, http string
}

func (p *polling) addFlags(c *cobra.Command, interval time.Duration) {
	c.Flags().BoolVar(&p.once, "once", false, "poll every meter once and exit")
	c.Flags().DurationVar(&p.interval, "poll-interval", interval, "poll on the clock's multiples of this interval")
	c.Flags().StringVar(&p.format, "format", "influx", "influx (line protocol) or json (one object a line)")
	c.Flags().StringVar(&p.http, "http", "", "serve a live page on this port or host:port, such as 8502")
	c.Flags().BoolVar(&p.trace, "trace", false, "log every frame")
}

func (a *app) pollCommand() *cobra.Command {
	var p polling
	var path string
	var promptsOnly bool
	c := &cobra.Command{
		Use:   "wattline",
		Short: "Read Lovato and IME energy meters over Modbus, and bill from the readings",
		Long: `Wattline reads Lovato and IME energy meters over Modbus, and bills from the readings.

With --config it is a process for Telegraf's inputs.execd. It polls on each line
of standard input and on SIGUSR1, SIGUSR2 and SIGHUP. With neither interval flag,
it also polls every 10s until the first such prompt.

Exit status: 0 done; 1 a meter or data source failed; 2 bad usage or config.`,
		Example: `  wattline demo --once
  wattline scan --controller /dev/ttyUSB0 > wattline.conf
  wattline --config wattline.conf --once
  wattline --config wattline.conf --http 8502`,
		Version: versionText(),
		RunE: func(c *cobra.Command, _ []string) error {
			if path == "" {
				return usage("--config is required; try wattline demo, or see wattline --help")
			}
			o := execd.Options{Interval: p.interval}
			if !c.Flags().Changed("poll-interval") {
				o.Interval, o.UntilPrompt, o.Unprompted = execd.DefaultInterval, true, execd.IsDevice(a.stdin)
			}
			if promptsOnly {
				o.Interval = 0
			}
			o.Immediately = o.Interval > 0 && a.stdinIsTerminal()
			if !p.once { // before the config is loaded, so that an early signal is a prompt, not the end
				o.Prompts = execd.Prompts(c.Context(), a.stdin)
				a.atExit = func() { execd.Linger(a.stdout, a.stderr) }
			}
			inputs, err := config.Load(path)
			if err != nil {
				return usageError{err}
			}
			return a.poll(c.Context(), inputs, p, o)
		},
	}
	c.SetVersionTemplate("wattline {{.Version}}\n")
	c.Flags().StringVar(&path, "config", "", "the config file")
	c.Flags().BoolVar(&promptsOnly, "poll-interval-disabled", false, "poll only when prompted")
	p.addFlags(c, 0)
	return c
}

// poll runs the inputs, and closes them.
func (a *app) poll(ctx context.Context, inputs config.Inputs, p polling, o execd.Options) error {
	defer func() {
		if ctx.Err() == nil { // else the process is ending, and must not wait for a bus
			inputs.Close()
		}
	}()
	format, err := choose("format", p.format, string(execd.Influx), string(execd.JSON))
	if err != nil {
		return err
	}
	if p.interval != 0 && p.interval < time.Millisecond {
		return usage("--poll-interval: expected 1ms or more, got %v", p.interval)
	}
	for _, in := range inputs {
		if p.trace {
			in.Bus.SetTrace(a.log.Trace)
		}
	}
	if p.http != "" {
		board := live.NewBoard(inputs)
		stop, err := a.serveLive(board, p)
		if err != nil {
			return err
		}
		defer stop()
		o.Observer = board
	}
	o.Once, o.Format, o.Out, o.Log = p.once, execd.Format(format), cmp.Or(o.Out, a.stdout), a.log
	if err = execd.Run(ctx, inputs, o); errors.Is(err, execd.ErrMeterFailed) {
		return errReported
	}
	return err
}

func (a *app) serveLive(board *live.Board, p polling) (stop func(), _ error) {
	address, err := live.ParseAddress(p.http)
	switch {
	case err != nil:
		return nil, usage("--http: %v", err)
	case p.once:
		return nil, usage("--http does not go with --once, which exits at once")
	}
	url, stop, err := board.Serve(address)
	if err != nil {
		return nil, err
	}
	if a.log.Info("the live page is at " + url); address.Public() {
		a.log.Warn("the live page has no login: anybody who reaches " + url + " sees every reading")
	}
	return stop, nil
}
