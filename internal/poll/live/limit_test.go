package live

import (
	"bufio"
	"io"
	"net"
	"net/http"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// limitedServer is a server with few places. It has no timeouts, so only the listener can free one.
// It answers /endless with a reply that never ends, and any other path with an empty one.
type limitedServer struct {
	servedPage
	listener *limitedListener
	// waiting is true while a request for /waiting waits for the end of its context.
	waiting *atomic.Bool
}

func serveLimited(t *testing.T, limit int) limitedServer {
	t.Helper()
	socket, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	listener := &limitedListener{Listener: socket, limit: limit}

	var waiting atomic.Bool
	handler := func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/waiting" {
			waiting.Store(true)
			<-r.Context().Done()
			waiting.Store(false)
		}

		piece := make([]byte, 16<<10)
		for r.URL.Path == "/endless" {
			if _, err := w.Write(piece); err != nil {
				return
			}
		}
	}
	server := &http.Server{
		Handler:     http.HandlerFunc(handler),
		ConnState:   listener.noteState,
		ConnContext: listener.connContext,
	}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })

	return limitedServer{
		servedPage: servedPage{t: t, address: socket.Addr().String()},
		listener:   listener,
		waiting:    &waiting,
	}
}

// count returns the number of places that are taken, and how many of those connections are idle.
func (s limitedServer) count() (taken, idle int) {
	s.listener.mu.Lock()
	defer s.listener.mu.Unlock()
	for _, conn := range s.listener.conns {
		if conn.isIdle {
			idle++
		}
	}
	return len(s.listener.conns), idle
}

// await waits until count gives these numbers.
func (s limitedServer) await(wantTaken, wantIdle int) {
	s.t.Helper()
	holds := func() bool {
		taken, idle := s.count()
		return taken == wantTaken && idle == wantIdle
	}
	require.Eventually(s.t, holds, patience, time.Millisecond)
}

// requireClosed reads until the server has closed the connection.
func requireClosed(t *testing.T, conn net.Conn) {
	t.Helper()
	_, err := io.Copy(io.Discard, conn)
	require.NotErrorIs(t, err, os.ErrDeadlineExceeded)
}

// requireServed sends a request over an open connection, and reads the reply.
func requireServed(t *testing.T, conn net.Conn) {
	t.Helper()
	_, err := io.WriteString(conn, requestFor("/"))
	require.NoError(t, err)
	reply, err := http.ReadResponse(bufio.NewReader(conn), nil)
	require.NoError(t, err)
	require.NoError(t, reply.Body.Close())
}

// repeat runs a step again and again in the background, until it fails.
func repeat(step func() error) {
	go func() {
		for step() == nil {
			time.Sleep(time.Millisecond)
		}
	}()
}

func TestNoKindOfClientLocksOthersOut(t *testing.T) {
	t.Parallel()
	const limit = 4

	occupyByKind := map[string]func(s limitedServer){
		"idle after a reply": func(s limitedServer) { s.connect(requestFor("/")) },
		"sends nothing":      func(s limitedServer) { s.connect("") },
		"does not read":      func(s limitedServer) { s.connect(requestFor("/endless")) },
		"never sends its body": func(s limitedServer) {
			s.connect("GET / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n")
		},
		"sends slowly": func(s limitedServer) {
			conn := s.connect("GET / HTTP/1.1\r\nHost: ")
			repeat(func() error {
				_, err := io.WriteString(conn, "a")
				return err
			})
		},
		"reads for ever": func(s limitedServer) {
			conn := s.connect(requestFor("/endless"))
			repeat(func() error {
				_, err := io.CopyN(io.Discard, conn, 16<<10)
				return err
			})
		},
	}
	for kind, occupy := range occupyByKind {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			s := serveLimited(t, limit)
			for range limit {
				occupy(s)
			}

			status, _ := s.get("/")
			require.Equal(t, http.StatusOK, status)
			taken, _ := s.count()
			require.LessOrEqual(t, taken, limit)
		})
	}
}

func TestIdleConnectionIsClosedFirst(t *testing.T) {
	t.Parallel()
	s := serveLimited(t, 2)
	olderAndSilent := s.connect("")
	idle := s.connect(requestFor("/"))
	s.await(2, 1)

	s.connect("")

	requireClosed(t, idle)
	requireServed(t, olderAndSilent)
}

func TestLongestStalledConnectionIsClosedNext(t *testing.T) {
	t.Parallel()
	s := serveLimited(t, 2)
	older := s.connect("")
	newer := s.connect("")

	s.connect("")

	requireClosed(t, older)
	requireServed(t, newer)
}

func TestReadingAReplyIsProgress(t *testing.T) {
	t.Parallel()
	s := serveLimited(t, 2)
	reader := s.connect(requestFor("/endless"))
	awaitReply(t, reader)
	newerAndSilent := s.connect("")
	s.await(2, 0)

	// This is more than the buffers of the sockets can hold, so the server has to write again.
	const pastTheBuffers = 16 << 20
	_, err := io.CopyN(io.Discard, reader, pastTheBuffers)
	require.NoError(t, err)
	s.connect("")

	requireClosed(t, newerAndSilent)
}

func TestRequestEndsWhenItLosesItsPlace(t *testing.T) {
	t.Parallel()
	s := serveLimited(t, 1)

	// The server does not watch a connection whose body is unread, so it cannot see that it is closed.
	s.connect("GET /waiting HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n")
	isWaiting := func() bool { return s.waiting.Load() }
	require.Eventually(t, isWaiting, patience, time.Millisecond)

	s.connect("")
	hasEnded := func() bool { return !s.waiting.Load() }
	require.Eventually(t, hasEnded, patience, time.Millisecond)
}

func TestClosedConnectionFreesItsPlace(t *testing.T) {
	t.Parallel()
	s := serveLimited(t, 2)
	conn := s.connect("")
	s.await(1, 0)

	require.NoError(t, conn.Close())
	s.await(0, 0)
}

func TestGraceOfAStalledConnection(t *testing.T) {
	require.Equal(t, usualGrace, graceFor(0, time.Hour))
	require.Equal(t, floodGrace, graceFor(0, floodTime/2))
	require.Zero(t, graceFor(usualGrace, time.Hour))
}

func TestHealthCheckPassesIdleConnectionsOfThePage(t *testing.T) {
	t.Parallel()
	page := serve(t, newTestBoard(t).Board)

	var last net.Conn
	for range maxConnections {
		last = page.connect(requestFor("/healthz"))
		awaitReply(t, last)
	}

	status, _ := page.get("/healthz")
	require.Equal(t, http.StatusServiceUnavailable, status)

	// Only one connection had to make room, so the last one still works.
	_, err := io.WriteString(last, "GET /healthz HTTP/1.0\r\nHost: localhost\r\n\r\n")
	require.NoError(t, err)
	rest, err := io.ReadAll(last)
	require.NoError(t, err)
	require.Contains(t, string(rest), "HTTP/1.0 503")
}
