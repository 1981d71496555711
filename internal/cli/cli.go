// Package cli is the command line: its flags, help texts and exit statuses. The work itself is done
// in other packages.
//
// Start reading at [Run]. Each command is in the file of its name, and has three parts:
//
//   - an options struct, such as readOptions, which holds the values of its flags;
//   - a constructor, such as newReadCommand, which has the help text and defines the flags;
//   - a run method of the options, which carries the command out.
//
// The root command, which polls the meters of a config file, is in poll.go.
//
// The commands that talk to one meter share three steps. Their flags (meterflags.go) are resolved
// to a target (target.go), the target is opened, and the meter is identified (connection.go). The
// commands that can change a meter then work in a session (session.go).
package cli

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/internal/shared/logging"
)

// Run carries out a command line, and returns the exit status. The arguments do not include the
// name of the program. Cancelling ctx has the effect of Ctrl-C.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{
		stdin:  stdin,
		stdout: stdout,
		stderr: stderr,
		log:    logging.New(stderr),
	}

	root := newRootCommand(a)
	root.SetArgs(normalizeArgs(args))

	// Cobra calls this hook once it has accepted the flags and the arguments. An error before that
	// is a mistake in the command line.
	wasAccepted := false
	root.PersistentPreRun = func(*cobra.Command, []string) { wasAccepted = true }

	cmd, err := root.ExecuteContextC(ctx)
	if err != nil && !wasAccepted {
		err = commandLineError(err, cmd.CommandPath())
	}
	status := a.reportOutcome(err)

	if a.atExit != nil {
		a.atExit()
	}
	return status
}

// newRootCommand returns the command "wattline" with all its subcommands.
func newRootCommand(a *app) *cobra.Command {
	root := newPollCommand(a)
	root.AddCommand(
		newDemoCommand(a),
		newSimulateCommand(a),
		newScanCommand(a),
		newReadCommand(a),
		newCheckCommand(a),
		newCommandCommand(a),
		newParamCommand(a),
		newPlanCommand(a),
		newReportCommand(a),
		newVersionCommand(a),
	)

	// Run reports an error itself, as one log line.
	root.SilenceErrors = true
	root.SilenceUsage = true
	root.SetFlagErrorFunc(suggestFlag)

	// The completion command remembers the output that is set when it is added.
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	addBuiltInCommands(root)
	return root
}

// addBuiltInCommands adds cobra's own commands, "help" and "completion", and gives them examples
// as all other commands have.
func addBuiltInCommands(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()

	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Example = "  wattline help scan"
		case "completion":
			cmd.Example = "  source <(wattline completion bash)"
			for _, shell := range cmd.Commands() {
				shell.Example = fmt.Sprintf("  wattline completion %s > wattline.%s", shell.Name(), shell.Name())
			}
		}
	}
}
