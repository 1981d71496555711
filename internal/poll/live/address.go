package live

import (
	"fmt"
	"net"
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
	return address, nil
}

// Public reports whether other machines can reach the address.
func (a Address) Public() bool {
	return !allow.IsLoopback(a.host)
}
