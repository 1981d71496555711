package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/internal/commission/control"
)

// commandOptions holds the flags of "wattline command", which sends one of a meter's own commands.
type commandOptions struct {
	sessionOptions
}

func newCommandCommand(a *app) *cobra.Command {
	o := &commandOptions{sessionOptions: sessionOptions{app: a}}
	cmd := &cobra.Command{
		Use:   "command [NAME [VALUE]]",
		Short: "Send a command, such as a reset; with no name, list the meter's",
		Long: `Send one of the meter's commands; with no name, list them. The meter is identified
first, and you are asked before anything is written. A write is sent only once.`,
		Example: `  wattline command --controller /dev/ttyUSB0 --slave-id 1
  wattline command reset-partial-energy --controller /dev/ttyUSB0 --slave-id 1
  wattline command set-tariff 2 --model DMED330 --dry-run`,
		Args: cobra.MaximumNArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			return o.run(cmd.Context(), args)
		},
	}

	o.addFlags(cmd.Flags())
	return cmd
}

// run sends the command that the arguments name, or lists the commands if there are no arguments.
func (o *commandOptions) run(ctx context.Context, args []string) error {
	if len(args) == 0 {
		return o.withSession(ctx, meterOptional, func(session *control.Session) error {
			return o.app.print(control.Commands(session.Model))
		})
	}

	name := args[0]
	values := args[1:]
	return o.withSession(ctx, o.needForWrites(), func(session *control.Session) error {
		return session.Command(ctx, name, values)
	})
}
