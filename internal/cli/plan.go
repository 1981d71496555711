package cli

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/poll/sizing"
)

// planOptions holds the flags of "wattline plan".
type planOptions struct {
	app *app

	configPath string
	latency    time.Duration
}

func newPlanCommand(a *app) *cobra.Command {
	o := &planOptions{app: a}
	cmd := &cobra.Command{
		Use:   "plan",
		Short: "Print each bus's requests and its expected poll time",
		Long: `Print each bus's requests and its expected poll time. With every meter's model set,
nothing needs to be wired; a meter without one is asked what it is.`,
		Example: `  wattline plan --config wattline.conf
  wattline plan --config wattline.conf --latency 50ms`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return o.run(cmd.Context())
		},
	}

	flags := cmd.Flags()
	flags.StringVar(&o.configPath, "config", "", "the config file")
	flags.DurationVar(&o.latency, "latency", 20*time.Millisecond, "the meters' time to answer")
	return cmd
}

// run prints the requests of one poll of the config's meters, and the time that they take.
func (o *planOptions) run(ctx context.Context) error {
	if o.configPath == "" || o.latency < 0 {
		return usage("--config is required, and --latency must not be negative")
	}

	inputs, err := config.Load(o.configPath)
	if err != nil {
		return usageError{err}
	}
	defer inputs.Close()

	text, warnings, err := sizing.Plan(ctx, inputs, o.latency)
	if err != nil {
		return err
	}

	for _, warning := range warnings {
		o.app.log.Warn(warning)
	}
	return o.app.print(text)
}
