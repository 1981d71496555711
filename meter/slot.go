package meter

import "strings"

// slot is one value that a plan reads. It is a row, with what the planner has worked out about it.
type slot struct {
	Row

	scaleClass  scaleClass
	samplePlace samplePlace
	counter     counterKind

	// voidSlot is the index of the slot that holds the row's void word, or noSlot.
	voidSlot int
}

// noSlot stands for the index of a slot that a plan does not have.
const noSlot = -1

// newSlot returns the slot for a row of the given model.
func newSlot(model *Model, row Row) slot {
	field := ParseField(row.Field)
	class := scaleClassOfUnit(field.Unit)

	if model.Scaling == nil || row.Unscaled {
		class = fixedScale
	}

	return slot{
		Row:         row,
		scaleClass:  class,
		samplePlace: samplePlaces[row.Field],
		counter:     counterKindOf(row, field),
		voidSlot:    noSlot,
	}
}

// counterKindOf says whether a row, which gives the field, is a counter, and whether users reset it.
func counterKindOf(row Row, field Field) counterKind {
	isEnergy := scaleClassOfUnit(field.Unit) == energyScale
	isPartial := strings.Contains(field.Variant, "partial")

	switch {
	case row.Group == Energy:
		return totalCounter // This group holds only totals, among them pulse counters, which have no unit.
	case isEnergy && !isPartial:
		return totalCounter
	case isEnergy, field.Quantity == "counter", field.Quantity == "run_time":
		return resettableCounter
	default:
		return notACounter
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

// firstSlot returns the range that holds only the first slot of r, which must not be empty.
func (r slotRange) firstSlot() slotRange {
	return slotRange{first: r.first, end: r.first + 1}
}

// ends returns a range for the first slot of r, and one for the last unless that is the same.
func (r slotRange) ends() []slotRange {
	if r.len() == 1 {
		return []slotRange{r}
	}
	return []slotRange{r.firstSlot(), {first: r.end - 1, end: r.end}}
}

// halves splits the range in the middle. If its length is odd, the upper half is the longer one.
func (r slotRange) halves() (lower, upper slotRange) {
	middle := (r.first + r.end) / 2
	return slotRange{first: r.first, end: middle}, slotRange{first: middle, end: r.end}
}
