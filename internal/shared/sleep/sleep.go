// Package sleep waits in a way that can be cancelled.
package sleep

import (
	"context"
	"time"
)

// For waits for d. If ctx ends first, it returns the error of ctx.
func For(ctx context.Context, d time.Duration) error {
	if d <= 0 {
		return nil
	}
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Until waits for t or for the end of ctx.
func Until(ctx context.Context, t time.Time) { _ = For(ctx, time.Until(t)) }
