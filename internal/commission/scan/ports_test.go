//go:build unix

package scan

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// newRoot returns a folder that holds the files, which are given by path and content.
func newRoot(t *testing.T, files map[string]string) string {
	// On macOS the temporary folder is itself behind a link.
	root, err := filepath.EvalSymlinks(t.TempDir())
	require.NoError(t, err)

	for name, content := range files {
		path := filepath.Join(root, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, []byte(content), 0o400))
	}
	return root
}

func TestLinuxPortsAreListedByTheirNamesAlone(t *testing.T) {
	root := newRoot(t, map[string]string{
		"dev/tty1":                 "",
		"dev/ttyS0":                "",
		"dev/ttyS1":                "",
		"dev/ttyUSB0":              "",
		"sys/class/tty/ttyS0/type": "4\n",
		"sys/class/tty/ttyS1/type": "0\n",
	})

	ports, err := linuxPorts(root)
	require.NoError(t, err)
	require.Equal(t, []string{root + "/dev/ttyS0", root + "/dev/ttyUSB0"}, ports)
}

func TestStableNamesAreTheLinksToThePort(t *testing.T) {
	root := newRoot(t, map[string]string{
		"dev/ttyUSB0":              "",
		"dev/ttyUSB1":              "",
		"dev/serial/by-id/.keep":   "",
		"dev/serial/by-path/.keep": "",
	})
	links := root + "/dev/serial"
	require.NoError(t, os.Symlink("../../ttyUSB0", links+"/by-id/adapter"))
	require.NoError(t, os.Symlink("../../ttyUSB0", links+"/by-path/usb-1"))
	require.NoError(t, os.Symlink("../../ttyUSB1", links+"/by-path/usb-2"))
	require.NoError(t, os.Symlink("../../unplugged", links+"/by-path/usb-3"))

	want := []string{links + "/by-id/adapter", links + "/by-path/usb-1"}
	require.Equal(t, want, stableNames(root, root+"/dev/ttyUSB0"))
}
