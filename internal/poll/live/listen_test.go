package live

import (
	"net"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/logging"
)

// takePort listens on a free loopback port, as another program might.
func takePort(t *testing.T) (net.Listener, Address) {
	t.Helper()
	other, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = other.Close() }) // The test may have closed it already.

	address, err := ParseAddress(other.Addr().String())
	require.NoError(t, err)
	return other, address
}

// No meter is polled in this test, so the attempts cannot depend on the polls.
func TestPageComesUpWhenItsPortIsFree(t *testing.T) {
	t.Parallel()
	other, address := takePort(t)

	log := newLogLines()
	stop := newTestBoard(t).Serve(t.Context(), address, logging.New(log))
	defer stop()
	require.Regexp(t, `^W! cannot serve the live page: .*; logging goes on`, log.next(t))

	require.NoError(t, other.Close())
	require.Equal(t, "I! the live page is at http://"+address.String()+"/\n", log.next(t))

	status, _ := servedPage{t: t, address: address.String()}.get("/")
	require.Equal(t, http.StatusOK, status)
}

func TestPortThatStaysTakenGivesOneWarning(t *testing.T) {
	_, address := takePort(t)
	board := newTestBoard(t)

	synctest.Test(t, func(t *testing.T) {
		log := newLogLines()
		stop := board.Serve(t.Context(), address, logging.New(log))
		time.Sleep(time.Minute)
		stop()

		require.Len(t, log, 1)
	})
}
