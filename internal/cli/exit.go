package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"
)

// These are the exit statuses of the process.
const (
	exitDone   = 0
	exitFailed = 1 // A meter, a data source or the output has failed.
	exitUsage  = 2 // The command line or a config file is wrong.
)

// errReported is returned by a command that has failed, and has printed the cause itself.
var errReported = errors.New("failed")

// usageError is a mistake in the command line, or in a file that the user wrote. It leads to
// exitUsage.
type usageError struct {
	error
}

func (e usageError) Unwrap() error {
	return e.error
}

// usage returns a usageError with a formatted message.
func usage(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// commandLineError turns cobra's complaint about a command line into a usageError of one line,
// which points to the help of the command.
func commandLineError(err error, commandPath string) error {
	words := strings.Fields(err.Error())
	return usage("%s; see %s --help", strings.Join(words, " "), commandPath)
}

// reportOutcome logs the error of a command, if there is one that the user has not seen yet. It
// returns the exit status.
func (a *app) reportOutcome(err error) int {
	_, isUsageError := errors.AsType[usageError](err)

	switch {
	case err == nil:
		return exitDone

	case isUsageError:
		a.log.Error(err.Error())
		return exitUsage

	case errors.Is(err, context.Canceled):
		a.log.Error("interrupted")
		return exitFailed

	case errors.Is(err, errReported):
		return exitFailed

	default:
		a.log.Error(err.Error())
		return exitFailed
	}
}
