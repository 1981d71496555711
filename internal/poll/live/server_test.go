package live

import (
	"io"
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOnlyItsOwnHostNamesAreServed(t *testing.T) {
	statusByHost := map[string]int{
		"192.0.2.1:8502":          http.StatusOK,
		"[::1]":                   http.StatusOK,
		"LocalHost:1":             http.StatusOK,
		"panel.example:8502":      http.StatusOK,
		"other.example":           http.StatusForbidden,
		"localhost.other.example": http.StatusForbidden,
	}

	b := newTestBoard(t)
	for host, wantStatus := range statusByHost {
		for _, path := range []string{"/", "/api/meters"} {
			reply := b.request(http.MethodGet, "http://"+host+path)
			require.Equal(t, wantStatus, reply.Code, host)
			require.Contains(t, reply.Header().Get("Content-Security-Policy"), "default-src 'none'")
		}
	}
}

func TestOnlyReadsAreServed(t *testing.T) {
	reply := newTestBoard(t).request(http.MethodPost, "http://localhost/api/meters")
	require.Equal(t, http.StatusMethodNotAllowed, reply.Code)
}

func TestServeOnAFreePort(t *testing.T) {
	address, err := ParseAddress("0")
	require.NoError(t, err)
	url, stop, err := newTestBoard(t).Serve(address)
	require.NoError(t, err)
	defer stop()

	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	require.NoError(t, err)
	reply, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer func() { _ = reply.Body.Close() }()

	page, err := io.ReadAll(reply.Body)
	require.NoError(t, err)
	require.Contains(t, string(page), "<title>Wattline</title>")
}
