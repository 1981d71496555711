package safefile

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// contentsOf returns the content of each file in a folder, by its name.
func contentsOf(t *testing.T, folder string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)

	contents := map[string]string{}
	for _, entry := range entries {
		content, err := os.ReadFile(filepath.Join(folder, entry.Name()))
		require.NoError(t, err)
		contents[entry.Name()] = string(content)
	}
	return contents
}

func TestEveryEarlierFileIsKept(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "main")

	// Neither an empty file nor the lock file of a process that was killed is worth keeping.
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(folder, lockName), nil, 0o600))

	for i, want := range []string{"", path + ".old", path + ".old.2", path + ".old.3"} {
		keptAs, err := WriteKeeping(path, []byte(strconv.Itoa(i)), 0o600)
		require.NoError(t, err)
		require.Equal(t, want, keptAs)
	}

	want := map[string]string{"main.old": "0", "main.old.2": "1", "main.old.3": "2", "main": "3"}
	require.Equal(t, want, contentsOf(t, folder))
}

// Each call opens the lock file anew, so goroutines contend for it as processes do.
func TestWritersAtTheSameTimeLoseNothing(t *testing.T) {
	folder := t.TempDir()

	var want []string
	var writers sync.WaitGroup
	for i := range 24 {
		content := fmt.Sprintf("backup %d", i)
		want = append(want, content)
		writers.Go(func() {
			_, err := WriteKeeping(filepath.Join(folder, "main"), []byte(content), 0o600)
			assert.NoError(t, err)
		})
	}
	writers.Wait()

	var got []string
	for _, content := range contentsOf(t, folder) {
		got = append(got, content)
	}
	require.ElementsMatch(t, want, got)
}

func TestFailedCommitPutsTheEarlierFileBack(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "main")
	require.NoError(t, Write(path, []byte("old"), 0o600))
	draft, err := Prepare(path, []byte("new"), 0o600)
	require.NoError(t, err)
	draft.Discard()

	_, err = draft.commitKeeping()

	require.Error(t, err)
	require.Equal(t, map[string]string{"main": "old"}, contentsOf(t, folder))
}
