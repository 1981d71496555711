package protocol

import (
	"fmt"
	"io/fs"
	"testing"

	"github.com/stretchr/testify/require"
)

// Root opens any port, so this cannot be tried on a real one everywhere.
func TestPermissionDeniedNamesTheGroup(t *testing.T) {
	require.ErrorContains(t, explainPortError(fmt.Errorf("open /dev/ttyUSB0: %w", fs.ErrPermission)), "dialout group")
}

func TestWindowsGetsNoWaitUnderAMillisecond(t *testing.T) {
	require.EqualValues(t, 1, shortestReadTimeout("windows").Milliseconds())
	require.Zero(t, shortestReadTimeout("linux"))
}
