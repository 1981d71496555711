package cli_test

import (
	"encoding/pem"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestADamagedInputLineStopsTheReport(t *testing.T) {
	t.Parallel()
	input := file(t, steadyKilowatt(0, 5)+"oops\n"+steadyKilowatt(5, 9))

	r := run(t, 1, "report --month 2024-03 --input", input)
	require.Contains(t, r.errors, input+":6: damaged line")
	require.Empty(t, r.out)
}

func TestInputWithTimestampsInSeconds(t *testing.T) {
	t.Parallel()
	inSeconds := strings.ReplaceAll(steadyKilowatt(0, 900), "000000000\n", "\n")

	r := run(t, 0, "report --timezone UTC --month 2024-03 --format json --precision S --input", file(t, inSeconds))
	require.Equal(t, new("744.000"), accountsOf(t, r)[0].Energy)
}

func TestBadSourceFlagsAreRefused(t *testing.T) {
	t.Parallel()
	tests := []struct {
		name, flags, want string
	}{
		{name: "no source", flags: "", want: "give either --input"},
		{name: "two sources", flags: "--input x --database e", want: "give either --input"},
		{name: "no server", flags: "--database e", want: "give either --input"},
		{name: "no timeout", flags: "--input x --timeout 0", want: "--timeout must be above 0"},
		{name: "no measurement", flags: "--input x --measurement=", want: "--measurement must not be empty"},
		{name: "hours", flags: "--input x --precision h", want: "--precision: expected ns, us, ms, s"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			r := run(t, 2, "report --month 2024-03 "+test.flags)
			require.Contains(t, r.errors, test.want)
		})
	}
}

func TestAPasswordInTheInfluxURLIsNotRepeated(t *testing.T) {
	t.Parallel()
	server := httptest.NewServer(http.NotFoundHandler())
	defer server.Close()
	url := "http://ann:hunter2@" + server.Listener.Addr().String()

	r := run(t, 2, "report --month 2024-03 --database e --influx-url", url)
	require.NotContains(t, r.errors, "hunter2")
}

func TestARefusedInfluxLoginNamesTheVariables(t *testing.T) {
	t.Parallel()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusUnauthorized)
	}))
	defer server.Close()

	r := run(t, 1, "report --month 2024-03 --database e --influx-url", server.URL)
	require.Contains(t, r.errors, "set INFLUX_TOKEN")
}

func TestInfluxBehindTLS(t *testing.T) {
	t.Parallel()
	emptyDatabase := func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, `{"results":[{}]}`)
	}
	server := httptest.NewUnstartedServer(http.HandlerFunc(emptyDatabase))
	server.Config.ErrorLog = log.New(io.Discard, "", 0) // It would log the handshake that fails.
	server.StartTLS()
	defer server.Close()

	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})
	authority := file(t, string(certificate))

	// The message "no data" shows that the server was reached.
	tests := []struct {
		name   string
		flags  []string
		status int
		want   string
	}{
		{name: "an unknown authority", status: 1, want: "--tls-ca"},
		{name: "its own authority", flags: []string{"--tls-ca", authority}, status: 1, want: "no data"},
		{name: "no check", flags: []string{"--insecure-skip-verify"}, status: 1, want: "no data"},
		{name: "not PEM", flags: []string{"--tls-ca", file(t, "text")}, status: 2, want: "holds no PEM certificate"},
		{
			name:   "too large",
			flags:  []string{"--tls-ca", file(t, strings.Repeat("x", 17<<20))},
			status: 2,
			want:   "limit of 16 MiB",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			r := run(t, test.status, "report --month 2024-03 --database e --influx-url "+server.URL, test.flags...)
			require.Contains(t, r.errors, test.want)
		})
	}
}
