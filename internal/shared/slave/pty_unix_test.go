//go:build unix

package slave

import (
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/wattline/wattline/protocol"
)

func TestPTYServesOneClientAfterAnother(t *testing.T) {
	server := New(protocol.Auto, echo)
	defer server.Close()
	require.NoError(t, server.OpenPTY())

	// The ASCII frame ends in CR LF, which only a terminal in raw mode passes unchanged.
	for _, request := range []string{rtuRequest, asciiRequest} {
		port, err := os.OpenFile(server.Controller, os.O_RDWR|unix.O_NOCTTY, 0)
		require.NoError(t, err)
		_ = port.SetDeadline(time.Now().Add(patience)) // Not every system has deadlines on a pty.

		requireEcho(t, port, request)
		require.NoError(t, port.Close())
	}
}
