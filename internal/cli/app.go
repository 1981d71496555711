package cli

import (
	"fmt"
	"io"
	"os"

	"golang.org/x/term"

	"github.com/wattline/wattline/internal/shared/logging"
)

// app holds the streams of the process, which all commands share. Only the result of a command goes
// to stdout, so that it can be redirected to a file.
type app struct {
	stdin  io.Reader
	stdout io.Writer
	stderr io.Writer

	// log writes to stderr.
	log *logging.Logger

	// atExit, if a command has set it, is called after the last message has been written.
	atExit func()
}

// print writes the result of a command, or a part of it.
func (a *app) print(text string) error {
	if _, err := io.WriteString(a.stdout, text); err != nil {
		return fmt.Errorf("cannot write the result: %w", err)
	}
	return nil
}

// tell writes text for the user that is neither a result nor a log line, such as a question.
func (a *app) tell(text string) {
	_, _ = io.WriteString(a.stderr, text) // There is nowhere to report a failure of stderr.
}

// isTerminal reports whether a reader or a writer is a terminal.
func isTerminal(stream any) bool {
	file, isFile := stream.(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}

// screenSize returns the number of columns and rows of stdout. If stdout is not a terminal, or does
// not know its size, it has 80 columns and a height of 0, which means that there is no limit.
func (a *app) screenSize() (width, height int) {
	const defaultWidth = 80

	file, isFile := a.stdout.(*os.File)
	if !isFile {
		return defaultWidth, 0
	}

	width, height, err := term.GetSize(int(file.Fd()))
	if err != nil || width <= 0 {
		return defaultWidth, 0
	}
	return width, height
}
