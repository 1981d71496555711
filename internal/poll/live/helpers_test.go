package live

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/logging"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/plugins/common/block"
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

// getJSON fetches a path, and decodes its reply.
func (p servedPage) getJSON(path string, reply any) {
	p.t.Helper()
	_, body := p.get(path)
	require.NoError(p.t, json.Unmarshal([]byte(body), reply))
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

// pollAll gives each meter of the board a reading of 400 fields, which all have the given number.
func pollAll(board *Board, number float64) {
	result := block.Result{Up: true}
	for i := range 400 {
		field := fmt.Sprintf("voltage_harmonic_%d", i)
		result.Values = append(result.Values, meter.Value{Field: field, Number: number})
	}
	for _, tracker := range board.meters {
		board.Polled(tracker.meter, &result)
	}
}

// requestFor returns the text of a request that keeps its connection open.
func requestFor(path string) string {
	return "GET " + path + " HTTP/1.1\r\nHost: localhost\r\n\r\n"
}

// connect opens a connection that lasts until the test ends, and sends a text.
func (p servedPage) connect(text string) net.Conn {
	p.t.Helper()
	conn, err := net.Dial("tcp", p.address)
	require.NoError(p.t, err)
	p.t.Cleanup(func() { _ = conn.Close() })

	require.NoError(p.t, conn.SetDeadline(time.Now().Add(patience)))
	_, err = io.WriteString(conn, text)
	require.NoError(p.t, err)
	return conn
}

// awaitReply waits until a reply has begun, and reads only its first byte.
func awaitReply(t *testing.T, conn net.Conn) {
	t.Helper()
	_, err := conn.Read(make([]byte, 1))
	require.NoError(t, err)
}
