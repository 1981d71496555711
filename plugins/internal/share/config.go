// Package share implements the option "share": a Modbus TCP proxy through which other masters can
// read a bus that Wattline polls. It passes on reads, and nothing that could change a device.
package share

import (
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"

	"github.com/wattline/wattline/internal/shared/allow"
	"github.com/wattline/wattline/protocol"
)

// loopbackNetworks are the addresses from which this machine reaches itself.
var loopbackNetworks = []string{"127.0.0.0/8", "::1"}

// Config is the checked value of the option "share".
type Config struct {
	// Address is the host:port to listen on.
	Address string
	// allowed lists who may connect.
	allowed allow.List
}

// Parse checks the text of the option "share", such as "tcp://127.0.0.1:5020". The options of the
// bus must have been checked already. Its error is a [*protocol.OptionError].
func Parse(text string, bus *protocol.Options) (*Config, error) {
	address, host, ok := parseURL(text)
	if !ok {
		return nil, invalid(fmt.Sprintf(`expected such as "tcp://127.0.0.1:5020", got %q`, text))
	}

	allowed, _ := allow.Parse(allowedClients(host, bus)) // The bus has checked allow_from.
	if allowed == nil {
		return nil, invalid(`beyond loopback it needs allow_from, such as ["127.0.0.1", "192.0.2.0/24"], ` +
			"since Modbus has no login")
	}
	return &Config{Address: address, allowed: allowed}, nil
}

func invalid(problem string) error {
	return &protocol.OptionError{Key: "share", Problem: problem}
}

// parseURL returns the host:port of a URL such as "tcp://host:port/", and its host alone.
func parseURL(text string) (address, host string, ok bool) {
	url := strings.TrimSuffix(normalize(text), "/")
	address, isTCP := strings.CutPrefix(url, "tcp://")
	if !isTCP {
		return "", "", false
	}

	host, portText, err := net.SplitHostPort(address)
	if err != nil {
		return "", "", false
	}
	port, err := strconv.ParseUint(portText, 10, 16)
	if err != nil || port == 0 {
		return "", "", false
	}
	return address, host, true
}

// allowedClients returns the networks that may connect to a share that listens on host.
func allowedClients(host string, bus *protocol.Options) []string {
	// On a bus whose device dials in, allow_from is needed for that device. It must not shut this
	// machine out of its own share.
	deviceDialsIn := strings.HasPrefix(normalize(bus.Controller), "listen:")
	listIsForShare := len(bus.AllowFrom) > 0 && !deviceDialsIn

	if allow.IsLoopback(host) && !listIsForShare {
		return loopbackNetworks
	}
	return bus.AllowFrom
}

// normalize returns an option's text in lower case, and without the spaces around it.
func normalize(text string) string {
	return strings.ToLower(strings.TrimSpace(text))
}

// Controller returns the controller at which a client on this machine reaches the share.
func (c *Config) Controller() string {
	host, port, _ := net.SplitHostPort(c.Address) // Parse has checked it.
	if isEveryInterface(host) {
		host = "127.0.0.1"
	}
	return "tcp://" + net.JoinHostPort(host, port)
}

// isEveryInterface reports whether host is empty, 0.0.0.0 or "::".
func isEveryInterface(host string) bool {
	if host == "" {
		return true
	}
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsUnspecified()
}
