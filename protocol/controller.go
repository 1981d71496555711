package protocol

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// controller is the parsed controller option.
type controller struct {
	kind    controllerKind
	address string // a device path, COMn, or host:port
}

// link is a kind of connection, named by its scheme.
type controllerKind string

const (
	kindSerial controllerKind = "file"
	kindTCP    controllerKind = "tcp"
	kindUDP    controllerKind = "udp"
	kindListen controllerKind = "listen"
)

var (
	comPort = regexp.MustCompile(`(?i)^(?:\\\\\.\\|//\./|/)?(COM[0-9]+):?$`)
	// misspelt matches what is meant as a socket: host:port, a dotted host alone, or either after a scheme that lacks its slashes.
	misspelt = regexp.MustCompile(`(?i)^(?:(tcp|udp|listen)(?::[/\\]*|/+))?([\w.-]*:[0-9]+|\[[^/]+\](?::[0-9]+)?|[\w-]+(?:\.[\w-]+)+|localhost)$`)
)

func parseController(text string) (controller, error) {
	const expected = `expected a serial port such as "/dev/ttyUSB0" or "COM3", "tcp://host:port", "udp://host:port" or "listen://:port", got %q`
	text = strings.TrimSpace(text)
	scheme, rest, found := strings.Cut(text, "://")
	if !found {
		scheme, rest = string(kindSerial), text
	}
	switch kind := controllerKind(strings.ToLower(scheme)); {
	case rest == "":
		return controller{}, fmt.Errorf(expected, text)
	case kind == kindTCP, kind == kindUDP, kind == kindListen:
		return parseSocket(kind, strings.TrimSuffix(rest, "/"))
	case kind != kindSerial:
		return controller{}, fmt.Errorf(expected, text)
	}
	if match := comPort.FindStringSubmatch(rest); match != nil {
		rest = strings.ToUpper(match[1])
	} else if meant := socketMeant(rest); meant != "" {
		return controller{}, fmt.Errorf(`%q is no serial port; for a gateway write %q (%s)`, text, meant, usualPorts)
	}
	return controller{kindSerial, rest}, nil
}

const usualPorts = "Lovato's modules use port 1001, most gateways 502"

// socketMeant returns the right spelling of a name that no port has, or nothing.
func socketMeant(name string) string {
	if ip, err := netip.ParseAddr(name); err == nil && ip.Is6() {
		name = "[" + name + "]"
	}
	match := misspelt.FindStringSubmatch(name)
	if _, err := os.Lstat(name); err == nil || match == nil {
		return ""
	}
	if _, _, err := net.SplitHostPort(match[2]); err != nil {
		match[2] += ":502"
	}
	return cmp.Or(strings.ToLower(match[1]), string(kindTCP)) + "://" + match[2]
}

func parseSocket(kind controllerKind, address string) (controller, error) {
	host, port, err := net.SplitHostPort(address)
	number, portErr := strconv.ParseUint(port, 10, 16)
	if err != nil || portErr != nil || number == 0 || host == "" && kind != kindListen || strings.ContainsAny(host, " /@") {
		return controller{}, fmt.Errorf(`expected "%s://host:port" (%s), got "%[1]s://%[3]s"`, kind, usualPorts, address)
	}
	return controller{kind, net.JoinHostPort(host, strconv.FormatUint(number, 10))}, nil
}

// key is the same for all names that lead to one port or gateway at this moment.
func (c controller) key() string {
	if c.kind == kindSerial {
		path := c.address
		if resolved, err := filepath.EvalSymlinks(path); err == nil {
			path = resolved
		}
		if absolute, err := filepath.Abs(path); err == nil && !comPort.MatchString(path) {
			return absolute
		}
		return path
	}
	host, port, _ := net.SplitHostPort(strings.ToLower(c.address))
	if host == "localhost" {
		host = "127.0.0.1"
	} else if ip, err := netip.ParseAddr(host); err == nil {
		host = ip.Unmap().String()
	}
	return controller{c.kind, net.JoinHostPort(host, port)}.String()
}

func (c controller) String() string {
	if c.kind == kindSerial {
		return c.address
	}
	return string(c.kind) + "://" + c.address
}
