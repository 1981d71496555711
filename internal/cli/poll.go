package cli

import (
	"context"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/poll/execd"
)

// pollOptions holds the flags of "wattline" without a subcommand, which polls the meters of a
// config file.
type pollOptions struct {
	pollerOptions
	configPath string

	// onlyWhenPrompted turns the timer off. A prompt is a line on stdin or a signal, by which
	// Telegraf asks for a poll.
	onlyWhenPrompted bool
}

func newPollCommand(a *app) *cobra.Command {
	o := &pollOptions{pollerOptions: pollerOptions{app: a}}
	cmd := &cobra.Command{
		Use:   "wattline",
		Short: "Read Lovato and IME energy meters over Modbus, and bill from the readings",
		Long: `Wattline reads Lovato and IME energy meters over Modbus, and bills from the readings.

With --config it is a process for Telegraf's inputs.execd. It polls on each line
of standard input and on SIGUSR1, SIGUSR2 and SIGHUP. With neither interval flag,
it also polls every 10s. That ends at the first line of standard input, or when
two signals have come within an hour.

Exit status: 0 done; 1 a meter or data source failed; 2 bad usage or config.`,
		Example: `  wattline demo --once
  wattline scan --controller /dev/ttyUSB0 > wattline.conf
  wattline --config wattline.conf --once
  wattline --config wattline.conf --http 8502`,
		Version: versionText(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return o.run(cmd.Context())
		},
	}
	cmd.SetVersionTemplate("wattline {{.Version}}\n")

	flags := cmd.Flags()
	o.addFlags(flags, 0)
	flags.StringVar(&o.configPath, "config", "", "the config file")
	flags.BoolVar(&o.onlyWhenPrompted, "poll-interval-disabled", false, "poll only when prompted")
	return cmd
}

// run polls the meters of the config file once, or until stdin or ctx ends.
func (o *pollOptions) run(ctx context.Context) error {
	if o.configPath == "" {
		return usage("--config is required; try wattline demo, or see wattline --help")
	}

	schedule := o.schedule()

	// The signals are caught before the config is loaded. An early one would otherwise end the
	// process, when it is meant to prompt a poll.
	if !o.once {
		schedule.Signals = execd.Signals()
		schedule.Prompts = execd.Prompts(ctx, o.app.stdin)
		o.app.atExit = func() { execd.Linger(o.app.stdout, o.app.stderr) }
	}

	inputs, err := config.Load(o.configPath)
	if err != nil {
		return usageError{err}
	}

	// Loading leaves much garbage. Collecting it now lets the first poll use that memory again, which
	// lowers the peak. Later polls allocate next to nothing.
	runtime.GC()

	// The clients of the live page must not have to share a single processor with the polls.
	if o.httpAddress == "" && suitsOneProcessor(inputs) {
		restore := useOneProcessor()
		defer restore()
	}
	return o.poll(ctx, inputs, schedule, o.app.stdout)
}

// schedule returns the options that say when the timer starts a poll.
func (o *pollOptions) schedule() execd.Options {
	var schedule execd.Options
	if o.flagSet.Changed("poll-interval") {
		schedule.Interval = o.interval
	} else {
		schedule.Interval = execd.DefaultInterval
		schedule.UntilPrompt = true
		schedule.Unprompted = execd.IsDevice(o.app.stdin)
	}
	if o.onlyWhenPrompted {
		schedule.Interval = 0
	}

	// A person at a terminal should not have to wait for the first readings.
	schedule.Immediately = schedule.Interval > 0 && isTerminal(o.app.stdin)
	return schedule
}
