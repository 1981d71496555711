// Package progress draws a progress bar for a command that takes a while.
package progress

import (
	"fmt"
	"io"
	"strings"
	"time"
)

const (
	// barWidth is the number of characters between the brackets.
	barWidth = 24

	// These are the shortest times between two updates, on a terminal and in a file or pipe.
	terminalInterval = 100 * time.Millisecond
	logInterval      = 5 * time.Second
)

// Bar shows progress. On a terminal it redraws one line, and elsewhere it writes a new line now
// and then. It is not safe for concurrent use.
type Bar struct {
	out        io.Writer
	isTerminal bool

	// nextUpdate is the time before which Show does nothing.
	nextUpdate time.Time

	// drawnLength is the length of the text that is on the terminal, or 0 if there is none.
	drawnLength int
}

// New returns a bar that stays hidden for the given time, so that quick work shows none.
func New(out io.Writer, isTerminal bool, hiddenFor time.Duration) *Bar {
	return &Bar{out: out, isTerminal: isTerminal, nextUpdate: time.Now().Add(hiddenFor)}
}

// Show draws the bar, unless it has just done so. With a total of 0 it shows only the label.
func (b *Bar) Show(done, total int64, label string) {
	now := time.Now()
	if now.Before(b.nextUpdate) {
		return
	}

	line := formatLine(done, total, label)
	if !b.isTerminal {
		b.write(line + "\n")
		b.nextUpdate = now.Add(logInterval)
		return
	}

	// The padding covers what is left of a longer line.
	b.write(fmt.Sprintf("\r%-*s", b.drawnLength, line))
	b.drawnLength = len(line)
	b.nextUpdate = now.Add(terminalInterval)
}

// formatLine returns a line such as "[######------------------]  25% label".
func formatLine(done, total int64, label string) string {
	if total <= 0 {
		return label
	}

	done = min(done, total)
	filled := int(done * barWidth / total)
	bar := strings.Repeat("#", filled) + strings.Repeat("-", barWidth-filled)
	percent := done * 100 / total
	return fmt.Sprintf("[%s] %3d%% %s", bar, percent, label)
}

// Clear takes the bar off the terminal, so that other text can be written. The next call of
// [Bar.Show] then draws it again at once.
func (b *Bar) Clear() {
	if b.drawnLength == 0 {
		return
	}

	b.write("\r" + strings.Repeat(" ", b.drawnLength) + "\r")
	b.drawnLength = 0
	b.nextUpdate = time.Time{}
}

func (b *Bar) write(text string) {
	_, _ = io.WriteString(b.out, text) // A progress bar is not worth failing for.
}
