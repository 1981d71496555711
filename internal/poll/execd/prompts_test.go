package execd

import (
	"io"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"
)

func TestEachLineIsAPrompt(t *testing.T) {
	tests := []struct {
		name  string
		stdin io.Reader
		want  []int
	}{
		{name: "empty", stdin: strings.NewReader("")},
		{name: "lines that come together", stdin: strings.NewReader("\n\nany text\r\n"), want: []int{3}},
		{name: "lines in pieces", stdin: iotest.OneByteReader(strings.NewReader("ab\ncd\n")), want: []int{1, 1}},
		{name: "last line without a line break", stdin: strings.NewReader("a\nb\nc"), want: []int{2, 1}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			var got []int
			for rounds := range Prompts(t.Context(), test.stdin) {
				got = append(got, rounds)
			}
			require.Equal(t, test.want, got)
		})
	}
}

func TestEndOfADeviceDoesNotEndThePrompts(t *testing.T) {
	null, err := os.Open(os.DevNull)
	require.NoError(t, err)
	defer func() { _ = null.Close() }()
	require.True(t, IsDevice(null))

	lineCounts := make(chan int)
	countLines(t.Context(), null, lineCounts)
	select {
	case <-lineCounts:
		t.Error("the channel has been closed")
	default:
	}
}

func TestPipeIsNoDeviceUntilItIsClosed(t *testing.T) {
	reader, _ := newOSPipe(t)
	require.False(t, IsDevice(reader))

	require.NoError(t, reader.Close())
	require.True(t, IsDevice(reader))
}
