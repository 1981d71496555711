package meter

import (
	"context"
	"slices"
	"time"

	"github.com/wattline/wattline/protocol"
)

// Request is one read that a [Reader] makes in the steady state.
type Request struct {
	protocol.Request
	// Groups are those that it serves; none for a read of the model's scale.
	Groups []Group
	// Fields are those that it gives.
	Fields []string
	// Interval is 0 if it is made in every poll.
	Interval time.Duration
}

// Requests returns the reads that the reader makes of the given model, if the meter refuses none.
func (r *Reader) Requests(model *Model) ([]Request, error) {
	d := r.planKey
	d.model = model
	p, err := sharedPlan(d, r.options.Custom)
	if err != nil {
		return nil, err
	}
	var requests []Request
	witnessed := slices.ContainsFunc(p.slots, func(s slot) bool { return s.witness == atApparent && d.pace(s) == 0 })
	if s := model.Scaling; p.scaled && (s.EveryPoll || !witnessed) {
		requests = append(requests, Request{Request: r.vendor.readRequest(s.Function, protocol.Span{Address: s.Address, Count: s.Count})})
	}
	for _, read := range p.reads {
		slots := p.slots[read.first:read.end]
		address, count := span(slots)
		request := Request{Request: r.vendor.readRequest(slots[0].Function, protocol.Span{Address: address, Count: count}), Interval: d.pace(slots[0])}
		for _, s := range slots {
			if s.Field != "" {
				request.Fields = append(request.Fields, s.Field)
			}
			if !slices.Contains(request.Groups, s.Group) {
				request.Groups = append(request.Groups, s.Group)
			}
		}
		requests = append(requests, request)
	}
	return requests, nil
}

// Identify returns the meter's model, and asks the meter only if none is configured.
func (r *Reader) Identify(ctx context.Context) (*Model, error) {
	if r.options.Model != nil {
		return r.options.Model, nil
	}
	model, _, err := r.askModel(ctx)
	return model, err
}
