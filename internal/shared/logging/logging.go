// Package logging writes log lines in the form that Telegraf's inputs.execd expects: a letter for
// the level, an exclamation mark and the message, as in "W! the meter is slow".
package logging

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"unicode"
)

// Logger writes each message as one line that starts with its level. It is safe for concurrent use.
type Logger struct {
	// mu keeps the lines of different goroutines apart.
	mu  sync.Mutex
	out io.Writer
}

// New returns a logger that writes to out.
func New(out io.Writer) *Logger {
	return &Logger{out: out}
}

// Error logs something that failed.
func (l *Logger) Error(message string) { l.write('E', message) }

// Warn logs something that works less well than it should.
func (l *Logger) Warn(message string) { l.write('W', message) }

// Info logs a change for the better, such as a meter that answers again.
func (l *Logger) Info(message string) { l.write('I', message) }

// Trace logs a frame that was sent or received.
func (l *Logger) Trace(message string) { l.write('T', message) }

func (l *Logger) write(level byte, message string) {
	l.mu.Lock()
	defer l.mu.Unlock()

	// If the log cannot be written, there is nowhere else to report that.
	_, _ = fmt.Fprintf(l.out, "%c! %s\n", level, OneLine(message))
}

// OneLine trims text and replaces its control characters by spaces, so that text from a device or
// a file can neither start a new line nor send commands to a terminal.
func OneLine(text string) string {
	return strings.Map(controlToSpace, strings.TrimSpace(text))
}

func controlToSpace(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}
