package live

import (
	"net"
	"net/netip"
	"strings"
)

// isOwnHost reports whether a request's Host header is an IP address, "localhost" or ownName. Any
// other name may be that of a foreign site, which has pointed it at this machine to read the page
// through a visitor's browser (DNS rebinding).
func isOwnHost(hostHeader, ownName string) bool {
	host, _, err := net.SplitHostPort(hostHeader)
	if err != nil {
		// The header has no port. An IPv6 address is still in brackets.
		host = strings.Trim(hostHeader, "[]")
	}

	_, err = netip.ParseAddr(host)
	isIPAddress := err == nil
	return isIPAddress || strings.EqualFold(host, "localhost") || strings.EqualFold(host, ownName)
}
