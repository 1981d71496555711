package allow

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

// fakeConn is a connection that only has a remote address. No socket is behind it.
type fakeConn struct {
	net.Conn
	remote   string
	isClosed bool
}

func (c *fakeConn) RemoteAddr() net.Addr {
	return net.TCPAddrFromAddrPort(netip.MustParseAddrPort(c.remote))
}

func (c *fakeConn) Close() error {
	c.isClosed = true
	return nil
}

// fakeListener fails a number of times, then hands out its connections, and then is closed.
type fakeListener struct {
	net.Listener
	failures int
	conns    []*fakeConn
}

func (l *fakeListener) Accept() (net.Conn, error) {
	if l.failures > 0 {
		l.failures--
		return nil, errors.New("too many open files")
	}
	if len(l.conns) == 0 {
		return nil, net.ErrClosed
	}

	conn := l.conns[0]
	l.conns = l.conns[1:]
	return conn, nil
}

// acceptAll runs the accept loop to its end, and returns the peers that it served and its warnings.
func acceptAll(list List, listener net.Listener) (served, warnings []string) {
	serve := func(conn net.Conn) { served = append(served, Peer(conn).String()) }
	warn := func(message string) { warnings = append(warnings, message) }
	list.Accept(listener, serve, warn)
	return served, warnings
}

func TestAcceptServesOnlyListedAddresses(t *testing.T) {
	list, err := Parse([]string{"192.0.2.0/24", "fe80::1"})
	require.NoError(t, err)

	listed := &fakeConn{remote: "192.0.2.5:1000"}
	unlisted := &fakeConn{remote: "198.51.100.1:1000"}
	listener := &fakeListener{conns: []*fakeConn{
		listed,
		unlisted,
		{remote: "198.51.100.1:1001"},
		{remote: "[::ffff:192.0.2.6]:1000"},
		{remote: "[fe80::1%eth0]:1000"},
	}}
	served, warnings := acceptAll(list, listener)

	require.Equal(t, []string{"192.0.2.5", "192.0.2.6", "fe80::1"}, served)
	require.Equal(t, []string{"a connection from 198.51.100.1 is closed, since allow_from does not list it"}, warnings)
	require.False(t, listed.isClosed)
	require.True(t, unlisted.isClosed)
}

func TestEmptyListAllowsNobodyAndBoundsItsWarnings(t *testing.T) {
	listener := &fakeListener{}
	for host := range 150 {
		listener.conns = append(listener.conns, &fakeConn{remote: fmt.Sprintf("192.0.2.%d:1000", host)})
	}

	served, warnings := acceptAll(nil, listener)

	require.Empty(t, served)
	require.Len(t, warnings, 100)
}

func TestAcceptPausesAfterAFailureAndGoesOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		listener := &fakeListener{failures: 3, conns: []*fakeConn{{remote: "[2001:db8::1]:1000"}}}
		start := time.Now()

		served, _ := acceptAll(Anybody, listener)

		require.Equal(t, []string{"2001:db8::1"}, served)
		require.Equal(t, 3*acceptRetryPause, time.Since(start))
	})
}

func TestIsLoopback(t *testing.T) {
	for _, host := range []string{"127.0.0.1", "127.8.9.10", "::1", "localhost", "LocalHost"} {
		require.True(t, IsLoopback(host), host)
	}
	for _, host := range []string{"", "0.0.0.0", "::", "192.0.2.5", "localhost.example"} {
		require.False(t, IsLoopback(host), host)
	}
}
