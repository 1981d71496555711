package allow

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

// mappedPrefixBits is the length of "::ffff:", which starts an IPv4 address in IPv6 notation.
const mappedPrefixBits = 96

// Parse reads addresses, such as "192.0.2.5", and networks, such as "192.0.2.0/24". The result is
// sorted and has no duplicates, so two lists of the same networks compare as equal.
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

	// A shorter network reaches beyond the IPv4 addresses, and so stays an IPv6 network.
	if network.Addr().Is4In6() && network.Bits() >= mappedPrefixBits {
		network = netip.PrefixFrom(network.Addr().Unmap(), network.Bits()-mappedPrefixBits)
	}
	return network.Masked(), nil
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
