package allow

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

// mappedPrefixBits is the length of "::ffff:", which starts an IPv4 address in IPv6 notation.
const mappedPrefixBits = 96

// neverPeers are the networks that no connection comes from, apart from the loopback address ::1.
var neverPeers = []netip.Prefix{
	netip.MustParsePrefix("0.0.0.0/32"),         // The unspecified address.
	netip.MustParsePrefix("224.0.0.0/4"),        // Multicast.
	netip.MustParsePrefix("255.255.255.255/32"), // Broadcast.
	netip.MustParsePrefix("::/96"),              // The unspecified address, and the obsolete form ::192.0.2.5.
	netip.MustParsePrefix("ff00::/8"),           // Multicast.
}

// Parse reads addresses, such as "192.0.2.5", and networks, such as "192.0.2.0/24". It refuses an
// entry that could match nobody. The result is sorted and has no duplicates, so two lists of the
// same networks compare as equal.
func Parse(texts []string) (List, error) {
	var list List
	for _, text := range texts {
		network, err := parseEntry(text)
		if err != nil {
			return nil, err
		}
		list = append(list, network)
	}

	slices.SortFunc(list, netip.Prefix.Compare)
	return slices.Compact(list), nil
}

// parseEntry reads one entry, and gives it the form in which [Peer] returns addresses: it has no
// zone, and IPv4 is not in IPv6 notation.
func parseEntry(text string) (netip.Prefix, error) {
	network, err := parseNetwork(strings.TrimSpace(text))
	if err != nil {
		return netip.Prefix{}, fmt.Errorf(
			`expected an address or a network, such as "192.0.2.5" or "192.0.2.0/24", got %q`, text)
	}

	if network.Addr().Is4In6() {
		ipv4Bits := network.Bits() - mappedPrefixBits
		if ipv4Bits < 0 {
			return netip.Prefix{}, fmt.Errorf("an IPv4 network in IPv6 notation needs a length of /96 or more, "+
				`got %q; write it as IPv4, such as "192.0.2.0/24"`, text)
		}
		network = netip.PrefixFrom(network.Addr().Unmap(), ipv4Bits)
	}

	network = network.Masked()
	if matchesNobody(network) {
		return netip.Prefix{}, fmt.Errorf("no connection can come from %q; "+
			`give the client's own address, or a network such as "192.0.2.0/24"`, text)
	}
	return network, nil
}

// parseNetwork reads a network, and drops its zone. It takes a single address for the network that
// holds only it.
func parseNetwork(text string) (netip.Prefix, error) {
	// The length is cut off first. ParseAddr would take it for a part of the zone in "fe80::%eth0/64".
	addressText, lengthText, hasLength := strings.Cut(text, "/")
	address, err := netip.ParseAddr(addressText)
	if err != nil {
		return netip.Prefix{}, err
	}

	address = address.WithZone("")
	if !hasLength {
		return address.Prefix(address.BitLen())
	}
	return netip.ParsePrefix(address.String() + "/" + lengthText)
}

// matchesNobody reports whether a network holds no address that a connection can come from.
func matchesNobody(network netip.Prefix) bool {
	if network.Contains(netip.IPv6Loopback()) {
		return false
	}
	for _, never := range neverPeers {
		liesWithin := never.Contains(network.Addr()) && network.Bits() >= never.Bits()
		if liesWithin {
			return true
		}
	}
	return false
}
