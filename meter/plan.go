package meter

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/wattline/wattline/protocol"
)

// typicalLatency is the meter's time to answer that plans assume. It decides
// only whether a few unwanted registers are cheaper than another request.
const typicalLatency = 20 * time.Millisecond

// planKey is all that a plan depends on, but for what was learned from one meter.
type planKey struct {
	vendor    *Vendor
	model     *Model
	groups    [Custom]bool
	intervals [Custom + 1]time.Duration
	custom    string // the user's rows, in a form that can be compared
	limit     int    // the user's; 0 for none
	maxGap    int
	timing    protocol.Timing
}

// plan is the reads of one poll. It never changes, so like meters share one.
type plan struct {
	slots []slot
	reads []read
	// hasCustomSampleField is set if a register of the user's stands for one of the sampleFields, in whatever unit.
	hasCustomSampleField bool
	// units holds the interval of each set of slow reads that fall due together.
	units []time.Duration
	// scaled is set if any slot depends on the model's Scaling.
	scaled bool
}

// slot is one value to fetch.
type slot struct {
	Row
	class   scaleClass
	void    int // the slot of the Void word, or -1
	witness int // the place in sampleFields, or -1
	// total is set on a counter that is not reset in normal use.
	total bool
}

type scaleClass uint8

const (
	fixedScale scaleClass = iota
	powerScale
	energyScale
)

var scaleClasses = map[string]scaleClass{
	"W": powerScale, "var": powerScale, "VA": powerScale,
	"kWh": energyScale, "kvarh": energyScale, "kVAh": energyScale,
}

// noTimer is the timer of a read that is made in every poll.
const noTimer = -1

// read is one request, for slots[first:end].
type read struct {
	first, end int
	unit       int // index into units, or -1 for every poll
}

var plans = struct {
	sync.Mutex
	byKey map[planKey]*plan
}{byKey: map[planKey]*plan{}}

// sharedPlan returns the plan for a meter that has refused nothing.
func sharedPlan(d planKey, custom []Row) (*plan, error) {
	plans.Lock()
	defer plans.Unlock()
	if p := plans.byKey[d]; p != nil {
		return p, nil
	}
	p, err := newPlan(d, custom, &learnedLimits{})
	if err == nil {
		plans.byKey[d] = p
	}
	return p, err
}

func newPlan(d planKey, custom []Row, learned *learnedLimits) (*plan, error) {
	p := &plan{slots: d.slots(custom, learned)}
	for first := 0; first < len(p.slots); {
		end := first + 1
		for end < len(p.slots) && d.pace(p.slots[end]) == d.pace(p.slots[first]) && p.slots[end].Function == p.slots[first].Function &&
			!learned.separates(p.slots[end-1].Address, p.slots[end].Address) {
			end++
		}
		if err := p.addReads(first, end, d.rules(p.slots[first].Function)); err != nil {
			return nil, err
		}
		first = end
	}
	p.link()
	p.hasCustomSampleField = slices.ContainsFunc(custom, func(r Row) bool { return slices.Contains(sampleFields[:atEnergy], r.Field) })
	p.addUnits(d)
	return p, nil
}

// slots returns the wanted values, by pace and then in the planner's order.
func (d planKey) slots(custom []Row, learned *learnedLimits) []slot {
	var slots []slot
	add := func(row Row) {
		if older := row.OnOlderFirmware(); older != nil && learned.refuses(&row) {
			row = *older
		}
		if !learned.refuses(&row) {
			slots = append(slots, newSlot(d.model, row))
		}
	}
	for _, row := range d.model.Rows {
		if !d.groups[row.Group] || slices.ContainsFunc(custom, func(c Row) bool { return c.Field == row.Field }) {
			continue
		}
		add(row)
		if row.Void != 0 {
			add(Row{Address: row.Void, Type: protocol.Uint16, Group: row.Group})
		}
	}
	for _, row := range custom {
		row.Group, row.Unscaled = Custom, true
		if i := slices.IndexFunc(d.model.Rows, func(r Row) bool { return r.Field == row.Field }); i >= 0 {
			row.Group = d.model.Rows[i].Group
		}
		add(row)
	}
	slices.SortStableFunc(slots, func(a, b slot) int {
		return cmp.Or(cmp.Compare(d.pace(a), d.pace(b)), cmp.Compare(a.Function, b.Function), cmp.Compare(a.Address, b.Address), b.registers().Count-a.registers().Count)
	})
	return slots
}

func newSlot(model *Model, row Row) slot {
	f := ParseField(row.Field)
	s := slot{Row: row, class: scaleClasses[f.Unit], witness: slices.Index(sampleFields[:], row.Field)}
	s.total = row.Group == Energy || s.class == energyScale && !strings.HasSuffix(f.Variant, "partial")
	if model.Scaling == nil || row.Unscaled {
		s.class = fixedScale
	}
	return s
}

func (d planKey) pace(s slot) time.Duration { return d.intervals[s.Group] }

func (d planKey) rules(function protocol.Function) protocol.Rules {
	m := d.model
	limit := m.ReadLimit(d.timing.Mode)
	if d.limit != 0 && (d.limit < limit || m.LimitGuessed) {
		limit = d.limit
	}
	var listed []protocol.Span
	if function == 0 {
		listed = slices.Clone(m.Spare)
	}
	for _, row := range m.Rows {
		if row.Function == function {
			listed = append(listed, protocol.Span{Address: row.Address, Count: row.registers().Count})
		}
	}
	return protocol.Rules{
		Limit: limit, Listed: listed, MaxGap: d.maxGap,
		PerRequest:  d.timing.Transaction(protocol.Request{Function: d.vendor.Function}, typicalLatency, m.Gap),
		PerRegister: d.timing.Frame(2) - d.timing.Frame(0),
	}
}

// addReads plans slots[first:end]. They are in the planner's own order, so each block is a run of them.
func (p *plan) addReads(first, end int, rules protocol.Rules) error {
	wanted := make([]protocol.Span, 0, end-first)
	for _, s := range p.slots[first:end] {
		if s.registers().Count > rules.Limit {
			return &protocol.OptionError{
				Key:     "workarounds.max_registers_per_request",
				Problem: fmt.Sprintf("%s needs %d registers in one read, but the limit is %d", s.Field, s.registers().Count, rules.Limit),
			}
		}
		wanted = append(wanted, protocol.Span{Address: s.Address, Count: s.registers().Count})
	}
	blocks, err := protocol.Plan(wanted, rules)
	for _, b := range blocks {
		p.reads = append(p.reads, read{first: first, end: first + len(b.Values), unit: -1})
		first += len(b.Values)
	}
	return err
}

// link finds the slots that others refer to.
func (p *plan) link() {
	for i := range p.slots {
		s := &p.slots[i]
		s.void = -1
		if s.Void != 0 {
			s.void = slices.IndexFunc(p.slots, func(other slot) bool { return other.Field == "" && other.Address == s.Void })
		}
		p.scaled = p.scaled || s.class != fixedScale
	}
}

// addUnits gives each slow read its own turn, except that values and their Void words share one.
func (p *plan) addUnits(d planKey) {
	guarded := map[time.Duration]int{}
	for i := range p.reads {
		r := &p.reads[i]
		interval := d.pace(p.slots[r.first])
		if interval == 0 {
			continue
		}
		r.unit = len(p.units)
		if slices.ContainsFunc(p.slots[r.first:r.end], func(s slot) bool { return s.Void != 0 || s.Field == "" }) {
			if unit, ok := guarded[interval]; ok {
				r.unit = unit
				continue
			}
			guarded[interval] = r.unit
		}
		p.units = append(p.units, interval)
	}
}

// span returns the printed address and the length of the read that holds the slots.
func span(slots []slot) (address uint16, count int) {
	address = slots[0].Address
	for i := range slots {
		count = max(count, int(slots[i].Address-address)+slots[i].registers().Count)
	}
	return address, count
}
