package meter

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wattline/wattline/protocol"
)

// learnedLifetime is how long refusals are remembered, since a meter may also refuse
// for a while only, as when it starts up.
const learnedLifetime = time.Hour

// learnedLimits are what one meter's refusals have shown.
type learnedLimits struct {
	refused []protocol.Span
	// cuts are addresses that no read may reach from below.
	cuts  []uint16
	scale scaleSupport
	since time.Time
}

// scaleSupport says whether the meter has the registers of its model's Scaling.
type scaleSupport uint8

const (
	scaleUnasked scaleSupport = iota
	scalePresent
	scaleAbsent
)

func (l *learnedLimits) empty() bool { return len(l.refused)+len(l.cuts) == 0 }

func (l *learnedLimits) refuses(row *Row) bool {
	return slices.Contains(l.refused, protocol.Span{Address: row.Address, Count: row.registers().Count})
}

func (l *learnedLimits) separates(lower, upper uint16) bool {
	return slices.ContainsFunc(l.cuts, func(cut uint16) bool { return lower < cut && cut <= upper })
}

// canNarrow reports whether a shorter read might be answered.
func canNarrow(err error) bool {
	code := Refusal(err)
	return code == protocol.IllegalAddress || code == protocol.IllegalValue
}

// narrow fetches what it can of slots[first:end], which the meter has refused as
// one read, and notes why.
func (p *poll) narrow(ctx context.Context, first, end int) error {
	slots, learned := p.plan.slots, &p.learned
	p.hasLearned = true
	if end-first == 1 {
		return p.giveUp(ctx, first)
	}
	middle := (first + end) / 2
	refusedBefore := len(learned.refused)
	for _, half := range [][2]int{{first, middle}, {middle, end}} {
		err := p.fetch(ctx, half[0], half[1])
		if canNarrow(err) {
			err = p.narrow(ctx, half[0], half[1])
		}
		if err != nil {
			return err
		}
	}
	address, count := span(slots[first:middle])
	tooLong := len(learned.refused) == refusedBefore
	if tooLong || int(address)+count < int(slots[middle].Address) {
		learned.cuts = append(learned.cuts, slots[middle].Address)
	}
	if tooLong { // or the next plan would join the halves to their other neighbours
		p.shortened, learned.cuts = true, append(learned.cuts, address)
		if end < len(slots) {
			learned.cuts = append(learned.cuts, slots[end].Address)
		}
	}
	return nil
}

// giveUp notes that a single value is refused, and tries where older firmware has it.
func (p *poll) giveUp(ctx context.Context, i int) error {
	row := &p.plan.slots[i].Row
	p.learned.refuse(row)
	if older := row.OnOlderFirmware(); older != nil {
		if err := p.fetchOlder(ctx, i, newSlot(p.known.model, *older)); !canNarrow(err) {
			return err
		}
		p.learned.refuse(older)
	}
	p.lost = append(p.lost, row.Field)
	return nil
}

func (p *poll) fetchOlder(ctx context.Context, i int, older slot) error {
	// A sibling may have another unit at that address, as a DMED301 has. It gives itself away by a shorter table of measures.
	if p.known.standing == trusted {
		var last Row
		for _, row := range p.known.model.Rows {
			if row.Group == Instant && row.Address > last.Address {
				last = row
			}
		}
		if _, err := p.request(ctx, last.Function, last.Address, last.registers().Count); err != nil {
			return err
		}
	}
	if older.class != fixedScale && !p.plan.scaled {
		if _, err := p.readScale(ctx); err != nil {
			return err
		}
	}
	data, err := p.request(ctx, older.Function, older.Address, older.registers().Count)
	if err == nil {
		p.raw[i], p.answered = decodeRow(&older.Row, data), true
		p.raw[i].instead = &older
	}
	return err
}

func (l *learnedLimits) refuse(row *Row) {
	l.refused = append(l.refused, protocol.Span{Address: row.Address, Count: row.registers().Count})
	l.cuts = append(l.cuts, row.Address)
}

// warnOfRefusals says once what narrowing has found.
func (p *poll) warnOfRefusals() {
	const named = 6
	var lost []string
	for _, field := range p.lost {
		if field != "" && p.firstTime("refused "+field) {
			lost = append(lost, field)
		}
	}
	if len(lost) > named {
		lost = append(lost[:named], fmt.Sprintf("and %d more", len(lost)-named))
	}
	var findings []string
	if len(lost) > 0 {
		findings = append(findings, "refuses "+strings.Join(lost, ", ")+", which will be left out")
	}
	if p.shortened && p.firstTime("long reads") {
		findings = append(findings, "refuses long reads, so shorter ones will be used")
	}
	cause := "; its firmware may be older than the manual"
	if p.known.standing == trusted {
		cause += ", or it is a sibling of the " + p.known.model.Name + ": check its label"
	}
	if len(findings) > 0 {
		p.warnings = append(p.warnings, "the meter "+strings.Join(findings, ", and ")+cause)
	}
}
