package meter

import (
	"context"
	"fmt"
	"strings"

	"github.com/wattline/wattline/protocol"
)

// A meter refuses a whole block if it lacks one register of it, or if the block is too long.
// Narrowing finds out which: it halves the block until the parts are answered or cannot be halved.

// refusalReport is what one poll has found by narrowing.
type refusalReport struct {
	// hasLearned is set if the poll has narrowed a block, so that the plan is out of date.
	hasLearned bool

	// refusesLongReads is set if the meter has refused a block, but has given every value in it.
	refusesLongReads bool

	// lostFields holds the fields that the meter refuses at every address that they may have.
	lostFields []string
}

// canNarrow reports whether a read that ended in err might be answered if it were shorter.
func canNarrow(err error) bool {
	code := Refusal(err)
	return code == protocol.IllegalAddress || code == protocol.IllegalValue
}

// narrow fetches what it can of slots that the meter has refused as one read. It adds the cause of
// the refusal to the reader's learned limits.
func (p *poll) narrow(ctx context.Context, slots slotRange) error {
	p.refusals.hasLearned = true
	if slots.len() == 1 {
		return p.replaceIllegalSlot(ctx, slots.first)
	}

	learned := &p.reader.learned
	illegalBefore := len(learned.illegalRegisters)

	lower, upper := slots.halves()
	if err := p.fetchOrNarrow(ctx, lower); err != nil {
		return err
	}
	if err := p.fetchOrNarrow(ctx, upper); err != nil {
		return err
	}

	foundIllegalValue := len(learned.illegalRegisters) > illegalBefore
	if !foundIllegalValue {
		p.learnTooLong(lower, upper)
		return nil
	}

	// If there are registers between the two halves, neither half has read them. They may be illegal
	// as well, so no block may span them.
	upperAddress := p.plan.slots[upper.first].Address
	if p.plan.registersOf(lower).End() < int(upperAddress) {
		learned.addBoundary(upperAddress)
	}
	return nil
}

// fetchOrNarrow reads slots in one request, and narrows the read down if the meter refuses it.
func (p *poll) fetchOrNarrow(ctx context.Context, slots slotRange) error {
	err := p.fetch(ctx, slots)
	if canNarrow(err) {
		return p.narrow(ctx, slots)
	}
	return err
}

// learnTooLong records that the meter answers two halves of a block, but not both in one read. It
// puts a boundary between the halves. Their outer ends become boundaries too, or the next plan would
// join each half to its other neighbour.
func (p *poll) learnTooLong(lower, upper slotRange) {
	p.refusals.refusesLongReads = true

	learned, slots := &p.reader.learned, p.plan.slots
	learned.addBoundary(slots[lower.first].Address)
	learned.addBoundary(slots[upper.first].Address)
	if upper.end < len(slots) {
		learned.addBoundary(slots[upper.end].Address)
	}
}

// replaceIllegalSlot records that the meter refuses the slot with the given index. It then tries
// the address at which older firmware keeps the value, if there is one.
func (p *poll) replaceIllegalSlot(ctx context.Context, index int) error {
	learned := &p.reader.learned
	refused := &p.plan.slots[index]
	learned.addIllegalRow(&refused.Row)

	olderRow := refused.OnOlderFirmware()
	if olderRow != nil {
		err := p.fetchOlderRow(ctx, index, olderRow)
		if !canNarrow(err) {
			// The value has been read, or the read has failed in a way that teaches nothing.
			return err
		}
		learned.addIllegalRow(olderRow)
	}

	if !refused.isVoidWord() {
		p.refusals.lostFields = append(p.refusals.lostFields, refused.Field)
	}
	return nil
}

// fetchOlderRow reads a row of older firmware in place of the slot with the given index.
func (p *poll) fetchOlderRow(ctx context.Context, index int, olderRow *Row) error {
	r := p.reader

	// A meter that has not named its model may be a sibling, on which the older row has another unit.
	if r.identity.state.status == statusTrusted {
		if err := r.ruleOutSibling(ctx); err != nil {
			return err
		}
	}

	// The older row may depend on the scale although no slot of the plan does. It does not matter
	// whether the scale has changed, because the poll scales its values only after its last read.
	olderSlot := newSlot(r.identity.model, *olderRow)
	if olderSlot.scaleClass != fixedScale && !p.plan.needsScale {
		if _, err := r.refreshScale(ctx); err != nil {
			return err
		}
	}

	data, err := r.readRegisters(ctx, olderRow.Function, olderRow.registers())
	if err != nil {
		return err
	}

	p.hasData = true
	p.raw[index] = decodeRow(olderRow, data)
	p.raw[index].olderSlot = &olderSlot
	return nil
}

// ruleOutSibling reads the model's instant value with the highest address, and returns the error of
// that read. If the meter refuses it, the rows of older firmware must not be used.
//
// A meter that has not named its model may be a sibling, which has another unit at the address of
// the older firmware, as a DMED301 has. Such a sibling has a shorter table of instant values.
func (r *Reader) ruleOutSibling(ctx context.Context) error {
	var highest Row
	for _, row := range r.identity.model.Rows {
		if row.Group == Instant && row.Address > highest.Address {
			highest = row
		}
	}

	_, err := r.readRegisters(ctx, highest.Function, highest.registers())
	return err
}

// warnOfRefusals adds one warning that says what narrowing has found. It leaves out what the user
// has been told before.
func (r *Reader) warnOfRefusals(report refusalReport) {
	var newlyLost []string
	for _, field := range report.lostFields {
		if r.warnings.claimTopic("refused " + field) {
			newlyLost = append(newlyLost, field)
		}
	}

	var findings []string
	if len(newlyLost) > 0 {
		findings = append(findings, "refuses "+listFields(newlyLost)+", which will be left out")
	}
	if report.refusesLongReads && r.warnings.claimTopic("long reads") {
		findings = append(findings, "refuses long reads, so shorter ones will be used")
	}
	if len(findings) == 0 {
		return
	}

	cause := "its firmware may be older than the manual"
	if r.identity.state.status == statusTrusted {
		cause += ", or it is a sibling of the " + r.identity.model.Name + ": check its label"
	}
	r.warnings.add("the meter " + strings.Join(findings, ", and ") + "; " + cause)
}

// listFields joins the names of fields for a message. Of a long list it names only the first few.
func listFields(fields []string) string {
	const maxNamed = 6
	if len(fields) <= maxNamed {
		return strings.Join(fields, ", ")
	}
	return fmt.Sprintf("%s, and %d more", strings.Join(fields[:maxNamed], ", "), len(fields)-maxNamed)
}
