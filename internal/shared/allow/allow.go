// Package allow decides which addresses may connect.
package allow

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"
)

// List holds networks. The zero value allows nobody.
type List []netip.Prefix

// Parse reads addresses and networks, and returns them in a fixed order.
func Parse(texts []string) (list List, _ error) {
	for _, text := range texts {
		network, err := netip.ParsePrefix(strings.TrimSpace(text))
		if address, addressErr := netip.ParseAddr(strings.TrimSpace(text)); addressErr == nil {
			network, err = address.Unmap().Prefix(address.Unmap().BitLen())
		}
		if err != nil {
			return nil, fmt.Errorf(`expected an address or a network, such as "192.0.2.5" or "192.0.2.0/24", got %q`, text)
		}
		list = append(list, network.Masked())
	}
	slices.SortFunc(list, netip.Prefix.Compare)
	return slices.Compact(list), nil
}

// Peer returns the address that a socket comes from.
func Peer(conn net.Conn) netip.Addr {
	peer, _ := netip.ParseAddrPort(conn.RemoteAddr().String()) // an invalid one is in no network
	return peer.Addr().Unmap().WithZone("")
}

// Accept passes on the listener's allowed connections until it is closed. It closes the others, and warns of each address once.
func (l List) Accept(listener net.Listener, serve func(net.Conn), warn func(message string)) {
	const toldOf = 100 // addresses, which bounds memory and the log
	told := map[netip.Addr]bool{}
	for {
		conn, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil { // out of descriptors, most likely
			time.Sleep(100 * time.Millisecond)
			continue
		}
		peer := Peer(conn)
		if slices.ContainsFunc(l, func(network netip.Prefix) bool { return network.Contains(peer) }) {
			serve(conn)
			continue
		}
		_ = conn.Close() // nothing was sent
		if !told[peer] && len(told) < toldOf {
			told[peer] = true
			warn(fmt.Sprintf("a connection from %v is closed, since allow_from does not list it", peer))
		}
	}
}

// IsLoopback reports whether only this machine can reach a host.
func IsLoopback(host string) bool {
	ip, _ := netip.ParseAddr(host) // a name is none
	return ip.IsLoopback() || strings.EqualFold(host, "localhost")
}

// Anybody allows every address.
var Anybody = List{netip.MustParsePrefix("0.0.0.0/0"), netip.MustParsePrefix("::/0")}
