package meter

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/wattline/wattline/protocol"
)

// standing is how far a reader knows the meter at its address.
type standing uint8

const (
	// unknown: it has not been polled yet.
	unknown standing = iota
	// identified: it reports a known model.
	identified
	// trusted: it reports none, and is taken for the configured one while its readings are plausible.
	trusted
	// down: its last poll failed, so it may come back as another.
	down
)

// A meter is asked for its identity again after this time or this many polls. At the speed
// of the wire, that costs a third of a percent.
const (
	identityLife  = time.Minute
	identityPolls = 50
	// unansweredLife holds where the question gets no answer, since each try costs a timeout.
	unansweredLife = 10 * time.Minute
)

// identityRecord is what a reader believes about the meter at its address.
type identityRecord struct {
	standing standing
	model    *Model
	// identity is the last that it gave. A meter that has given one is not trusted without: on a noisy line, silence would let another model pass.
	identity Identity
	// unanswered is how the question failed, if that was while the meter answered reads.
	unanswered error
	shifts     Shifts

	// The rest is of the moment when it was last asked. polls is 0 during the poll that did so.
	epoch           uint64
	unansweredCount int64
	at              time.Time
	polls           int
}

func (k *identityRecord) up() bool { return k.standing == identified || k.standing == trusted }

func (k *identityRecord) justAsked() bool { return k.up() && k.polls == 0 }

func (k *identityRecord) neverNamed() bool { return k.identity.Code < 0 }

func (k *identityRecord) due(now time.Time) bool {
	if k.unanswered != nil {
		return now.Sub(k.at) >= unansweredLife
	}
	return now.Sub(k.at) >= identityLife || k.polls >= identityPolls
}

// identify finds the model and its scale. It reports whether either differs from what was believed.
func (r *Reader) identify(ctx context.Context, now time.Time) (changed bool, err error) {
	k, before := &r.known, r.known
	model, standing, err := r.askModel(ctx)
	if err != nil {
		return false, err
	}
	if changed = model != before.model || !before.neverNamed() && k.identity != before.identity; changed {
		r.forget()
		r.history = history{}
	}
	k.model, k.standing, k.at, k.polls = model, standing, now, 0
	k.epoch, k.unansweredCount = r.client.Epoch(), r.unansweredCount()
	r.setGap()
	if err := r.ensurePlan(); err != nil || !r.plan.scaled {
		return changed, err
	}
	rescaled, err := r.readScale(ctx)
	return changed || rescaled, err
}

// askModel asks for the identity. For a configured meter that has never given one, a read must have shown that it is there.
func (r *Reader) askModel(ctx context.Context) (*Model, standing, error) {
	k, configured := &r.known, r.options.Model
	if configured == Generic {
		return Generic, trusted, nil
	}
	retries, mayLack, expected := r.client.Retries, k.neverNamed(), k.unanswered != nil
	r.client.Retries = r.identityRetries()
	id, model, err := r.vendor.Identify(ctx, r.client)
	r.client.Retries = retries
	switch code := Refusal(err); {
	case err == nil:
		k.identity, k.unanswered = id, nil
	case ctx.Err() != nil, errors.Is(err, protocol.ErrConnect):
		return nil, down, err
	case configured == nil:
		if err = r.explain(ctx, err); k.unanswered != nil && !expected { // it may have been noise
			return r.askModel(ctx)
		}
		return nil, down, err
	case code != 0 && (mayLack || code <= protocol.IllegalValue):
		k.identity, k.unanswered = noIdentity, nil
	case mayLack:
		k.unanswered = err
		r.unblock(ctx, err)
	default:
		return nil, down, err
	}
	switch {
	case model == nil && configured == nil:
		return nil, down, fmt.Errorf("%w: the meter reports %v; %s", ErrUnknownModel, id, r.vendor.UnknownHint)
	case model == nil:
		return configured, trusted, nil
	case configured != nil && model != configured:
		return nil, down, &MismatchError{Configured: configured, Reported: model}
	}
	return model, identified, nil
}

func (r *Reader) identityRetries() int {
	switch k, retries := &r.known, r.client.Retries; {
	case k.unanswered != nil:
		return 0
	case r.options.Model != nil && k.neverNamed():
		return retries + 1 // so that noise is not taken for a lack
	case k.standing == unknown && r.vendor.Identity.Function == protocol.ReportID && r.bus.Timing().Mode != protocol.Auto:
		return max(0, retries-1) // the read of explain stands in for one
	default:
		return retries
	}
}

// explain tells a meter that is not there from one whose identity does not get through.
func (r *Reader) explain(ctx context.Context, failure error) error {
	k, refused := &r.known, Refusal(failure) != 0
	worthARead := k.neverNamed() && (refused || k.standing == unknown || k.unanswered != nil || r.backoff.isActive())
	if k.unanswered = nil; worthARead && r.vendor.Identity.Function == protocol.ReportID {
		if err := r.readOnce(ctx, r.cheapestRead()); err == nil || !refused && Refusal(err) != 0 {
			k.unanswered = failure
			return fmt.Errorf("%w: reads work, but function 17, which asks for the identity, does not; some gateways do not pass it, so set model to the name on the meter's label", ErrUnknownModel)
		}
	}
	if refused {
		return fmt.Errorf("%w: the meter gives no identity (%w); %s", ErrUnknownModel, Refusal(failure), r.vendor.UnknownHint)
	}
	return failure
}

// unblock closes a socket after a request that got no answer from a live meter, since a gateway may hang on what it does not know.
func (r *Reader) unblock(ctx context.Context, err error) {
	if errors.Is(err, protocol.ErrTimeout) && !r.bus.Serial() {
		_ = r.bus.Disconnect(ctx) // it fails only when the next request does too
	}
}

func (r *Reader) cheapestRead() protocol.Request {
	rows := r.vendor.Models[0].Rows
	if m := r.options.Model; m == Generic {
		rows = r.options.Custom
	} else if m != nil {
		rows = m.Rows
	}
	return r.vendor.readRequest(rows[0].Function, protocol.Span{Address: rows[0].Address, Count: rows[0].registers().Count})
}

func (r *Reader) readOnce(ctx context.Context, req protocol.Request) error {
	retries := r.client.Retries
	r.client.Retries = 0
	_, err := r.client.Read(ctx, nil, req)
	r.client.Retries = retries
	return err
}

// revive tries a meter that counts as dead with a single request, which it need only refuse.
// One of which nothing is known gets a read and the question by turns, since it may ignore either.
func (r *Reader) revive(ctx context.Context) error {
	req := r.vendor.Identity
	if k := &r.known; k.neverNamed() && (r.options.Model != nil || k.unanswered != nil || r.backoff.failures%2 == 0 && req.Function == protocol.ReportID) {
		req = r.cheapestRead()
	}
	if err := r.readOnce(ctx, req); Refusal(err) == 0 {
		return err
	}
	return nil
}

// setGap keeps the model's own gap only while the meter has never missed a request.
func (r *Reader) setGap() {
	r.client.Gap = r.vendor.Gap
	if r.known.up() && r.known.model != Generic && r.client.Stats().Timeouts == 0 {
		r.client.Gap = r.known.model.Gap
	}
}

// readScale reads the registers that the scale depends on, and reports whether it has changed.
func (r *Reader) readScale(ctx context.Context) (changed bool, err error) {
	var shifts Shifts
	if s := r.known.model.Scaling; r.learned.scale != scaleAbsent {
		data, err := r.request(ctx, s.Function, s.Address, s.Count)
		switch code := Refusal(err); {
		case (code == protocol.IllegalAddress || code == protocol.IllegalFunction) && s.Optional && r.learned.scale != scalePresent:
			r.learned.scale = scaleAbsent
		case code != 0:
			shifts = Shifts{NoPower: true, NoEnergy: !s.Optional, Reason: fmt.Sprintf("the meter refuses its scale at 0x%04X with %v", s.Address, code)}
		case err != nil:
			return false, err
		default:
			shifts, r.learned.scale = s.Shifts(protocol.Words(data)), scalePresent
		}
	}
	changed, r.known.shifts = shifts != r.known.shifts, shifts
	return changed, nil
}
