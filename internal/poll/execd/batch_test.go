package execd

import (
	"context"
	"io"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

// writeRecorder keeps the text of each write.
type writeRecorder struct {
	mu     sync.Mutex
	writes []string
}

func (w *writeRecorder) Write(data []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.writes = append(w.writes, string(data))
	return len(data), nil
}

func (w *writeRecorder) all() []string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.writes
}

func TestLinesWaitOnlyBrieflyForOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out writeRecorder
		b := newBatch(t.Context(), newOutput(&out))

		require.NoError(t, b.add([]byte("a\n")))
		time.Sleep(maxBatchDelay / 2)
		require.NoError(t, b.add([]byte("b\n")))
		require.Empty(t, out.all())

		time.Sleep(maxBatchDelay / 2)
		synctest.Wait()
		require.Equal(t, []string{"a\nb\n"}, out.all())
	})
}

func TestFullBatchIsWrittenInWholeLines(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out writeRecorder
		b := newBatch(t.Context(), newOutput(&out))
		line := strings.Repeat("x", maxBatchSize/3) + "\n"

		for range 3 {
			require.NoError(t, b.add([]byte(line)))
		}
		require.NoError(t, b.flush())

		require.Equal(t, []string{line + line, line}, out.all())
	})
}

func TestLinesThatWaitAreWrittenAtAStop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out writeRecorder
		ctx, stop := context.WithCancel(t.Context())
		b := newBatch(ctx, newOutput(&out))
		require.NoError(t, b.add([]byte("a\n")))

		stop()
		time.Sleep(time.Second)
		require.NoError(t, b.flush())

		require.Equal(t, []string{"a\n"}, out.all())
	})
}

func TestFailureOfADelayedWriteIsReported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader, writer := io.Pipe()
		require.NoError(t, reader.Close())
		b := newBatch(t.Context(), newOutput(writer))

		require.NoError(t, b.add([]byte("a\n")))
		time.Sleep(time.Second)

		require.ErrorIs(t, b.add([]byte("b\n")), io.ErrClosedPipe)
		require.ErrorIs(t, b.flush(), io.ErrClosedPipe)
	})
}
