package scan

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPortsAreListedByTheirNamesAlone(t *testing.T) {
	root, err := filepath.EvalSymlinks(t.TempDir())
	require.NoError(t, err)
	for path, text := range map[string]string{"dev/ttyS0": "", "dev/ttyS1": "", "dev/ttyUSB0": "", "dev/tty1": "", "sys/class/tty/ttyS0/type": "4\n", "sys/class/tty/ttyS1/type": "0\n", "dev/serial/by-path/.keep": ""} {
		require.NoError(t, os.MkdirAll(filepath.Dir(root+"/"+path), 0o700))
		require.NoError(t, os.WriteFile(root+"/"+path, []byte(text), 0o400))
	}
	require.NoError(t, os.Symlink("../../ttyUSB0", root+"/dev/serial/by-path/usb-1"))
	names, err := linuxPorts(root)
	require.NoError(t, err)
	require.Equal(t, []string{root + "/dev/ttyS0", root + "/dev/ttyUSB0"}, names)
	require.Equal(t, []string{root + "/dev/serial/by-path/usb-1"}, StableNames(root, names[1]))
}
