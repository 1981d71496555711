package live

import (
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

func newBoard(t *testing.T) (*Board, *block.Meter, func(method, url string) *httptest.ResponseRecorder) {
	inputs, err := config.Parse("test", []byte("[[inputs.lovato]]\ncontroller = 'COM9'\nintervals = {energy = '1m'}\nmeter = [{slave_id = 3, name = '<b>'}]"))
	require.NoError(t, err)
	t.Cleanup(inputs.Close)
	b := NewBoard(inputs)
	return b, inputs[0].Meters[0], func(method, url string) *httptest.ResponseRecorder {
		reply := httptest.NewRecorder()
		b.handler("panel.example").ServeHTTP(reply, httptest.NewRequestWithContext(t.Context(), method, url, nil))
		return reply
	}
}

func TestNoOldValueIsShownAsNew(t *testing.T) {
	b, m, request := newBoard(t)
	power, energy := meter.Value{Field: powerField, Number: 7}, meter.Value{Field: energyField, Number: 9, Group: meter.Energy}
	require.Contains(t, request("GET", "http://localhost/healthz").Body.String(), "<b>")
	for _, x := range []struct {
		second int64
		block.Result
		want   string
		health int
	}{
		{0, block.Result{Up: true, Values: []meter.Value{power, energy}}, `"up":true,"stale":false.*"active_energy_import":9,"active_power":7}`, 200},
		{90, block.Result{Up: true, Stale: true}, `"stale":true.*{"active_energy_import":9}`, 200},
		{121, block.Result{Up: true, Values: []meter.Value{power}}, `{"active_power":7}`, 200},
		{130, block.Result{Err: errors.New("no reply")}, `"up":false.*"error":"no reply".*"values":{}`, 503},
		{140, block.Result{Err: meter.ErrPaused}, `"error":"no reply","since":"1970-01-01T00:02:10Z","time":"1970-01-01T00:02:20Z"`, 503},
	} {
		x.Time = time.Unix(x.second, 0).UTC()
		b.Polled(m, &x.Result)
		require.Regexp(t, x.want, request("GET", "http://localhost/api/meters").Body)
		require.Equal(t, x.health, request("GET", "http://localhost/healthz").Code)
	}
	require.Contains(t, request("GET", "http://localhost/page/meter?name=%3Cb%3E").Body.String(), `"power":[[0,7],[121000,7],[130000,null],[140000,null]]`)
	for second := range int64(3) {
		b.Round(m, time.Unix(2*second, 0), 500*time.Millisecond)
	}
	require.Contains(t, request("GET", "http://localhost/page/overview").Body.String(), `"load":0.25`)
}

func TestItOnlyReadsAndOnlyByItsOwnName(t *testing.T) {
	_, _, request := newBoard(t)
	for host, status := range map[string]int{"192.0.2.1:8502": 200, "[::1]": 200, "LocalHost:1": 200, "panel.example:8502": 200, "other.example": 403, "localhost.other.example": 403} {
		for _, path := range []string{"/", "/api/meters"} {
			reply := request("GET", "http://"+host+path)
			require.Equal(t, status, reply.Code, host)
			require.Contains(t, reply.Header().Get("Content-Security-Policy"), "default-src 'none'")
		}
	}
	require.Equal(t, http.StatusMethodNotAllowed, request("POST", "http://localhost/api/meters").Code)
	for text, public := range map[string]bool{"8502": false, ":8502": false, "localhost:1": false, "0.0.0.0:8502": true, "panel.example:80": true} {
		a, err := ParseAddress(text)
		require.NoError(t, err)
		require.Equal(t, public, a.Public(), text)
	}
}
