//go:build unix

package safefile

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOverwriteFollowsLinksAndKeepsPermissions(t *testing.T) {
	folder := t.TempDir()
	link := filepath.Join(folder, "link")
	target := filepath.Join(folder, "target")
	require.NoError(t, os.Symlink("target", link))

	require.NoError(t, Overwrite(link, []byte("first"), 0o600))
	requireContent(t, target, "first")

	require.NoError(t, os.Chmod(target, 0o660))
	require.NoError(t, Overwrite(link, []byte("second"), 0o666))
	requireContent(t, target, "second")

	info, err := os.Stat(target)
	require.NoError(t, err)
	require.Equal(t, fs.FileMode(0o660), info.Mode().Perm())
}

func TestOverwriteRefusesALoopOfLinks(t *testing.T) {
	link := filepath.Join(t.TempDir(), "link")
	require.NoError(t, os.Symlink("link", link))

	require.ErrorContains(t, Overwrite(link, nil, 0o600), "too many symbolic links")
}

func TestPipeIsWrittenInPlace(t *testing.T) {
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	path := fmt.Sprintf("/dev/fd/%d", writer.Fd())

	require.NoError(t, Overwrite(path, []byte("one "), 0o600))
	keptAs, err := WriteKeeping(path, []byte("two"), 0o600)
	require.NoError(t, err)
	require.Empty(t, keptAs)

	require.NoError(t, writer.Close())
	got, err := io.ReadAll(reader)
	require.NoError(t, err)
	require.NoError(t, reader.Close())
	require.Equal(t, "one two", string(got))
}

func TestWriteKeepingLeavesTheTargetOfALinkAlone(t *testing.T) {
	folder := t.TempDir()
	link := filepath.Join(folder, "link")
	require.NoError(t, Write(filepath.Join(folder, "target"), []byte("old"), 0o600))
	require.NoError(t, os.Symlink("target", link))

	_, err := WriteKeeping(link, []byte("new"), 0o600)

	require.NoError(t, err)
	require.Equal(t, map[string]string{"link": "new", "link.old": "old", "target": "old"}, contentsOf(t, folder))
}
