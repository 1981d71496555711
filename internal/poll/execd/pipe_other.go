//go:build !linux

package execd

import (
	"context"
	"io"
)

// roomWaiter returns nil: only Linux tells how much room a pipe has.
func roomWaiter(io.Writer) func(ctx context.Context, size int) error { return nil }
