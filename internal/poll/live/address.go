package live

import (
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strconv"

	"github.com/wattline/wattline/internal/shared/allow"
)

// Address is where the page is served. It is the checked value of the flag --http.
type Address struct {
	host string
	port string
}

// ParseAddress reads host:port, or a port alone. Without a host, only this machine can reach the page.
func ParseAddress(text string) (Address, error) {
	address := Address{host: "127.0.0.1", port: text}

	host, port, err := net.SplitHostPort(text)
	if err == nil {
		address.port = port
		if host != "" {
			address.host = host
		}
	}

	if _, err := strconv.ParseUint(address.port, 10, 16); err != nil {
		return Address{}, fmt.Errorf("expected a port or host:port, such as 8502 or 0.0.0.0:8502, got %q", text)
	}
	if !isWellFormedHost(address.host) {
		return Address{}, fmt.Errorf("expected an IP address or a host name before the port, got %q", text)
	}
	return address, nil
}

// hostNamePattern matches labels with dots between them. The last label is not a number, so a
// mistyped IP address such as 192.0.2.300 is no name.
var hostNamePattern = regexp.MustCompile(`^([\w-]+\.)*[\w-]*[A-Za-z_-][\w-]*\.?$`)

// isWellFormedHost reports whether a host is written as an IP address or a name. Only then can it
// help to try again after a failure to listen.
func isWellFormedHost(host string) bool {
	_, err := netip.ParseAddr(host)
	isIPAddress := err == nil
	return isIPAddress || hostNamePattern.MatchString(host)
}

// String returns the address as host:port.
func (a Address) String() string {
	return net.JoinHostPort(a.host, a.port)
}

// Public reports whether other machines can reach the address.
func (a Address) Public() bool {
	return !allow.IsLoopback(a.host)
}
