package logging

import (
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEachLineStartsWithItsLevel(t *testing.T) {
	var out strings.Builder
	log := New(&out)

	log.Error("failed")
	log.Warn("slow")
	log.Info("back")
	log.Trace("01 04")

	require.Equal(t, "E! failed\nW! slow\nI! back\nT! 01 04\n", out.String())
}

func TestMessageStaysOnOneLine(t *testing.T) {
	var out strings.Builder

	New(&out).Warn(" caffè\nE! second\x1b[2J\u0085line\n")

	require.Equal(t, "W! caffè E! second [2J line\n", out.String())
}

func TestConcurrentMessagesStayWhole(t *testing.T) {
	const messages = 50
	var out strings.Builder
	log := New(&out)

	var writers sync.WaitGroup
	for range messages {
		writers.Go(func() { log.Info("back") })
	}
	writers.Wait()

	require.Equal(t, strings.Repeat("I! back\n", messages), out.String())
}
