package execd

import (
	"bytes"
	"context"
	"io"
	"os"
)

// Prompts returns a channel with a prompt for each line of stdin and each
// polling signal. It is closed when a pipe or file there ends; a terminal or
// /dev/null does not close it.
func Prompts(ctx context.Context, stdin io.Reader) <-chan int {
	signals := make(chan os.Signal, 1)
	watchSignals(signals)
	lines, prompts := make(chan int), make(chan int)
	go countLines(ctx, stdin, lines)
	go func() {
		for open := true; open; {
			count := 1
			select {
			case <-ctx.Done():
				return
			case <-signals:
			case count, open = <-lines:
			}
			if open && !send(ctx, prompts, count) {
				return
			}
		}
		close(prompts)
	}()
	return prompts
}

// IsDevice reports whether standard input is a terminal, /dev/null or closed, and so no program's pipe.
func IsDevice(stdin io.Reader) bool {
	file, ok := stdin.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err != nil || info.Mode()&os.ModeCharDevice != 0
}

func countLines(ctx context.Context, stdin io.Reader, lines chan<- int) {
	device := IsDevice(stdin)
	buffer, unfinished := make([]byte, 4096), false
	for {
		n, err := stdin.Read(buffer)
		count := bytes.Count(buffer[:n], []byte("\n"))
		if n > 0 {
			unfinished = buffer[n-1] != '\n'
		}
		if err != nil && unfinished {
			count++
		}
		if count > 0 && !send(ctx, lines, count) || err != nil && device {
			return
		}
		if err != nil {
			close(lines)
			return
		}
	}
}

func send(ctx context.Context, to chan<- int, count int) bool {
	select {
	case to <- count:
		return true
	case <-ctx.Done():
		return false
	}
}
