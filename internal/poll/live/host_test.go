package live

import (
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPageOpensByTheNameOfTheMachine(t *testing.T) {
	name, err := os.Hostname()
	require.NoError(t, err)
	shortName, _, _ := strings.Cut(name, ".")

	statusByHost := map[string]int{
		name:                                  http.StatusOK,
		name + ".:8502":                       http.StatusOK,
		shortName + ".local:8502":             http.StatusOK,
		strings.ToUpper(shortName) + ".LOCAL": http.StatusOK,
		shortName + ".local.":                 http.StatusOK,
		"localhost.":                          http.StatusOK,
		shortName + ".other.example":          http.StatusForbidden,
		shortName + ".local.other.example":    http.StatusForbidden,
		"other." + shortName + ".local":       http.StatusForbidden,
		"not-" + shortName + ".local":         http.StatusForbidden,
		".local":                              http.StatusForbidden,
		".":                                   http.StatusForbidden,
	}

	page := serve(t, newTestBoard(t).Board)
	for host, wantStatus := range statusByHost {
		status, _ := page.getAs(host, "/api/meters")
		require.Equal(t, wantStatus, status, host)
	}
}

func TestOwnNames(t *testing.T) {
	wantByMachineName := map[string][]string{
		"":                 {"localhost", "panel"},
		"Pi.local":         {"localhost", "panel", "pi.local", "pi", "pi.local"},
		"pi.site.example.": {"localhost", "panel", "pi.site.example", "pi", "pi.local"},
	}
	for machineName, want := range wantByMachineName {
		require.Equal(t, want, ownNames("Panel.", machineName), machineName)
	}
}
