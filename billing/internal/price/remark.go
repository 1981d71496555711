package price

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
)

// RemarkKind says what pricing has found. The names are public.
type RemarkKind string

// The kinds of remark.
const (
	// Registers: the priced tariff registers miss the total by Quantity.
	Registers RemarkKind = "registers"
	// NoLine: a priced field has no readings.
	NoLine RemarkKind = "no_line"
	// NoPeak: no quarter hour of a month has sound readings.
	NoPeak RemarkKind = "no_peak"
	// LonePeak: a month's peak rests on one step that nothing bears out.
	LonePeak RemarkKind = "lone_peak"
)

// Remark is a finding about a field of all a supply's meters.
type Remark struct {
	Kind       RemarkKind
	Field      string
	Start, End time.Time
	Quantity   decimal.Decimal
	allocate.Quality
}
