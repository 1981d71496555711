// Package logging writes log lines as Telegraf's inputs.execd expects them.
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
	mu  sync.Mutex
	out io.Writer
}

// New returns a logger that writes to out.
func New(out io.Writer) *Logger { return &Logger{out: out} }

// Error logs something that failed.
func (l *Logger) Error(message string) { l.write('E', message) }

// Warn logs something that works less well than it should.
func (l *Logger) Warn(message string) { l.write('W', message) }

// Info logs a change for the better.
func (l *Logger) Info(message string) { l.write('I', message) }

// Trace logs a frame.
func (l *Logger) Trace(message string) { l.write('T', message) }

func (l *Logger) write(level byte, message string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	_, _ = fmt.Fprintf(l.out, "%c! %s\n", level, OneLine(message)) // there is nowhere else to report to
}

// OneLine replaces control characters by spaces, so that text cannot start a line or steer a terminal.
func OneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, strings.TrimSpace(text))
}
