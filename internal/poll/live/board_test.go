package live

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/plugins/common/block"
)

var (
	power  = meter.Value{Field: powerField, Number: 7}
	energy = meter.Value{Field: energyField, Number: 9, Group: meter.Energy}
)

// testBoard is a board with one meter, whose name is "<b>" and whose energy is read once a minute.
// It is served under the name panel.example, without a socket.
type testBoard struct {
	*Board
	t     *testing.T
	meter *block.Meter
}

func newTestBoard(t *testing.T) *testBoard {
	inputs, err := config.Parse("test", []byte(`
		[[inputs.lovato]]
		controller = "COM9"
		intervals = {energy = "1m"}
		meter = [{slave_id = 3, name = "<b>"}]`))
	require.NoError(t, err)
	t.Cleanup(inputs.Close)
	return &testBoard{Board: NewBoard(inputs), t: t, meter: inputs[0].Meters[0]}
}

func (b *testBoard) request(method, url string) *httptest.ResponseRecorder {
	reply := httptest.NewRecorder()
	request := httptest.NewRequestWithContext(b.t.Context(), method, url, nil)
	b.handler("panel.example").ServeHTTP(reply, request)
	return reply
}

func (b *testBoard) get(path string) *httptest.ResponseRecorder {
	return b.request(http.MethodGet, "http://localhost"+path)
}

func TestMeterBeforeItsFirstPoll(t *testing.T) {
	b := newTestBoard(t)

	health := b.get("/healthz")
	require.Equal(t, http.StatusServiceUnavailable, health.Code)
	require.Equal(t, "not up:\n<b>\n", health.Body.String())

	want := `{"meters": [{
		"name": "<b>", "bus": "COM9", "slave_id": 3, "model": "",
		"up": false, "stale": false, "state": "waiting", "error": "",
		"since": null, "time": null, "values": {}, "faults": []
	}]}`
	require.JSONEq(t, want, b.get("/api/meters").Body.String())
}

func TestNoOldValueIsShownAsNew(t *testing.T) {
	steps := []struct {
		name       string
		second     int64
		result     block.Result
		wantJSON   string // a regular expression
		wantHealth int
	}{
		{
			name:       "everything is read",
			second:     0,
			result:     block.Result{Up: true, Values: []meter.Value{power, energy}},
			wantJSON:   `"up":true,"stale":false.*"active_energy_import":9,"active_power":7}`,
			wantHealth: http.StatusOK,
		},
		{
			name:       "only the value of the slow group is kept",
			second:     90,
			result:     block.Result{Up: true, Stale: true},
			wantJSON:   `"stale":true.*{"active_energy_import":9}`,
			wantHealth: http.StatusServiceUnavailable,
		},
		{
			name:       "that value is dropped after two intervals",
			second:     121,
			result:     block.Result{Up: true, Values: []meter.Value{power}},
			wantJSON:   `{"active_power":7}`,
			wantHealth: http.StatusOK,
		},
		{
			name:       "a meter that is down has no values",
			second:     130,
			result:     block.Result{Err: errors.New("no reply")},
			wantJSON:   `"up":false.*"error":"no reply".*"values":{}`,
			wantHealth: http.StatusServiceUnavailable,
		},
		{
			name:       "a skipped poll keeps the cause and its time",
			second:     140,
			result:     block.Result{Err: meter.ErrPaused},
			wantJSON:   `"error":"no reply","since":"1970-01-01T00:02:10Z","time":"1970-01-01T00:02:20Z"`,
			wantHealth: http.StatusServiceUnavailable,
		},
	}

	b := newTestBoard(t)
	for _, step := range steps {
		step.result.Time = time.Unix(step.second, 0).UTC()
		b.Polled(b.meter, &step.result)
		require.Regexp(t, step.wantJSON, b.get("/api/meters").Body.String(), step.name)
		require.Equal(t, step.wantHealth, b.get("/healthz").Code, step.name)
	}

	detail := b.get("/page/meter?name=%3Cb%3E").Body.String()
	require.Contains(t, detail, `"power":[[0,7],[121000,7],[130000,null],[140000,null]]`)
}

func TestNewValueReplacesThatOfASlowGroup(t *testing.T) {
	b := newTestBoard(t)
	laterEnergy := energy
	laterEnergy.Number = 10

	b.Polled(b.meter, &block.Result{Time: time.Unix(0, 0), Up: true, Values: []meter.Value{energy}})
	b.Polled(b.meter, &block.Result{Time: time.Unix(60, 0), Up: true, Values: []meter.Value{laterEnergy}})
	require.Contains(t, b.get("/api/meters").Body.String(), `"values":{"active_energy_import":10}`)
}

func TestOverviewHasOnlyPowerAndEnergy(t *testing.T) {
	b := newTestBoard(t)
	voltage := meter.Value{Field: "voltage_l1", Number: 230}
	b.Polled(b.meter, &block.Result{Up: true, Values: []meter.Value{voltage, power, energy}})

	require.Contains(t, b.get("/page/overview").Body.String(), `"values":{"active_energy_import":9,"active_power":7}`)
	require.Contains(t, b.get("/api/meters").Body.String(), `"voltage_l1":230`)
}

func TestLoadOfABus(t *testing.T) {
	b := newTestBoard(t)
	loadAfterRound := func(second int64, took time.Duration) string {
		b.Round(b.meter, time.Unix(second, 0), took)

		var overview jsonOverview
		require.NoError(t, json.Unmarshal(b.get("/page/overview").Body.Bytes(), &overview))
		require.Equal(t, took.Seconds(), overview.Buses[0].Seconds)
		return string(overview.Buses[0].Load)
	}

	require.Equal(t, "null", loadAfterRound(0, 500*time.Millisecond))
	require.Equal(t, "0.25", loadAfterRound(2, 500*time.Millisecond))
	require.Equal(t, "0.25", loadAfterRound(4, 500*time.Millisecond))
	// A round that is longer than its interval counts as 1, so the load is 0.25 + 0.3 × 0.75.
	require.Equal(t, "0.475", loadAfterRound(6, 5*time.Second))
}

func TestUnknownMeterIsNotFound(t *testing.T) {
	require.Equal(t, http.StatusNotFound, newTestBoard(t).get("/page/meter?name=other").Code)
}
