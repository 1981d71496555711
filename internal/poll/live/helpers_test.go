package live

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/logging"
)

// patience is far beyond any wait that works.
const patience = 30 * time.Second

// logLines is a log whose lines a test can wait for.
type logLines chan string

func newLogLines() logLines {
	return make(logLines, 100)
}

func (l logLines) Write(line []byte) (int, error) {
	l <- string(line)
	return len(line), nil
}

// next waits for the next line.
func (l logLines) next(t *testing.T) string {
	t.Helper()
	select {
	case line := <-l:
		return line
	case <-time.After(patience):
		require.FailNow(t, "nothing is logged")
		return ""
	}
}

// servedPage is a board that is served on a loopback socket.
type servedPage struct {
	t *testing.T
	// address is host:port.
	address string
}

// serve serves a board on a free port until the test ends.
func serve(t *testing.T, board *Board) servedPage {
	t.Helper()
	log := newLogLines()
	stop := board.Serve(t.Context(), Address{host: "127.0.0.1", port: "0"}, logging.New(log))
	t.Cleanup(stop)

	address := strings.TrimPrefix(log.next(t), "I! the live page is at http://")
	return servedPage{t: t, address: strings.TrimSuffix(address, "/\n")}
}

// get fetches a path over a new connection.
func (p servedPage) get(path string) (status int, body string) {
	p.t.Helper()
	return p.getAs(p.address, path)
}

// getAs is like get, but sends the given Host header.
func (p servedPage) getAs(host, path string) (status int, body string) {
	p.t.Helper()
	request, err := http.NewRequestWithContext(p.t.Context(), http.MethodGet, "http://"+p.address+path, nil)
	require.NoError(p.t, err)
	request.Host = host
	request.Close = true

	client := http.Client{Transport: &http.Transport{}, Timeout: patience}
	reply, err := client.Do(request)
	require.NoError(p.t, err)
	defer func() { _ = reply.Body.Close() }()

	data, err := io.ReadAll(reply.Body)
	require.NoError(p.t, err)
	return reply.StatusCode, string(data)
}

// newBoardOf returns a board of DMED330 meters, which are named m0, m1 and so on. Each bus has a
// hundred of them. No port is opened.
func newBoardOf(t *testing.T, meterCount int) *Board {
	t.Helper()
	const metersPerBus = 100

	var text strings.Builder
	for i := range meterCount {
		if i%metersPerBus == 0 {
			fmt.Fprintf(&text, "[[inputs.lovato]]\ncontroller = 'COM%d'\n", 1+i/metersPerBus)
		}
		fmt.Fprintf(&text, "[[inputs.lovato.meter]]\nslave_id = %d\n", 1+i%metersPerBus)
		fmt.Fprintf(&text, "name = 'm%d'\nmodel = 'DMED330'\n", i)
	}

	inputs, err := config.Parse("test", []byte(text.String()))
	require.NoError(t, err)
	t.Cleanup(inputs.Close)
	return NewBoard(inputs)
}
