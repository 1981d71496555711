// Package lovato describes Lovato Electric's DME, DMK and DMG meters, and its DME CD data
// concentrator.
//
// Every address in this package is the one that the manuals print, which is one more than the
// address on the wire.
package lovato

import (
	"fmt"
	"slices"
	"sync"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
	"github.com/wattline/wattline/protocol"
)

// These short names let a row of a table fit on a line, as it does in the manual.
const (
	u32 = protocol.Uint32
	i32 = protocol.Int32
	u64 = protocol.Uint64
	i64 = protocol.Int64

	// These exponents say what a register counts, in the unit of its field, such as V, W or kWh.
	ones           = table.Ones
	tenths         = table.Tenths
	hundredths     = table.Hundredths
	thousandths    = table.Thousandths
	tenThousandths = table.TenThousandths

	// These say where the address and the scale of a row come from.
	documented  = meter.Documented
	transcribed = meter.Transcribed
	inferred    = meter.Inferred
)

// row returns one row of a register table. Its columns are the address, the type, the fraction of
// the field's unit that the register counts, and the field.
var row = table.Row

// numbered returns the first and the last number of a series of rows or submenus.
var numbered = table.Numbered

// maxRegistersPerASCIIRead is the longest read that Lovato's manual I302 allows in ASCII framing.
// It is used for the DMG and the DMED families.
const maxRegistersPerASCIIRead = 60

// Vendor returns Lovato's models. Every call returns the same value.
func Vendor() *meter.Vendor {
	return sharedVendor()
}

var sharedVendor = sync.OnceValue(newVendor)

// newVendor builds the description of Lovato's meters that [Vendor] shares.
func newVendor() *meter.Vendor {
	return &meter.Vendor{
		Name:          "Lovato",
		Function:      protocol.ReadInput,
		FirstAddress:  1, // The manuals count registers from 1, and the wire from 0.
		Identity:      protocol.Request{Function: protocol.ReportID, Static: true},
		ParseIdentity: parseIdentity,
		UnknownHint: "set model only if the name on its label is a supported one, since siblings differ in scale; " +
			"an IME meter belongs in an imeconto block",
		Models: slices.Concat(dmedModels(), dmkModels(), dmgModels(), laterDMGModels(), dmecdModels()),
	}
}

// parseIdentity decodes the data of a reply to function 17. Its bytes are the type code, and then
// the revisions of the software, the hardware and the parameters.
func parseIdentity(data []byte) meter.Identity {
	if len(data) == 0 {
		const noTypeCode = -1
		return meter.Identity{Code: noTypeCode}
	}
	identity := meter.Identity{Code: int(data[0])}

	// On a DMK, the third and the fourth byte are a checksum.
	hasAllRevisions := len(data) >= 4 && identity.Code != dmkTypeCode
	switch {
	case hasAllRevisions:
		identity.Revisions = fmt.Sprintf("software %d, hardware %d, parameters %d", data[1], data[2], data[3])
	case len(data) >= 2:
		identity.Revisions = fmt.Sprintf("software %d", data[1])
	}
	return identity
}
