package live

import (
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
)

// isOwnHost reports whether a request's Host header is an IP address or one of [ownNames]. Any other
// name may be that of a foreign site, which has pointed it at this machine to read the page through
// a visitor's browser (DNS rebinding). givenName is the host that was given to --http.
func isOwnHost(hostHeader, givenName string) bool {
	host, _, err := net.SplitHostPort(hostHeader)
	if err != nil {
		// The header has no port. An IPv6 address is still in brackets.
		host = strings.Trim(hostHeader, "[]")
	}
	if _, err := netip.ParseAddr(host); err == nil {
		return true
	}

	// The name is asked for each time, because DHCP may set it after the program has started.
	machineName, _ := os.Hostname() // It is empty after an error.
	return slices.Contains(ownNames(givenName, machineName), canonicalName(host))
}

// ownNames returns the names by which the page may be opened, in their canonical form.
func ownNames(givenName, machineName string) []string {
	names := []string{"localhost", canonicalName(givenName)}
	if machineName == "" {
		return names
	}

	// The machine's name may have a domain. Multicast DNS announces only its first label.
	fullName := canonicalName(machineName)
	shortName, _, _ := strings.Cut(fullName, ".")
	return append(names, fullName, shortName, shortName+".local")
}

// canonicalName returns a host name in lower case, and without a final dot.
func canonicalName(name string) string {
	return strings.ToLower(strings.TrimSuffix(name, "."))
}
