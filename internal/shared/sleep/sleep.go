// Package sleep waits in a way that a context can cancel.
package sleep

import (
	"context"
	"time"
)

// For waits for the duration. If ctx ends first, it returns the error of ctx. If there is nothing
// to wait for, it returns nil even when ctx has ended.
func For(ctx context.Context, duration time.Duration) error {
	if duration <= 0 {
		return nil
	}

	timer := time.NewTimer(duration)
	defer timer.Stop()

	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Until waits until the deadline or the end of ctx, whichever comes first.
func Until(ctx context.Context, deadline time.Time) {
	_ = For(ctx, time.Until(deadline)) // A caller that cares which came first can ask ctx.
}
