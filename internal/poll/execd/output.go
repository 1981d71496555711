package execd

import (
	"context"
	"fmt"
	"io"
	"sync/atomic"
	"time"
)

// output writes whole lines. Only stalledFor may be called during a write.
type output struct {
	writer io.Writer
	// pipe is the writer as a pipe. It is nil if the writer is something else.
	pipe *pipe

	// writeBegan is the start of the write that is under way, in Unix nanoseconds, or 0.
	writeBegan atomic.Int64
}

func newOutput(writer io.Writer) *output {
	o := &output{writer: writer}
	if file := asPipe(writer); file != nil {
		o.pipe = newPipe(file)
	}
	return o
}

// write writes the lines in one piece. Once ctx has ended, it writes nothing.
func (o *output) write(ctx context.Context, lines []byte) error {
	if err := ctx.Err(); err != nil {
		return err
	}

	o.writeBegan.Store(time.Now().UnixNano())
	defer o.writeBegan.Store(0)

	if o.pipe != nil {
		if err := o.pipe.waitForRoom(ctx, len(lines)); err != nil {
			return err
		}
	}
	_, err := o.writer.Write(lines)
	return err
}

// stalledFor returns how long the write that is under way has taken, or 0 if there is none.
func (o *output) stalledFor() time.Duration {
	began := o.writeBegan.Load()
	if began == 0 {
		return 0
	}
	return time.Since(time.Unix(0, began))
}

// outputError is a failure to write the metrics. It ends [Run].
type outputError struct {
	cause error
}

func (e outputError) Error() string {
	return fmt.Sprintf("cannot write the metrics: %v", e.cause)
}

func (e outputError) Unwrap() error {
	return e.cause
}
