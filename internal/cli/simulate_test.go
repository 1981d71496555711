package cli_test

import (
	"bufio"
	"context"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/cli"
)

func TestSimulateServesTheSameMetersOnEachBus(t *testing.T) {
	t.Parallel()

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()

	args := strings.Fields("simulate --listen tcp://127.0.0.1:0 --listen pty --meter 1-2=DMED330:reversed-ct")
	printed, stdout := io.Pipe()
	status := make(chan int, 1)
	go func() {
		status <- cli.Run(ctx, args, strings.NewReader(""), stdout, io.Discard)
		_ = stdout.Close() // Closing a pipe cannot fail.
	}()

	controllers := bufio.NewScanner(printed)
	for _, wantPrefix := range []string{"tcp://127.0.0.1:", "/dev/"} {
		require.True(t, controllers.Scan(), "a controller was not printed")
		require.Regexp(t, "^"+wantPrefix, controllers.Text())

		r := run(t, statusFailed, "check --slave-id 2 --timeout 30s --controller", controllers.Text())
		require.Contains(t, r.out, "reversed CT on L2")
	}

	interrupt()
	require.Equal(t, statusDone, <-status)
}
