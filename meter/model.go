package meter

import (
	"math"
	"strings"
	"time"

	"github.com/wattline/wattline/protocol"
)

// Model describes one type of meter. Its addresses are those that the manual prints. Models are
// shared between readers, so do not change one.
type Model struct {
	Name    string
	Aliases []string

	// Code is the type code that the meter reports as its identity, or 0 if that is not known.
	Code uint16

	// ByName lists those of the model's names whose type code is not known. Such a meter is read
	// only if the user names it.
	ByName []string

	// WordOrder is set if the order of a value's words is a setting on the meter.
	WordOrder bool

	// Limit is the largest number of registers in one read.
	Limit int

	// ASCIILimit replaces Limit in ASCII framing, if it is lower and not 0.
	ASCIILimit int

	// LimitGuessed is set if no document gives Limit. A user may then raise it.
	LimitGuessed bool

	// Gap is the quiet time that the meter needs between requests.
	Gap time.Duration

	// Rows is the register table.
	Rows []Row

	// Spare lists registers that exist but hold no field. A read may span them.
	Spare []protocol.Span

	// Scaling describes registers that change the rows' exponents. It is nil if there are none.
	Scaling *Scaling

	// Wrap is the reading at which the counters start again from zero, in the unit of their fields.
	// It is 0 if none is known.
	Wrap float64

	// Resolution is the coarsest step of the energy counters, in kWh. It is set only if Scaling
	// can make that step coarser than the rows say.
	Resolution float64

	// HasStatus is set if the meter answers function 07 with its fault flags.
	HasStatus bool

	// SerialNumber is the address of two words that hold the serial number, or 0.
	SerialNumber uint16

	Commands []Command
	Setup    Setup
}

// ReadLimit returns the largest number of registers in one read in the given framing.
func (m *Model) ReadLimit(mode protocol.Mode) int {
	if mode == protocol.ASCII && m.ASCIILimit != 0 {
		return min(m.Limit, m.ASCIILimit)
	}
	return m.Limit
}

// CoarsestStep returns the largest step by which the counter in the given field can move, or 0 if
// the model lacks the field. The step is in the unit of the field.
func (m *Model) CoarsestStep(field string) float64 {
	row := findRow(m.Rows, field)
	if row == nil {
		return 0
	}

	// The row gives the step of the last digit, unless the model's Scaling can make that coarser.
	lastDigit := math.Pow10(row.Exponent)
	return max(m.Resolution, lastDigit)
}

// isCalled reports whether name is the model's name or one of its aliases, in any letter case.
func (m *Model) isCalled(name string) bool {
	if strings.EqualFold(name, m.Name) {
		return true
	}
	for _, alias := range m.Aliases {
		if strings.EqualFold(name, alias) {
			return true
		}
	}
	return false
}

// Source says what the address and the scale of a row rest on.
type Source uint8

// The sources, from the most reliable to the least.
const (
	Documented  Source = iota // A document of the vendor gives the row.
	Transcribed               // Public transcriptions and drivers give the row.
	Inferred                  // The row is concluded from similar rows or models.
)

var sourceNames = [...]string{
	Documented:  "vendor",
	Transcribed: "transcription",
	Inferred:    "inference",
}

// String returns the word that the documentation uses for the source.
func (s Source) String() string {
	return sourceNames[s]
}

// Row is one value of a register table. Its number is the raw integer x Factor x 10^Exponent.
type Row struct {
	Address  uint16
	Type     protocol.Type
	Exponent int
	Field    string
	Group    Group
	Source   Source

	// Factor multiplies the raw integer. A Factor of 0 stands for 1.
	Factor int64

	// Mask, if not 0, makes the field a flag that is true when any of these bits is set.
	Mask uint16

	// Bound, if not 0, is the largest magnitude that makes sense. A larger value is left out.
	Bound float64

	// Sign is the address of a separate sign word after the value, or 0.
	Sign uint16

	// Void is the address of a word that is not zero while the value means nothing, or 0.
	Void uint16

	// Fallback is the address at which older firmware, which refuses Address, keeps the value as a
	// Uint32. It is 0 if there is none.
	Fallback uint16

	// Older takes the place of Fallback where older firmware also has the value in another unit.
	Older *Row

	// Function reads the row. A Function of 0 stands for that of the vendor.
	Function protocol.Function

	// Unscaled is set if the model's Scaling does not apply to the row.
	Unscaled bool
}

// AnyBit is the Mask of a flag that is true unless its value is zero.
const AnyBit = 0xFFFF

// OnOlderFirmware returns the row to read in place of r on firmware that refuses r, or nil if
// there is none.
func (r *Row) OnOlderFirmware() *Row {
	if r.Older != nil {
		older := *r.Older
		older.Group = r.Group
		return &older
	}

	if r.Fallback != 0 {
		older := *r
		older.Address = r.Fallback
		older.Type = protocol.Uint32
		older.Fallback = 0
		return &older
	}

	return nil
}

// registers returns the registers that one read must cover to get the value with its sign word.
func (r *Row) registers() protocol.Span {
	count := r.Type.Words()
	if r.Sign != 0 {
		// The sign word comes after the value, so it is the last register to read.
		count = int(r.Sign-r.Address) + 1
	}
	return protocol.Span{Address: r.Address, Count: count}
}

// read returns the read that gets only this row.
func (r *Row) read() registerRead {
	return registerRead{function: r.Function, registers: r.registers()}
}

// factor returns the number that multiplies the raw integer.
func (r *Row) factor() int64 {
	if r.Factor == 0 {
		return 1
	}
	return r.Factor
}

// findRow returns the first of the rows that gives the field, or nil.
func findRow(rows []Row, field string) *Row {
	for i := range rows {
		if rows[i].Field == field {
			return &rows[i]
		}
	}
	return nil
}

// Scaling describes the scale registers of a model: those on which the unit of its powers or
// energies depends, such as a transformer ratio.
type Scaling struct {
	// Function reads the registers. A Function of 0 stands for that of the vendor.
	Function protocol.Function
	Address  uint16
	Count    int

	// Shifts works out the scale from the contents of the registers.
	Shifts func(words []uint16) Shifts

	// Optional is set if some firmware lacks the registers, and then needs no shifts.
	Optional bool

	// EveryPoll is set if the registers must be read in every poll, because a change of scale
	// would not show in the readings themselves.
	EveryPoll bool
}

// registers returns the scale registers.
func (s *Scaling) registers() protocol.Span {
	return protocol.Span{Address: s.Address, Count: s.Count}
}

// read returns the read that gets the scale registers.
func (s *Scaling) read() registerRead {
	return registerRead{function: s.Function, registers: s.registers()}
}

// Shifts is the scale that a meter's scale registers give.
type Shifts struct {
	// Power and Energy are added to the exponents of the powers and of the energies.
	Power, Energy int

	// NoPower and NoEnergy are set if that scale is not known. Its values are then left out.
	NoPower, NoEnergy bool

	// Sibling is set if the registers show that the meter is another model.
	Sibling bool

	// Reason explains NoPower, NoEnergy or Sibling to the user.
	Reason string
}
