package protocol

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// controller is the parsed form of [Options.Controller]. It says where a bus is reached.
type controller struct {
	kind controllerKind
	// address is a device path, a name such as COM3, or host:port.
	address string
}

// controllerKind is a kind of connection. Its value is the scheme that selects it.
type controllerKind string

const (
	kindSerial controllerKind = "file"
	kindTCP    controllerKind = "tcp"
	kindUDP    controllerKind = "udp"
	// kindListen is a TCP connection that the device opens, by dialling in.
	kindListen controllerKind = "listen"
)

// The customary TCP ports, as they end an address.
const (
	modbusTCPPortSuffix  = ":502"
	rtuOverTCPPortSuffix = ":1001"
)

const usualPortsHint = "Lovato's modules use port 1001, most gateways 502"

// comPortPattern matches the spellings of a Windows port, such as COM3, com3: and \\.\COM3. Its
// group is the bare name.
var comPortPattern = regexp.MustCompile(`(?i)^(?:\\\\\.\\|//\./|/)?(COM[0-9]+):?$`)

// misspeltSocketPattern matches text that is meant as a socket, but lacks a proper "scheme://". Its
// groups are the scheme, which may be empty, and the address.
var misspeltSocketPattern = regexp.MustCompile(`(?i)^` +
	`(?:(tcp|udp|listen)(?::[/\\]*|/+))?` + // a scheme with the wrong punctuation
	`(` +
	`[\w.-]*:[0-9]+` + // host:port
	`|\[[^/]+\](?::[0-9]+)?` + // an IPv6 address in brackets, with or without a port
	`|[\w-]+(?:\.[\w-]+)+` + // a host with dots
	`|localhost` +
	`)$`)

// parseController reads the controller option. Text without a scheme names a serial port.
func parseController(text string) (controller, error) {
	text = strings.TrimSpace(text)
	scheme, address, hasScheme := strings.Cut(text, "://")
	kind := controllerKind(strings.ToLower(scheme))
	if !hasScheme {
		kind, address = kindSerial, text
	}
	if address == "" {
		return controller{}, unknownControllerError(text)
	}

	switch kind {
	case kindSerial:
		return parseSerialPort(address, text)
	case kindTCP, kindUDP, kindListen:
		return parseSocket(kind, strings.TrimSuffix(address, "/"))
	default:
		return controller{}, unknownControllerError(text)
	}
}

func unknownControllerError(text string) error {
	return fmt.Errorf(`expected a serial port such as "/dev/ttyUSB0" or "COM3", `+
		`"tcp://host:port", "udp://host:port" or "listen://:port", got %q`, text)
}

// parseSerialPort reads the name of a port. The error quotes option, which is the whole text.
func parseSerialPort(name, option string) (controller, error) {
	if match := comPortPattern.FindStringSubmatch(name); match != nil {
		bareName := match[1]
		return controller{kind: kindSerial, address: strings.ToUpper(bareName)}, nil
	}

	if suggestion, ok := suggestSocket(name); ok {
		return controller{}, fmt.Errorf(`%q is no serial port; for a gateway write %q (%s)`,
			option, suggestion, usualPortsHint)
	}
	return controller{kind: kindSerial, address: name}, nil
}

// suggestSocket returns the right spelling of a name that looks like a socket. It reports false if
// the name does not look like one, or if a file of that name exists.
func suggestSocket(name string) (string, bool) {
	// In a socket's address, an IPv6 address stands in brackets.
	ip, err := netip.ParseAddr(name)
	if err == nil && ip.Is6() {
		name = "[" + name + "]"
	}

	match := misspeltSocketPattern.FindStringSubmatch(name)
	if match == nil {
		return "", false
	}
	if _, err := os.Lstat(name); err == nil {
		return "", false
	}

	scheme, address := match[1], match[2]
	meant := controller{kind: controllerKind(strings.ToLower(scheme)), address: address}
	if meant.kind == "" {
		meant.kind = kindTCP
	}
	if _, _, err := net.SplitHostPort(meant.address); err != nil {
		meant.address += modbusTCPPortSuffix
	}
	return meant.String(), true
}

// parseSocket reads host:port. Only a listening socket may leave out the host.
func parseSocket(kind controllerKind, address string) (controller, error) {
	host, portText, splitErr := net.SplitHostPort(address)
	port, portErr := strconv.ParseUint(portText, 10, 16)

	portIsValid := portErr == nil && port != 0
	hostIsMissing := host == "" && kind != kindListen
	hostIsValid := !hostIsMissing && !strings.ContainsAny(host, " /@")
	if splitErr != nil || !portIsValid || !hostIsValid {
		return controller{}, fmt.Errorf(`expected "%s://host:port" (%s), got "%s://%s"`,
			kind, usualPortsHint, kind, address)
	}

	// Formatting the port again removes any leading zeros.
	portText = strconv.FormatUint(port, 10)
	return controller{kind: kind, address: net.JoinHostPort(host, portText)}, nil
}

// key returns text that is the same for all names that lead to one port or gateway at this moment.
func (c controller) key() string {
	if c.kind == kindSerial {
		return canonicalPortPath(c.address)
	}
	canonical := controller{kind: c.kind, address: canonicalHostPort(c.address)}
	return canonical.String()
}

// canonicalPortPath follows symbolic links and makes the path absolute, as far as it can. A name such
// as COM3 is not relative to any directory, so it is not made absolute.
func canonicalPortPath(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}

	absolute, err := filepath.Abs(path)
	if err != nil || comPortPattern.MatchString(path) {
		return path
	}
	return absolute
}

// canonicalHostPort gives the spellings of a host one form. It looks up no names.
func canonicalHostPort(address string) string {
	// The address comes from parseSocket, so it splits without an error.
	host, port, _ := net.SplitHostPort(strings.ToLower(address))
	if host == "localhost" {
		host = "127.0.0.1"
	} else if ip, err := netip.ParseAddr(host); err == nil {
		host = ip.Unmap().String()
	}
	return net.JoinHostPort(host, port)
}

// String returns the path of a serial port, or a socket as in tcp://host:port.
func (c controller) String() string {
	if c.kind == kindSerial {
		return c.address
	}
	return string(c.kind) + "://" + c.address
}
