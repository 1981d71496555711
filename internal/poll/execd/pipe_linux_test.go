package execd

import (
	"context"
	"io"
	"os"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// pipeCapacity returns how many bytes the pipe can hold.
func pipeCapacity(t *testing.T, pipeEnd *os.File) int {
	t.Helper()
	capacity, err := unix.FcntlInt(pipeEnd.Fd(), unix.F_GETPIPE_SZ, 0)
	require.NoError(t, err)
	return capacity
}

func TestLongWriteIsNeverLeftHalfDone(t *testing.T) {
	reader, writer := newOSPipe(t)
	lines := make([]byte, pipeCapacity(t, writer)*2/3)
	out := newOutput(writer)

	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		require.NoError(t, out.write(ctx, lines))
		require.ErrorIs(t, out.write(ctx, lines), context.DeadlineExceeded)
	})

	require.NoError(t, writer.Close())
	written, err := io.ReadAll(reader)
	require.NoError(t, err)
	require.Len(t, written, len(lines))
}

func TestPipeGrowsForALongWrite(t *testing.T) {
	_, writer := newOSPipe(t)
	size := pipeCapacity(t, writer) + 1

	require.False(t, newPipe(writer).mustWait(size))
	require.Greater(t, pipeCapacity(t, writer), size)
}

func TestNoWaitForAReaderThatHasGone(t *testing.T) {
	reader, writer := newOSPipe(t)
	lines := make([]byte, pipeCapacity(t, writer)*2/3)
	out := newOutput(writer)
	require.NoError(t, out.write(t.Context(), lines))

	require.NoError(t, reader.Close())
	require.ErrorIs(t, out.write(t.Context(), lines), unix.EPIPE)
}
