// Package allow decides which IP addresses may connect to a listening socket.
//
// [Parse] turns the option allow_from into a [List], and [List.Accept] is the accept loop that
// enforces it.
package allow

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"time"
)

const (
	// maxWarnedAddresses is the most refused addresses that Accept remembers and warns of. It
	// bounds both the memory and the log.
	maxWarnedAddresses = 100

	// acceptRetryPause is how long Accept waits after the listener has failed to accept.
	acceptRetryPause = 100 * time.Millisecond
)

// List holds the networks that may connect. The zero value allows nobody.
type List []netip.Prefix

// Anybody allows every address.
var Anybody = List{netip.MustParsePrefix("0.0.0.0/0"), netip.MustParsePrefix("::/0")}

// Peer returns the IP address that a connection comes from. If the connection has none, the result
// is the invalid address, which is in no network.
func Peer(conn net.Conn) netip.Addr {
	peer, _ := netip.ParseAddrPort(conn.RemoteAddr().String())
	return peer.Addr().Unmap().WithZone("")
}

// Accept accepts connections until the listener is closed, and calls serve with each one that comes
// from an address on the list. It closes the other connections, and warns of each address once.
// No connection is accepted while serve runs.
func (l List) Accept(listener net.Listener, serve func(net.Conn), warn func(message string)) {
	warnedOf := map[netip.Addr]bool{}
	for {
		conn, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			// Most likely the process is out of file descriptors, which may pass.
			time.Sleep(acceptRetryPause)
			continue
		}

		peer := Peer(conn)
		if l.contains(peer) {
			serve(conn)
			continue
		}

		_ = conn.Close() // Nothing was sent, so nothing can be lost.
		if !warnedOf[peer] && len(warnedOf) < maxWarnedAddresses {
			warnedOf[peer] = true
			warn(fmt.Sprintf("a connection from %v is closed, since allow_from does not list it", peer))
		}
	}
}

func (l List) contains(address netip.Addr) bool {
	for _, network := range l {
		if network.Contains(address) {
			return true
		}
	}
	return false
}

// IsLoopback reports whether only this machine can reach a host, which is a name or an IP address.
// It does not look names up, so "localhost" is the only name that counts.
func IsLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	if err != nil {
		return strings.EqualFold(host, "localhost")
	}
	return address.IsLoopback()
}
