package execd

import (
	"io"
	"os"
	"time"
)

// maxAtomicWrite is the longest write, in bytes, that a pipe on Linux takes whole or not at all.
const maxAtomicWrite = 4096

// drainTime is how long [Linger] waits for the reader of a pipe.
const drainTime = 100 * time.Millisecond

// Linger closes those of the streams that are pipes, and gives their reader time to drain them.
// Call it just before the process exits. Telegraf closes its own ends as soon as the process has
// gone, and would then lose the last lines or report an error.
func Linger(streams ...io.Writer) {
	closedAny := false
	for _, stream := range streams {
		file := asPipe(stream)
		if file == nil {
			continue
		}
		if err := file.Close(); err == nil {
			closedAny = true
		}
	}

	if closedAny {
		time.Sleep(drainTime)
	}
}

// asPipe returns the stream as a file if it is a pipe, and nil otherwise.
func asPipe(stream io.Writer) *os.File {
	file, isFile := stream.(*os.File)
	if !isFile {
		return nil
	}
	info, err := file.Stat()
	if err != nil || info.Mode()&os.ModeNamedPipe == 0 {
		return nil
	}
	return file
}
