package safefile

import (
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
)

func requireContent(t *testing.T, path, want string) {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, want, string(content))
}

// draftsBeside returns the drafts in the folder of path.
func draftsBeside(t *testing.T, path string) []string {
	t.Helper()
	drafts, err := filepath.Glob(filepath.Join(filepath.Dir(path), DraftPattern))
	require.NoError(t, err)
	return drafts
}

func TestFileChangesOnlyAtTheCommit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bill.json")
	require.NoError(t, Write(path, []byte("old"), 0o600))

	draft, err := Prepare(path, []byte("new"), 0o600)
	require.NoError(t, err)
	requireContent(t, path, "old")
	require.Len(t, draftsBeside(t, path), 1)

	require.NoError(t, draft.Commit())
	require.Empty(t, draftsBeside(t, path))

	draft.Discard()
	requireContent(t, path, "new")
}

func TestDiscardLeavesNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bill.json")
	draft, err := Prepare(path, []byte("new"), 0o600)
	require.NoError(t, err)

	draft.Discard()

	require.NoFileExists(t, path)
	require.Empty(t, draftsBeside(t, path))
}

func TestFileGetsItsMode(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no permission bits")
	}
	path := filepath.Join(t.TempDir(), "bill.json")

	require.NoError(t, Write(path, nil, 0o400))

	info, err := os.Stat(path)
	require.NoError(t, err)
	require.Equal(t, fs.FileMode(0o400), info.Mode().Perm())
}

func TestWriteNeedsTheFolder(t *testing.T) {
	path := filepath.Join(t.TempDir(), "missing", "bill.json")

	require.ErrorIs(t, Write(path, nil, 0o600), fs.ErrNotExist)
}

func TestFailedCommitLeavesNoDraft(t *testing.T) {
	path := filepath.Join(t.TempDir(), "folder")
	require.NoError(t, os.Mkdir(path, 0o700))

	require.Error(t, Write(path, []byte("new"), 0o600))

	require.DirExists(t, path)
	require.Empty(t, draftsBeside(t, path))
}

func TestFailedWriteIsReportedBeforeItsConsequences(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "closed"))
	require.NoError(t, err)
	require.NoError(t, file.Close())

	var failure *fs.PathError
	require.ErrorAs(t, writeAndClose(file, []byte("new")), &failure)
	require.Equal(t, "write", failure.Op)
}
