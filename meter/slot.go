package meter

import "strings"

// slot is one value that a plan reads. It is a row, with what the planner has worked out about it.
type slot struct {
	Row

	scaleClass  scaleClass
	samplePlace samplePlace

	// isTotal is set for a counter that is not reset in normal use.
	isTotal bool

	// voidSlot is the index of the slot that holds the row's void word, or noSlot.
	voidSlot int
}

// noSlot stands for the index of a slot that a plan does not have.
const noSlot = -1

// newSlot returns the slot for a row of the given model.
func newSlot(model *Model, row Row) slot {
	field := ParseField(row.Field)
	class := scaleClassOfUnit(field.Unit)

	// The group Energy holds only totals, among them pulse counters, which have no unit. In any other
	// group, every energy is a total except for the partial counters, which the user may reset.
	isPartial := strings.HasSuffix(field.Variant, "partial")
	isTotal := row.Group == Energy || (class == energyScale && !isPartial)

	if model.Scaling == nil || row.Unscaled {
		class = fixedScale
	}

	return slot{
		Row:         row,
		scaleClass:  class,
		samplePlace: samplePlaces[row.Field],
		isTotal:     isTotal,
		voidSlot:    noSlot,
	}
}

// isVoidWord reports whether the slot gives no field, and holds only the word that says whether
// another slot has a value. See [Row.Void].
func (s *slot) isVoidWord() bool {
	return s.Field == ""
}

// slotRange is a run of the slots of a plan, from the index first up to but not including end.
type slotRange struct {
	first, end int
}

func (r slotRange) len() int {
	return r.end - r.first
}

// halves splits the range in the middle. If its length is odd, the upper half is the longer one.
func (r slotRange) halves() (lower, upper slotRange) {
	middle := (r.first + r.end) / 2
	return slotRange{first: r.first, end: middle}, slotRange{first: middle, end: r.end}
}
