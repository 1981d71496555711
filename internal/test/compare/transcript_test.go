//go:build compare

package compare

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var (
	transcriptFolder = flag.String("transcripts", "", "the folder of the earlier commit's transcripts")
	isRecording      = flag.Bool("record", false, "write the transcripts, in place of comparing with them")
	binaryPath       = flag.String("binary", "", "the wattline binary to run")
)

// transcript collects what one scenario shows to the outside.
type transcript struct {
	text strings.Builder
}

// printf adds one line.
func (tr *transcript) printf(format string, args ...any) {
	fmt.Fprintf(&tr.text, format+"\n", args...)
}

// check records the transcript under the test's name, or compares it with the recorded one.
func (tr *transcript) check(t *testing.T) {
	t.Helper()
	require.NotEmpty(t, *transcriptFolder, "run these tests with make compare")
	path := filepath.Join(*transcriptFolder, strings.ReplaceAll(t.Name(), "/", "-")+".txt")
	got := tr.text.String()

	if *isRecording {
		require.NoError(t, os.WriteFile(path, []byte(got), 0o600))
		return
	}

	recorded, err := os.ReadFile(path)
	require.NoError(t, err)
	if got != string(recorded) {
		t.Errorf("the transcript differs from %s\n%s", path, firstDifference(string(recorded), got))
	}
}

// firstDifference shows the first line in which two texts differ, after the lines that lead up to it.
func firstDifference(before, after string) string {
	const contextLines = 12
	beforeLines := append(strings.Split(before, "\n"), "(the end)")
	afterLines := append(strings.Split(after, "\n"), "(the end)")

	line := 0
	for beforeLines[line] == afterLines[line] {
		line++
	}

	var text strings.Builder
	for _, common := range beforeLines[max(0, line-contextLines):line] {
		fmt.Fprintf(&text, "         %.300s\n", common)
	}
	fmt.Fprintf(&text, "before:  %.1000s\nafter:   %.1000s\nin line %d", beforeLines[line], afterLines[line], line+1)
	return text.String()
}

// forEachSeed runs a scenario as parallel subtests, with the seeds from 0 to count-1.
func forEachSeed(t *testing.T, count int, scenario func(t *testing.T, random *rand.Rand)) {
	for seed := range uint64(count) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			scenario(t, rand.New(rand.NewPCG(seed, 0)))
		})
	}
}

// pick returns one of the choices at random.
func pick[T any](random *rand.Rand, choices ...T) T {
	return choices[random.IntN(len(choices))]
}

// oneIn is true once in n calls, on average.
func oneIn(random *rand.Rand, n int) bool {
	return random.IntN(n) == 0
}
