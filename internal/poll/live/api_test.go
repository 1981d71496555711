package live

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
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

// boardAfterAPoll returns the board of one simulated meter, named "m", which has been polled once.
func boardAfterAPoll(t *testing.T, model string, condition sim.Condition) *Board {
	t.Helper()
	gateway := rig.TCP.Start(t, sim.Bus(sim.Wire{}, rig.Meter(t, 1, model, condition)))
	inputs, err := config.Parse("test", fmt.Appendf(nil, `
		[[inputs.lovato]]
		controller = %q
		timeout = "30s"
		meter = [{slave_id = 1, name = "m"}]`, gateway.Controller))
	require.NoError(t, err)
	t.Cleanup(inputs.Close)

	m := inputs[0].Meters[0]
	result := m.Poll(t.Context(), time.Now(), nil)
	require.NoError(t, result.Err)

	board := NewBoard(inputs)
	board.Polled(m, &result)
	return board
}

func TestFaultsOfAMeter(t *testing.T) {
	const none = `"faults":[]`

	tests := []struct {
		name      string
		model     string
		condition sim.Condition
		want      string
	}{
		{name: "sound", model: "DMED330", condition: sim.Healthy, want: none},
		{name: "an idle load is only a note", model: "DMED330", condition: sim.Idle, want: none},
		{name: "export is only a note", model: "DMED330", condition: sim.Exporting, want: none},
		{name: "nothing to test", model: "DMECD", condition: sim.Healthy, want: none},
		{
			name:      "reversed CT",
			model:     "DMED330",
			condition: sim.ReversedCT,
			want:      `"faults":[{"verdict":"FAULT","test":"direction","detail":"reversed CT on L2:`,
		},
		{
			name:      "missing phase",
			model:     "DMED330",
			condition: sim.MissingPhase,
			want:      `"faults":[{"verdict":"FAULT","test":"supply","detail":"missing phase:`,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			page := serve(t, boardAfterAPoll(t, test.model, test.condition))

			for _, path := range []string{"/api/meters", "/page/overview", "/page/meter?name=m"} {
				_, body := page.get(path)
				require.Contains(t, body, test.want, path)
			}
			status, _ := page.get("/healthz")
			require.Equal(t, http.StatusOK, status, "a fault does not fail the health check")
		})
	}
}

func TestMeterThatIsDownHasNoFaults(t *testing.T) {
	board := boardAfterAPoll(t, "DMED330", sim.ReversedCT)
	board.Polled(board.meters[0].meter, &block.Result{Err: errors.New("no reply")})

	_, body := serve(t, board).get("/api/meters")
	require.Contains(t, body, `"faults":[]`)
}

func TestDetailWaitsForItsTurnUntilItsRequestEnds(t *testing.T) {
	board := newBoardOf(t, 1)
	board.detailTurn <- struct{}{}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := board.encodeDetail(ctx, board.meters[0])
	require.ErrorIs(t, err, context.Canceled)
}
