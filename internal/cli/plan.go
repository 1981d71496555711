package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/poll/sizing"
)

func (a *app) planCommand() *cobra.Command {
	var path string
	var latency time.Duration
	c := &cobra.Command{
		Use:   "plan",
		Short: "Print each bus's requests and its expected poll time",
		Long: `Print each bus's requests and its expected poll time. With every meter's model set,
nothing needs to be wired; a meter without one is asked what it is.`,
		Example: "  wattline plan --config wattline.conf\n  wattline plan --config wattline.conf --latency 50ms",
		Args:    cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			if path == "" || latency < 0 {
				return usage("--config is required, and --latency must not be negative")
			}
			inputs, err := config.Load(path)
			if err != nil {
				return usageError{err}
			}
			defer inputs.Close()
			text, warnings, err := sizing.Plan(c.Context(), inputs, latency)
			if err != nil {
				return err
			}
			for _, warning := range warnings {
				a.warn(warning)
			}
			return a.print(text)
		},
	}
	c.Flags().StringVar(&path, "config", "", "the config file")
	c.Flags().DurationVar(&latency, "latency", 20*time.Millisecond, "the meters' time to answer")
	return c
}
