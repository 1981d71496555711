package live

import (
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
	page := serve(t, newTestBoard(t).Board)

	status, body := page.get("/")
	require.Equal(t, http.StatusOK, status)
	require.Contains(t, body, "<title>Wattline</title>")
}
