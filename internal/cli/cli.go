// Package cli is the command line: flags, help, and exit statuses. The work itself is done in other packages.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/wattline/wattline/internal/shared/logging"
)

// The exit statuses.
const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
)

// usageError is a mistake in the command line or in a file that the user wrote.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func usage(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// errReported is a failure whose cause has been printed already.
var errReported = errors.New("failed")

// app is the process's streams.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	log            *logging.Logger
	// started is set once the command line has been accepted.
	started bool
	// atExit, if set, is called once all has been written.
	atExit func()
}

// Run carries out a command line, and returns the exit status.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr, log: logging.New(stderr)}
	root := a.pollCommand()
	root.AddCommand(
		a.demoCommand(), a.simulateCommand(), a.scanCommand(), a.readCommand(), a.checkCommand(),
		a.commandCommand(), a.paramCommand(), a.planCommand(), a.reportCommand(), a.versionCommand(),
	)
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(suggestFlag)
	root.PersistentPreRun = func(*cobra.Command, []string) { a.started = true }
	root.SetArgs(protectNegativeValues(shimSpellings(args)))
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	addMissingExamples(root)
	command, err := root.ExecuteContextC(ctx)
	if a.atExit != nil {
		defer a.atExit()
	}
	_, misused := errors.AsType[usageError](err)
	switch {
	case err == nil:
		return exitDone
	case !a.started:
		a.log.Error(fmt.Sprintf("%s; see %s --help", strings.Join(strings.Fields(err.Error()), " "), command.CommandPath()))
		return exitUsage
	case misused:
		a.log.Error(err.Error())
		return exitUsage
	case errors.Is(err, context.Canceled):
		a.log.Error("interrupted")
	case !errors.Is(err, errReported):
		a.log.Error(err.Error())
	}
	return exitFailed
}

// addMissingExamples gives one to the commands that cobra adds by itself.
func addMissingExamples(root *cobra.Command) {
	for _, c := range root.Commands() {
		switch c.Name() {
		case "help":
			c.Example = "  wattline help scan"
		case "completion":
			c.Example = "  source <(wattline completion bash)"
			for _, shell := range c.Commands() {
				shell.Example = fmt.Sprintf("  wattline completion %s > wattline.%[1]s", shell.Name())
			}
		}
	}
}

// shimSpellings rewrites the flags of Telegraf's stock execd shim.
func shimSpellings(args []string) []string {
	args = append([]string{}, args...) // never nil, which cobra would take for os.Args
	for i, arg := range args {
		name, value, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		if strings.HasPrefix(arg, "-") && slices.Contains([]string{"config", "poll_interval", "poll_interval_disabled"}, name) {
			if args[i] = "--" + strings.ReplaceAll(name, "_", "-"); hasValue {
				args[i] += "=" + value
			}
		}
	}
	return args
}

// choose returns the option that a flag's value names, in any letter case.
func choose(flag, value string, options ...string) (string, error) {
	if folded := strings.ToLower(value); slices.Contains(options, folded) {
		return folded, nil
	}
	return "", usage("--%s: expected %s, got %q", flag, strings.Join(options, ", "), value)
}

func (a *app) stdinIsTerminal() bool {
	file, ok := a.stdin.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// print writes a command's result.
func (a *app) print(text string) error {
	if _, err := io.WriteString(a.stdout, text); err != nil {
		return fmt.Errorf("cannot write the result: %w", err)
	}
	return nil
}

// tell writes something for the user that is no part of the result.
func (a *app) tell(text string) { _, _ = io.WriteString(a.stderr, text) } // there is nowhere else to report to
