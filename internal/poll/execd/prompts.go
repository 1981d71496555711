package execd

import (
	"bytes"
	"context"
	"io"
	"os"
)

// Prompts returns a channel for Options.Prompts. It asks for one round for each line of stdin.
//
// The channel is closed when stdin ends, if that is a pipe or a file. The end of a terminal or of
// /dev/null does not close it, so that the program can run as a service.
func Prompts(ctx context.Context, stdin io.Reader) <-chan int {
	lineCounts := make(chan int)
	go countLines(ctx, stdin, lineCounts)
	return lineCounts
}

// Signals returns a channel for Options.Signals. It carries each SIGUSR1, SIGUSR2 and SIGHUP that
// comes from now on.
func Signals() <-chan os.Signal {
	// A signal that finds the channel full is lost, so there is room for one of each kind.
	signals := make(chan os.Signal, 3)
	watchSignals(signals)
	return signals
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

// send sends count on the channel. It fails only if ctx ends first.
func send(ctx context.Context, channel chan<- int, count int) error {
	select {
	case channel <- count:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
