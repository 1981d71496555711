package progress

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestFormatLine(t *testing.T) {
	require.Equal(t, "[------------------------]   0% scan", formatLine(0, 8, "scan"))
	require.Equal(t, "[######------------------]  25% scan", formatLine(2, 8, "scan"))
	require.Equal(t, "[########################] 100% scan", formatLine(9, 8, "scan"))
	require.Equal(t, "scan", formatLine(2, 0, "scan"))
}

func TestTerminalRedrawsOneLine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		bar := New(&out, true, 0)

		bar.Show(0, 0, "longer")
		bar.Show(0, 0, "too soon")
		time.Sleep(terminalInterval)
		bar.Show(0, 0, "abc")
		require.Equal(t, "\rlonger\rabc   ", out.String())

		out.Reset()
		bar.Clear()
		bar.Clear()
		bar.Show(0, 0, "again")
		require.Equal(t, "\r   \r\ragain", out.String())
	})
}

func TestFileGetsALineNowAndThen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		bar := New(&out, false, time.Second)

		bar.Show(0, 0, "still hidden")
		time.Sleep(time.Second)
		bar.Show(0, 0, "first")
		bar.Clear()
		time.Sleep(logInterval - time.Millisecond)
		bar.Show(0, 0, "too soon")
		time.Sleep(time.Millisecond)
		bar.Show(0, 0, "second")

		require.Equal(t, "first\nsecond\n", out.String())
	})
}
