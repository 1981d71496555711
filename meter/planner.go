package meter

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/wattline/wattline/protocol"
)

// typicalLatency is the time that a meter is assumed to take to answer. It decides only whether a
// few unwanted registers are cheaper than another request.
const typicalLatency = 20 * time.Millisecond

// planner holds the inputs from which one plan is made.
type planner struct {
	key     planKey
	custom  []Row
	learned *learnedLimits
}

// newPlan works out the cheapest reads for the groups of the key and for the user's custom rows,
// within the limits of the model and those that have been learned from the meter.
func newPlan(key planKey, custom []Row, learned *learnedLimits) (*plan, error) {
	pl := planner{key: key, custom: custom, learned: learned}

	p := &plan{slots: pl.chooseSlots()}
	linkVoidWords(p.slots)

	for _, section := range pl.splitIntoSections(p.slots) {
		blocks, err := pl.planBlocks(p, section)
		if err != nil {
			return nil, err
		}
		p.blocks = append(p.blocks, blocks...)
	}
	pl.assignTimers(p)

	p.needsScale = slices.ContainsFunc(p.slots, func(s slot) bool { return s.scaleClass != fixedScale })
	p.hasCustomSample = slices.ContainsFunc(custom, isSampleRow)
	return p, nil
}

// isSampleRow reports whether a row gives one of the values of a plausibility sample.
func isSampleRow(row Row) bool {
	return samplePlaces[row.Field].quantity != notSampled
}

// chooseSlots returns a slot for each wanted row that the meter is not known to refuse, in the
// order of [plan.slots]. In place of a refused row it takes that of older firmware, if there is one.
func (pl *planner) chooseSlots() []slot {
	var slots []slot
	for _, row := range pl.wantedRows() {
		older := row.OnOlderFirmware()
		if older != nil && pl.learned.isIllegal(&row) {
			row = *older
		}
		if !pl.learned.isIllegal(&row) {
			slots = append(slots, newSlot(pl.key.model, row))
		}
	}

	slices.SortStableFunc(slots, pl.compareSlots)
	return slots
}

// wantedRows returns the model's rows in the wanted groups, their void words, and the custom rows.
// A custom row takes the place, and the group, of the model's row for the same field.
func (pl *planner) wantedRows() []Row {
	modelRows := pl.key.model.Rows

	var rows []Row
	for _, row := range modelRows {
		isReplaced := findRow(pl.custom, row.Field) != nil
		if !pl.key.groups[row.Group] || isReplaced {
			continue
		}

		rows = append(rows, row)
		if row.Void != 0 {
			// A row without a Field is a void word. See slot.isVoidWord.
			rows = append(rows, Row{Address: row.Void, Type: protocol.Uint16, Group: row.Group})
		}
	}

	for _, row := range pl.custom {
		row.Unscaled = true
		row.Group = Custom
		if replaced := findRow(modelRows, row.Field); replaced != nil {
			row.Group = replaced.Group
		}
		rows = append(rows, row)
	}
	return rows
}

// compareSlots orders slots by interval and by function, and then as [protocol.Plan] orders its
// spans: by address, and the longer one first.
func (pl *planner) compareSlots(a, b slot) int {
	return cmp.Or(
		cmp.Compare(pl.key.intervals[a.Group], pl.key.intervals[b.Group]),
		cmp.Compare(a.Function, b.Function),
		cmp.Compare(a.Address, b.Address),
		cmp.Compare(b.registers().Count, a.registers().Count),
	)
}

// linkVoidWords sets the voidSlot of each slot whose void word is among the slots.
func linkVoidWords(slots []slot) {
	for i := range slots {
		voidAddress := slots[i].Void
		if voidAddress == 0 {
			continue
		}

		// IndexFunc returns -1, which is noSlot, if the meter refuses the word.
		slots[i].voidSlot = slices.IndexFunc(slots, func(other slot) bool {
			return other.isVoidWord() && other.Address == voidAddress
		})
	}
}

// splitIntoSections splits sorted slots wherever two neighbours must not share a block.
func (pl *planner) splitIntoSections(slots []slot) []slotRange {
	var sections []slotRange
	first := 0
	for end := 1; end <= len(slots); end++ {
		if end == len(slots) || !pl.mayShareBlock(&slots[end-1], &slots[end]) {
			sections = append(sections, slotRange{first: first, end: end})
			first = end
		}
	}
	return sections
}

// mayShareBlock reports whether one request may read a slot together with the next one.
func (pl *planner) mayShareBlock(s, next *slot) bool {
	sameInterval := pl.key.intervals[s.Group] == pl.key.intervals[next.Group]
	sameFunction := s.Function == next.Function
	return sameInterval && sameFunction && !pl.learned.separates(s.Address, next.Address)
}

// planBlocks returns the cheapest blocks that read one section of the plan's slots.
func (pl *planner) planBlocks(p *plan, section slotRange) ([]readBlock, error) {
	slots := p.slotsIn(section)

	// A section is never empty, and all its slots have the same function.
	rules := pl.readRules(slots[0].Function)

	wanted := make([]protocol.Span, 0, len(slots))
	for _, s := range slots {
		registers := s.registers()
		if registers.Count > rules.Limit {
			return nil, &protocol.OptionError{
				Key: "workarounds.max_registers_per_request",
				Problem: fmt.Sprintf("%s needs %d registers in one read, but the limit is %d",
					s.Field, registers.Count, rules.Limit),
			}
		}
		wanted = append(wanted, registers)
	}

	reads, err := protocol.Plan(wanted, rules)
	if err != nil {
		return nil, err
	}

	// The slots are in the order that protocol.Plan uses, so each read takes the next few of them.
	var blocks []readBlock
	first := section.first
	for _, read := range reads {
		end := first + len(read.Values)
		blocks = append(blocks, readBlock{slots: slotRange{first: first, end: end}, timer: noTimer})
		first = end
	}
	return blocks, nil
}

// readRules returns which reads with the given function the model accepts, and what they cost.
func (pl *planner) readRules(function protocol.Function) protocol.Rules {
	timing := pl.key.timing

	// A read costs the time of a read of no registers, plus the time that each register adds to the
	// frame of the reply.
	emptyRead := protocol.Request{Function: pl.key.vendor.Function}
	timePerRequest := timing.Transaction(emptyRead, typicalLatency, pl.key.model.Gap)
	timePerRegister := timing.Frame(bytesPerRegister) - timing.Frame(0)

	return protocol.Rules{
		Limit:       pl.readLimit(),
		Listed:      pl.listedRegisters(function),
		MaxGap:      pl.key.maxGapRegisters,
		PerRequest:  timePerRequest,
		PerRegister: timePerRegister,
	}
}

// readLimit returns the largest number of registers in one block. The user may always lower the
// model's limit, but may raise it only if it is a guess.
func (pl *planner) readLimit() int {
	modelLimit := pl.key.model.ReadLimit(pl.key.timing.Mode)
	userLimit := pl.key.maxRegisters

	switch {
	case userLimit == 0: // The user has set no limit.
		return modelLimit
	case pl.key.model.LimitGuessed:
		return userLimit
	default:
		return min(userLimit, modelLimit)
	}
}

// listedRegisters returns the registers that the model is known to give for a function. A block may
// span them even if they are not wanted.
func (pl *planner) listedRegisters(function protocol.Function) []protocol.Span {
	var listed []protocol.Span
	// The spare registers name no function, so they count for the vendor's function only.
	if function == vendorFunction {
		listed = slices.Clone(pl.key.model.Spare)
	}

	for _, row := range pl.key.model.Rows {
		if row.Function == function {
			listed = append(listed, row.registers())
		}
	}
	return listed
}

// assignTimers gives each block that has an interval its own timer, so that such blocks can take
// turns. A value must be read in the same poll as its void word (see [Row.Void]). So all blocks that
// hold such a value or such a word share one timer for each interval.
func (pl *planner) assignTimers(p *plan) {
	sharedTimers := map[time.Duration]int{}

	for i := range p.blocks {
		block := &p.blocks[i]
		slots := p.slotsIn(block.slots)

		// All slots of a block have the same interval.
		interval := pl.key.intervals[slots[0].Group]
		if interval == 0 {
			continue // The block is read in every poll, and keeps noTimer.
		}

		sharesTimer := slices.ContainsFunc(slots, func(s slot) bool { return s.Void != 0 || s.isVoidWord() })
		sharedTimer, exists := sharedTimers[interval]
		if sharesTimer && exists {
			block.timer = sharedTimer
			continue
		}

		block.timer = len(p.timerIntervals)
		p.timerIntervals = append(p.timerIntervals, interval)
		if sharesTimer {
			sharedTimers[interval] = block.timer
		}
	}
}
