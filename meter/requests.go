package meter

import (
	"slices"
	"time"

	"github.com/wattline/wattline/protocol"
)

// Request is one read that a [Reader] makes in the steady state.
type Request struct {
	protocol.Request

	// Groups are the groups that the read serves. A read of the model's scale serves none.
	Groups []Group

	// Fields are the fields that the read gives.
	Fields []string

	// Interval is the time between two such reads, or 0 if the read is made in every poll.
	Interval time.Duration
}

// Requests returns the reads that the reader makes of the given model, if the meter refuses none.
// It sends nothing.
func (r *Reader) Requests(model *Model) ([]Request, error) {
	p, err := sharedPlan(r.planKeyFor(model), r.options.Custom)
	if err != nil {
		return nil, err
	}

	var requests []Request
	if r.readsScaleInEveryPoll(model, p) {
		scaleRead := r.vendor.readRequest(model.Scaling.Function, model.Scaling.registers())
		requests = append(requests, Request{Request: scaleRead})
	}
	for _, block := range p.blocks {
		requests = append(requests, r.describeBlock(p, block))
	}
	return requests, nil
}

// readsScaleInEveryPoll reports whether each poll with the given plan reads the scale registers.
func (r *Reader) readsScaleInEveryPoll(model *Model, p *plan) bool {
	if !p.needsScale {
		return false
	}
	if model.Scaling.EveryPoll {
		return true
	}

	// If every poll reads the apparent power of L1, a change of scale shows in the power ratio, and
	// poll.verifyMeter need not read the scale. An interval of 0 stands for every poll.
	apparentPowerL1 := samplePlace{quantity: sampledApparentPower, index: indexL1}
	for _, s := range p.slots {
		if s.samplePlace == apparentPowerL1 && r.basePlanKey.intervals[s.Group] == 0 {
			return false
		}
	}
	return true
}

// describeBlock returns the Request for one block of a plan.
func (r *Reader) describeBlock(p *plan, block readBlock) Request {
	slots := p.slotsIn(block.slots)

	// A block is never empty, and all its slots have the same function and the same interval.
	request := Request{
		Request:  r.vendor.readRequest(slots[0].Function, p.registersOf(block.slots)),
		Interval: r.basePlanKey.intervals[slots[0].Group],
	}

	for _, s := range slots {
		if !s.isVoidWord() {
			request.Fields = append(request.Fields, s.Field)
		}
		if !slices.Contains(request.Groups, s.Group) {
			request.Groups = append(request.Groups, s.Group)
		}
	}
	return request
}
