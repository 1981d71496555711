package execd

import (
	"context"
	"errors"
	"sync"
	"time"
)

const (
	// maxBatchSize is the size in bytes beyond which no further lines are added to a batch. A write of
	// this size need not first wait for room in a pipe.
	maxBatchSize = maxAtomicWrite
	// maxBatchDelay is the longest that a line waits for others.
	maxBatchDelay = 10 * time.Millisecond
)

// batch collects the lines of all buses, so that a large site needs fewer writes than it has
// meters. Each write costs a system call, and wakes the reader. It is safe for concurrent use.
type batch struct {
	// ctx ends a write that waits for its reader.
	ctx context.Context
	out *output

	// mu guards the fields below, and is held during a write. So the buses wait while the reader
	// stalls, and nothing piles up in memory.
	mu    sync.Mutex
	lines []byte
	// timer writes the lines when the oldest has waited for maxBatchDelay.
	timer *time.Timer
	// failure is the error of a write that has failed. Nothing is written after it.
	failure error
}

func newBatch(ctx context.Context, out *output) *batch {
	b := &batch{ctx: ctx, out: out}
	b.timer = time.AfterFunc(maxBatchDelay, b.writeWhenDue)
	b.timer.Stop()
	return b
}

// add copies whole lines into the batch. It returns an error if the output has failed.
func (b *batch) add(lines []byte) error {
	b.mu.Lock()
	defer b.mu.Unlock()

	if len(b.lines)+len(lines) > maxBatchSize {
		if err := b.writeLocked(b.ctx); err != nil {
			return err
		}
	}
	if len(b.lines) == 0 {
		b.timer.Reset(maxBatchDelay)
	}
	b.lines = append(b.lines, lines...)
	return b.failure
}

// flush writes the lines that wait. If the program is being stopped, they get a last short chance.
func (b *batch) flush() error {
	b.mu.Lock()
	defer b.mu.Unlock()

	err := b.writeLocked(b.ctx)
	wasCutShortByStop := err != nil && b.failure == nil
	if !wasCutShortByStop {
		return err
	}

	ctx, cancel := context.WithTimeout(context.WithoutCancel(b.ctx), stopGrace/2)
	defer cancel()
	return b.writeLocked(ctx)
}

func (b *batch) writeWhenDue() {
	b.mu.Lock()
	defer b.mu.Unlock()
	_ = b.writeLocked(b.ctx) // The next call of add or flush returns the failure.
}

// writeLocked writes the lines that wait. If ctx ends first, none is written, and all stay in the
// batch. The caller holds mu.
func (b *batch) writeLocked(ctx context.Context) error {
	if len(b.lines) == 0 || b.failure != nil {
		return b.failure
	}
	b.timer.Stop()

	err := b.out.write(ctx, b.lines)
	if err != nil && errors.Is(err, ctx.Err()) {
		return err
	}
	b.lines = b.lines[:0]
	b.failure = err
	return err
}
