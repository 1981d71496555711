package meter

import (
	"fmt"
	"sync"
	"time"

	"github.com/wattline/wattline/protocol"
)

// plan says which reads a poll makes. It never changes, so meters of one kind share one plan.
type plan struct {
	// slots holds the values to read, sorted by interval, then by function, then by address.
	slots []slot

	// blocks holds the reads. Each slot is in exactly one block.
	blocks []readBlock

	// timerIntervals holds the interval of each timer. A timer says when its blocks are due.
	timerIntervals []time.Duration

	// needsScale is set if any slot depends on the model's Scaling, which is then not nil.
	needsScale bool

	// hasCustomSample is set if one of the user's own rows gives a value of the plausibility
	// sample. That row may have any unit, so the sample cannot be judged.
	hasCustomSample bool
}

// readBlock is a run of slots that one request reads.
type readBlock struct {
	slots slotRange

	// timer is an index into the plan's timerIntervals, or noTimer.
	timer int
}

// noTimer is the timer of a block that is read in every poll.
const noTimer = -1

// slotsIn returns the slots in the given range.
func (p *plan) slotsIn(r slotRange) []slot {
	return p.slots[r.first:r.end]
}

// registersOf returns the registers that one read must cover to get the slots in the given range.
// The range must be a block or a part of one, so that it is not empty and is sorted by address.
func (p *plan) registersOf(r slotRange) protocol.Span {
	slots := p.slotsIn(r)
	start := slots[0].Address

	// The last slot need not end last, because an earlier one may have a sign word beyond it.
	end := 0
	for i := range slots {
		end = max(end, slots[i].registers().End())
	}
	return protocol.Span{Address: start, Count: end - int(start)}
}

// countCounters returns the number of slots that hold a counter.
func (p *plan) countCounters() int {
	count := 0
	for i := range p.slots {
		if p.slots[i].counter != notACounter {
			count++
		}
	}
	return count
}

// readOf returns the read that gets the slots in the given range, which must be a block or a part of
// one, so that they all have the same function.
func (p *plan) readOf(r slotRange) registerRead {
	return registerRead{function: p.slots[r.first].Function, registers: p.registersOf(r)}
}

// planKey holds everything that a plan depends on, except for the learned limits of one meter. It
// is comparable, so that it can be the key of the plan cache.
type planKey struct {
	vendor *Vendor
	model  *Model

	// groups says, for each group, whether it is read. It has no entry for Custom, the last group,
	// because the custom rows are always read.
	groups [Custom]bool

	// intervals holds the time between two reads of each group, or 0 for every poll. It includes
	// Custom.
	intervals [Custom + 1]time.Duration

	// customRows is the user's own rows as text, because a slice is not comparable.
	customRows string

	// maxRegisters and maxGapRegisters are the user's [Options.MaxRegisters] and [Options.MaxGap].
	maxRegisters    int
	maxGapRegisters int

	timing protocol.Timing
}

// newPlanKey returns the key for a reader's options. It leaves the model unset, and ignores any
// group that does not exist.
func newPlanKey(vendor *Vendor, options Options, timing protocol.Timing) planKey {
	key := planKey{
		vendor:          vendor,
		maxRegisters:    options.MaxRegisters,
		maxGapRegisters: options.MaxGap,
		timing:          timing,
	}

	// The custom rows are always read, so Custom, the last group, cannot be asked for.
	for _, group := range options.Groups {
		if group < Custom {
			key.groups[group] = true
		}
	}

	// Custom can have an interval, though. A group without a positive interval keeps the 0 that
	// stands for every poll.
	for group, interval := range options.Intervals {
		groupExists := group <= Custom
		if groupExists && interval > 0 {
			key.intervals[group] = interval
		}
	}

	if len(options.Custom) > 0 {
		key.customRows = fmt.Sprintf("%#v", options.Custom)
	}
	return key
}

// planCache holds the plans that sharedPlan has made, for the life of the process.
var planCache = struct {
	mu    sync.Mutex
	plans map[planKey]*plan
}{plans: map[planKey]*plan{}}

// sharedPlan returns the plan for a meter that has refused nothing. The custom rows must be those
// that the key was made from.
func sharedPlan(key planKey, custom []Row) (*plan, error) {
	planCache.mu.Lock()
	defer planCache.mu.Unlock()

	if cached, ok := planCache.plans[key]; ok {
		return cached, nil
	}

	p, err := newPlan(key, custom, &learnedLimits{})
	if err != nil {
		return nil, err
	}
	planCache.plans[key] = p
	return p, nil
}
