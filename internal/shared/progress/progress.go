// Package progress draws a progress bar.
package progress

import (
	"fmt"
	"io"
	"strings"
	"time"
)

const width = 24

// Bar redraws one line on a terminal. Elsewhere it writes a line now and then.
type Bar struct {
	out      io.Writer
	terminal bool
	next     time.Time
	drawn    int
}

// New returns a bar that stays hidden for the given time, so that quick work shows none.
func New(out io.Writer, terminal bool, hidden time.Duration) *Bar {
	return &Bar{out: out, terminal: terminal, next: time.Now().Add(hidden)}
}

// Show draws the bar, unless it has just done so. With a total of 0 it shows only the label.
func (b *Bar) Show(done, total int64, label string) {
	now := time.Now()
	if now.Before(b.next) {
		return
	}
	line := label
	if total > 0 {
		done = min(done, total)
		filled := int(done * width / total)
		line = fmt.Sprintf("[%s%s] %3d%% %s", strings.Repeat("#", filled), strings.Repeat("-", width-filled), done*100/total, label)
	}
	if b.terminal {
		b.write(fmt.Sprintf("\r%-*s", b.drawn, line))
		b.drawn, b.next = len(line), now.Add(100*time.Millisecond)
	} else {
		b.write(line + "\n")
		b.next = now.Add(5 * time.Second)
	}
}

// Clear takes the bar off the terminal, so that other text can be written.
func (b *Bar) Clear() {
	if b.drawn > 0 {
		b.write("\r" + strings.Repeat(" ", b.drawn) + "\r")
		b.drawn, b.next = 0, time.Time{}
	}
}

func (b *Bar) write(text string) { _, _ = io.WriteString(b.out, text) } // progress is not worth failing for
