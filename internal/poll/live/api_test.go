package live

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/plugins/common/block"
)

func TestStaleMeterFailsTheHealthCheck(t *testing.T) {
	board := newBoardOf(t, 2)
	page := serve(t, board)
	board.Polled(board.meters[0].meter, &block.Result{Up: true, Stale: true})

	_, body := page.get("/healthz")
	require.Equal(t, "not up:\nm1\nstale:\nm0\n", body)

	board.Polled(board.meters[1].meter, &block.Result{Up: true})
	status, body := page.get("/healthz")
	require.Equal(t, http.StatusServiceUnavailable, status)
	require.Equal(t, "stale:\nm0\n", body)

	_, body = page.get("/api/meters")
	require.Contains(t, body, `"up":true,"stale":true`)

	board.Polled(board.meters[0].meter, &block.Result{Up: true})
	status, _ = page.get("/healthz")
	require.Equal(t, http.StatusOK, status)
}
