package meter

import (
	"math"
	"time"

	"github.com/wattline/wattline/protocol"
)

// Model describes one type of meter. Its addresses are those that the manual
// prints. Models are shared: do not change one.
type Model struct {
	Name    string
	Aliases []string
	// Code is the type that the meter reports as its identity, or 0 if that is not known.
	Code uint16
	// ByName are those of its names whose type is not known, so that only the user can give them.
	ByName []string
	// WordOrder is set if the order of a value's words is a setting on the meter.
	WordOrder bool
	// Limit is the most registers in one read, and ASCIILimit the same in ASCII, if that is less.
	Limit, ASCIILimit int
	// LimitGuessed is set if no document gives Limit, so that a user may raise it.
	LimitGuessed bool
	// Gap is the quiet that the meter needs between requests.
	Gap  time.Duration
	Rows []Row
	// Spare are registers that exist and hold no field. A read may span them.
	Spare []protocol.Span
	// Scaling is nil if the rows' exponents always hold.
	Scaling *Scaling
	// Wrap is the reading at which the counters start again from zero, or 0 if none is known.
	Wrap float64
	// Resolution is the coarsest step of the energy counters, in kWh, if scaling can make it coarser than their rows say.
	Resolution float64

	// HasStatus is set if the meter answers function 07.
	HasStatus bool
	// SerialNumber is the address of two words that hold it, or 0.
	SerialNumber uint16
	Commands     []Command
	Setup        Setup
}

// ReadLimit returns the most registers in one read in the given framing.
func (m *Model) ReadLimit(mode protocol.Mode) int {
	if mode == protocol.ASCII && m.ASCIILimit != 0 {
		return min(m.Limit, m.ASCIILimit)
	}
	return m.Limit
}

// CoarsestStep returns the largest step by which a counter can move, or 0 if the model lacks the field.
func (m *Model) CoarsestStep(field string) float64 {
	for _, row := range m.Rows {
		if row.Field == field {
			return max(m.Resolution, math.Pow10(row.Exponent))
		}
	}
	return 0
}

// Source says what a row's address and scale rest on.
type Source uint8

// The sources, from the firmest down.
const (
	Documented  Source = iota // a vendor's document
	Transcribed               // public transcriptions and drivers
	Inferred
)

func (s Source) String() string { return [...]string{"vendor", "transcription", "inference"}[s] }

// Row is one value of a register table. Its number is the raw integer x Factor x 10^Exponent.
type Row struct {
	Address  uint16
	Type     protocol.Type
	Exponent int
	Field    string
	Group    Group
	Source   Source

	// Factor is 0 where it would be 1.
	Factor int64
	// Mask, if not 0, makes the field a flag that is true when any of these bits is set.
	Mask uint16
	// Bound, if not 0, is the largest magnitude that makes sense.
	Bound float64
	// Sign is the address of a separate sign word after the value, or 0.
	Sign uint16
	// Void is the address of a word that is not zero while the value means nothing, or 0.
	Void uint16
	// Fallback is where older firmware, which refuses Address, keeps the value as a Uint32, or 0.
	Fallback uint16
	// Older takes the place of Fallback where that firmware has the value in another unit too.
	Older *Row
	// Function is 0 where it is the vendor's.
	Function protocol.Function
	// Unscaled is set if the model's Scaling does not apply.
	Unscaled bool
}

// AnyBit is the Mask of a flag that is true unless it is zero.
const AnyBit = 0xFFFF

// OnOlderFirmware returns the row as firmware that refuses it has the value, or nil.
func (r *Row) OnOlderFirmware() *Row {
	older := *r
	switch {
	case r.Older != nil:
		older = *r.Older
		older.Group = r.Group
	case r.Fallback != 0:
		older.Address, older.Type, older.Fallback = r.Fallback, protocol.Uint32, 0
	default:
		return nil
	}
	return &older
}

// words is the length of the read that holds the value and its sign.
func (r *Row) words() int {
	if r.Sign != 0 {
		return int(r.Sign-r.Address) + 1
	}
	return r.Type.Words()
}

// Scaling describes registers on which the unit of powers or energies depends.
type Scaling struct {
	// Function is 0 where it is the vendor's.
	Function protocol.Function
	Address  uint16
	Count    int
	// Shifts reads the registers.
	Shifts func(words []uint16) Shifts
	// Optional is set if firmware that refuses the registers has no shifts.
	Optional bool
	// EveryPoll is set if a change would not show in the readings themselves.
	EveryPoll bool
}

// Shifts are added to the exponents of powers and of energies.
type Shifts struct {
	Power, Energy int
	// NoPower and NoEnergy are set, with a Reason, when that scale is not known.
	NoPower, NoEnergy bool
	// Sibling is set, with a Reason, when the registers show the meter to be another model.
	Sibling bool
	Reason  string
}
