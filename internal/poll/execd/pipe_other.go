//go:build !linux

package execd

import (
	"context"
	"os"
)

// pipe is the writing end of a pipe.
type pipe struct{}

func newPipe(*os.File) *pipe {
	return &pipe{}
}

// waitForRoom returns at once, because only Linux tells how much room a pipe has.
func (*pipe) waitForRoom(context.Context, int) error {
	return nil
}
