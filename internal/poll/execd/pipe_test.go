package execd

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

// newOSPipe returns a pipe that is closed when the test ends.
func newOSPipe(t *testing.T) (reader, writer *os.File) {
	t.Helper()
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	t.Cleanup(func() {
		_ = reader.Close()
		_ = writer.Close()
	})
	return reader, writer
}

func TestLingerClosesOnlyPipes(t *testing.T) {
	_, pipeEnd := newOSPipe(t)
	file, err := os.Create(filepath.Join(t.TempDir(), "metrics"))
	require.NoError(t, err)

	synctest.Test(t, func(t *testing.T) {
		began := time.Now()
		Linger(file, &bytes.Buffer{})
		require.Zero(t, time.Since(began))

		Linger(file, pipeEnd)
		require.Equal(t, drainTime, time.Since(began))
	})
	require.ErrorIs(t, pipeEnd.Close(), os.ErrClosed)
	require.NoError(t, file.Close())
}
