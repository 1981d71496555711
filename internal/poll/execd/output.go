package execd

import (
	"context"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"
)

// output writes whole lines for all buses. While its reader stalls, the buses
// wait, so nothing piles up.
type output struct {
	mu      sync.Mutex
	w       io.Writer
	makeWay func(ctx context.Context, size int) error
	since   atomic.Int64 // the start of the write under way, in Unix nanoseconds, or 0
}

func newOutput(w io.Writer) *output { return &output{w: w, makeWay: roomWaiter(w)} }

func (o *output) write(ctx context.Context, lines []byte) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if err := ctx.Err(); err != nil {
		return err
	}
	o.since.Store(time.Now().UnixNano())
	defer o.since.Store(0)
	if o.makeWay != nil {
		if err := o.makeWay(ctx, len(lines)); err != nil {
			return err
		}
	}
	_, err := o.w.Write(lines)
	return err
}

// stalled returns how long the write under way has taken.
func (o *output) stalled() time.Duration {
	if since := o.since.Load(); since != 0 {
		return time.Since(time.Unix(0, since))
	}
	return 0
}

// Linger closes those of the streams that are pipes, and gives their reader time to drain them. Telegraf
// closes its own ends as soon as the process has gone, and would lose the last lines or report an error.
func Linger(streams ...io.Writer) {
	var drainTime time.Duration
	for _, stream := range streams {
		if file, ok := stream.(*os.File); ok {
			if info, err := file.Stat(); err == nil && info.Mode()&os.ModeNamedPipe != 0 && file.Close() == nil {
				drainTime = 100 * time.Millisecond
			}
		}
	}
	time.Sleep(drainTime)
}
