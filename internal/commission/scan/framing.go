package scan

import (
	"strings"

	"github.com/wattline/wattline/protocol"
)

// rtuPortSuffix ends the controller of a gateway that most likely passes RTU frames on as they are.
// It is the port that Lovato's Ethernet modules use.
const rtuPortSuffix = ":1001"

// framingsToTry spells out what the transmission mode "auto" leaves open. It returns a copy of the
// options for each framing, with the likeliest first. The rare ones are worth trying only if
// nothing replies in the usual ones.
//
// A bus can detect the framing by itself, but it reconnects to do so. With one framing at a time
// the socket stays open, so that a late reply is heard.
func framingsToTry(options protocol.Options) (usual, rare []protocol.Options) {
	controller := strings.ToLower(strings.TrimSpace(options.Controller))
	scheme, _, _ := strings.Cut(controller, "://")

	isAuto := strings.EqualFold(options.TransmissionMode, "auto")
	dialsIn := scheme == "listen"
	if !isAuto || dialsIn {
		return []protocol.Options{options}, nil
	}

	if scheme == "tcp" || scheme == "udp" {
		return socketFramings(options)
	}
	return serialFramings(options)
}

// socketFramings is framingsToTry for a gateway.
func socketFramings(options protocol.Options) (usual, rare []protocol.Options) {
	tcp := withMode(options, "TCP")
	rtu := withMode(options, "RTUoverTCP")
	ascii := withMode(options, "ASCIIoverTCP")

	if strings.HasSuffix(options.Controller, rtuPortSuffix) {
		return []protocol.Options{rtu, tcp}, []protocol.Options{ascii}
	}
	return []protocol.Options{tcp, rtu}, []protocol.Options{ascii}
}

// serialFramings is framingsToTry for a serial port, on which "auto" means RTU.
func serialFramings(options protocol.Options) (usual, rare []protocol.Options) {
	ascii := withMode(options, "ASCII")
	rare = []protocol.Options{ascii}

	// 8N1 is Wattline's default, but the Modbus standard's default for ASCII is 7E1.
	if characterFormat(&options) == "8N1" {
		ascii.DataBits = 7
		ascii.Parity = "E"
		rare = append(rare, ascii)
	}
	return []protocol.Options{options}, rare
}

// withMode returns a copy of the options with another transmission mode.
func withMode(options protocol.Options, mode string) protocol.Options {
	options.TransmissionMode = mode
	return options
}
