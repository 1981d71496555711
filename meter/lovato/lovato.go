// Package lovato describes Lovato Electric's DME, DMK and DMG meters and the DME CD.
package lovato

import (
	"fmt"
	"slices"
	"sync"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/internal/table"
	"github.com/wattline/wattline/protocol"
)

// Short names, so that a table's row fits a line as it does in the manual.
const (
	u32 = protocol.Uint32
	i32 = protocol.Int32
	u64 = protocol.Uint64
	i64 = protocol.Int64

	documented  = meter.Documented
	transcribed = meter.Transcribed
	inferred    = meter.Inferred

	// asciiLimit is what manual I302 allows in ASCII. It is used for every DMG and DMED.
	asciiLimit = 60
)

var row = table.Row

// Vendor returns Lovato's models. Every call returns the same value.
func Vendor() *meter.Vendor { return vendor() }

var vendor = sync.OnceValue(func() *meter.Vendor {
	return &meter.Vendor{
		Name:          "Lovato",
		Function:      protocol.ReadInput,
		FirstAddress:  1,
		Identity:      protocol.Request{Function: protocol.ReportID, Static: true},
		ParseIdentity: parseIdentity,
		UnknownHint:   "set model only if the name on its label is a supported one, since siblings differ in scale; an IME meter belongs in an imeconto block",
		Models:        slices.Concat(dmedModels(), dmkModels(), dmgModels(), laterDMGModels(), dmecdModels()),
	}
})

// parseIdentity reads the reply to function 17: the type, then revisions.
func parseIdentity(data []byte) meter.Identity {
	if len(data) == 0 {
		return meter.Identity{Code: -1}
	}
	id := meter.Identity{Code: int(data[0])}
	switch {
	case len(data) >= 4 && data[0] != dmkCode: // a DMK ends in a checksum
		id.Revisions = fmt.Sprintf("software %d, hardware %d, parameters %d", data[1], data[2], data[3])
	case len(data) >= 2:
		id.Revisions = fmt.Sprintf("software %d", data[1])
	}
	return id
}
