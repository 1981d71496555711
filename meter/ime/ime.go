// Package ime describes IME's CONTO and NEMO meters, and Legrand's EMDX3.
//
// IME's manuals print each address as it is on the wire.
package ime

import (
	"encoding/binary"
	"sync"
	"time"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// longQuietTime is the pause between requests that IME's older devices need. It is the longest that
// any IME model is known to need, so it also serves where the model or its need is not known.
const longQuietTime = 20 * time.Millisecond

// Vendor returns IME's models. Every call returns the same value.
func Vendor() *meter.Vendor {
	return sharedVendor()
}

var sharedVendor = sync.OnceValue(newVendor)

// newVendor builds the description of IME's meters that [Vendor] shares.
func newVendor() *meter.Vendor {
	const typeCodeAddress = 0x0300
	readTypeCode := protocol.Request{Function: protocol.ReadHolding, Address: typeCodeAddress, Count: 1, Static: true}

	return &meter.Vendor{
		Name:          "IME",
		Function:      protocol.ReadHolding,
		Identity:      readTypeCode,
		ParseIdentity: parseIdentity,
		Gap:           longQuietTime,
		UnknownHint: "set model only if the code on its label is a supported one, " +
			"such as CE4DF3DT for the newer CONTO D4-Pd; a Lovato meter belongs in a lovato block",
		Models: []*meter.Model{olderConto(), newerConto(), nemo96HD(), nemo96HDLe(), emdx3()},
	}
}

// parseIdentity decodes the reply to the identity request. The client has checked its length, so
// data holds exactly one word, which is the type code.
func parseIdentity(data []byte) meter.Identity {
	return meter.Identity{Code: int(binary.BigEndian.Uint16(data))}
}
