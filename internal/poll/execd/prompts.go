package execd

import (
	"bytes"
	"context"
	"io"
	"os"
)

// Prompts returns a channel for Options.Prompts. It asks for one round for each line of stdin, and
// for each SIGUSR1, SIGUSR2 and SIGHUP.
//
// The channel is closed when stdin ends, if that is a pipe or a file. The end of a terminal or of
// /dev/null does not close it, so that the program can run as a service.
func Prompts(ctx context.Context, stdin io.Reader) <-chan int {
	signals := make(chan os.Signal, 1)
	watchSignals(signals)

	lineCounts := make(chan int)
	go countLines(ctx, stdin, lineCounts)

	prompts := make(chan int)
	go mergePrompts(ctx, signals, lineCounts, prompts)
	return prompts
}

// IsDevice reports whether stdin is a terminal, is /dev/null, or is closed. No program can then be
// sending prompts through it.
func IsDevice(stdin io.Reader) bool {
	file, isFile := stdin.(*os.File)
	if !isFile {
		return false
	}
	info, err := file.Stat()
	return err != nil || info.Mode()&os.ModeCharDevice != 0
}

// countLines sends the number of lines in each piece that it reads from stdin. When stdin ends, it
// closes lineCounts, unless stdin is a device.
func countLines(ctx context.Context, stdin io.Reader, lineCounts chan<- int) {
	isDevice := IsDevice(stdin)
	buffer := make([]byte, 4096)
	isInsideLine := false

	for {
		n, err := stdin.Read(buffer)
		hasEnded := err != nil

		lines := bytes.Count(buffer[:n], []byte("\n"))
		if n > 0 {
			isInsideLine = buffer[n-1] != '\n'
		}
		if hasEnded && isInsideLine {
			lines++ // The last line has no line break.
		}

		if lines > 0 {
			if err := send(ctx, lineCounts, lines); err != nil {
				return
			}
		}
		if hasEnded {
			break
		}
	}

	if !isDevice {
		close(lineCounts)
	}
}

// mergePrompts passes signals and counts of lines on to prompts, until ctx ends. It closes prompts
// when lineCounts is closed.
func mergePrompts(ctx context.Context, signals <-chan os.Signal, lineCounts <-chan int, prompts chan<- int) {
	for {
		var rounds int
		select {
		case <-ctx.Done():
			return
		case <-signals:
			rounds = 1
		case lines, isOpen := <-lineCounts:
			if !isOpen {
				close(prompts)
				return
			}
			rounds = lines
		}

		if err := send(ctx, prompts, rounds); err != nil {
			return
		}
	}
}

// send sends count on the channel. It fails only if ctx ends first.
func send(ctx context.Context, channel chan<- int, count int) error {
	select {
	case channel <- count:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
