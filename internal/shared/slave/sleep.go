package slave

import (
	"context"
	"time"
)

// SleepUntil waits for t or for the end of ctx.
func SleepUntil(ctx context.Context, t time.Time) {
	timer := time.NewTimer(time.Until(t))
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-ctx.Done():
	}
}
