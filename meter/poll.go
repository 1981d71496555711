package meter

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/wattline/wattline/protocol"
)

// poll is one attempt to read a meter.
type poll struct {
	*Reader
	now    time.Time
	raw    []rawValue // one for each slot of the plan
	values []Value

	sawSupply  bool // the values hold a voltage
	answered   bool
	refusal    error // the last one
	hasLearned bool
	shortened  bool
	lost       []string
}

type rawValue struct {
	protocol.Integer
	ok bool
	// instead is the slot that was read, if it is not the plan's.
	instead *slot
}

func decodeRow(row *Row, data []byte) rawValue {
	n, ok := row.Type.Decode(data)
	if ok && row.Sign != 0 {
		n, ok = n.WithSignWord(data[2*(row.Sign-row.Address):])
	}
	return rawValue{Integer: n, ok: ok}
}

// run fills p.values. It returns errMeterChanged if the meter turned out to be
// another than it was read as.
func (p *poll) run(ctx context.Context) error {
	if err := p.prepare(ctx); err != nil {
		return err
	}
	p.raw = slices.Grow(p.raw[:0], len(p.plan.slots))[:len(p.plan.slots)]
	clear(p.raw)
	if err := p.fetchDue(ctx); err != nil {
		return err
	}
	seen := p.decode()

	// A meter may have been swapped during any silence, so values count only once it has said who it is again.
	doubt := p.unansweredCount() != p.known.unansweredCount || p.client.Epoch() != p.known.epoch
	var err error
	switch last := &p.history.last; {
	case !p.known.up():
		_, err = p.identify(ctx, p.now)
	case doubt && p.known.unanswered == nil:
		err = p.confirm(ctx)
	case p.known.justAsked():
	case !p.answered, seen.jumpedFrom(last):
		err = p.confirm(ctx)
	case p.plan.scaled && !p.known.model.Scaling.EveryPoll && seen.powerRatio()*last.powerRatio() == 0:
		err = unsteadyIf(p.readScale(ctx))
	}
	if err == nil {
		err = p.checkPlausibility(ctx, seen)
	}
	if err == nil {
		p.remember(&seen)
	}
	return err
}

// unansweredCount counts the requests that the meter has left unanswered.
func (r *Reader) unansweredCount() int64 {
	stats := r.client.Stats()
	return stats.Errors - stats.Exceptions - stats.ChecksumErrors
}

func unsteadyIf(changed bool, err error) error {
	if changed && err == nil {
		return errMeterChanged
	}
	return err
}

// prepare makes sure of the model, its scale and the plan.
func (p *poll) prepare(ctx context.Context) error {
	if !p.learned.empty() && p.now.Sub(p.learned.since) >= learnedLifetime {
		p.forget()
	}
	var err error
	switch k := &p.known; {
	case !k.up() && k.neverNamed() && p.options.Model != nil: // its first read shows whether it is there, and then it is asked
		k.model = p.options.Model
		err = p.ensurePlan()
	case !k.up() || p.plan == nil || k.due(p.now):
		_, err = p.identify(ctx, p.now)
	case p.plan.scaled && k.model.Scaling.EveryPoll:
		_, err = p.readScale(ctx)
	}
	return err
}

// confirm checks that the meter is still the one that the plan was made for.
func (p *poll) confirm(ctx context.Context) error {
	return unsteadyIf(p.identify(ctx, p.now))
}

func (p *poll) fetchDue(ctx context.Context) error {
	asked := false
	for _, r := range p.plan.reads {
		if !p.schedule.isDue(r.unit, p.now) {
			continue
		}
		asked = true
		err := p.fetch(ctx, r.first, r.end)
		if !p.known.up() && (err == nil || Refusal(err) != 0) {
			if _, err := p.identify(ctx, p.now); err != nil {
				return err
			}
		}
		if canNarrow(err) {
			p.refusal = err
			// Another model would refuse too, and there would be nothing to learn from that.
			if !p.known.justAsked() {
				if err := p.confirm(ctx); err != nil {
					return err
				}
			}
			err = p.narrow(ctx, r.first, r.end)
		}
		if code := Refusal(err); code != 0 {
			p.refusal = err
			p.warn(fmt.Sprint("exception", r.first), fmt.Sprintf("values are left out while the meter refuses them: %v", err))
		} else if err != nil {
			return err
		}
	}
	switch {
	case asked && !p.answered:
		return fmt.Errorf("%w; is it a %s? (%w)", ErrNoValues, p.known.model.Name, p.refusal)
	case len(p.plan.reads) == 0:
		p.warn("no groups", fmt.Sprintf("a %s has none of the groups that were asked for", p.known.model.Name))
	}
	if !asked && p.known.neverNamed() { // its identity cannot show that it is up
		if _, err := p.client.Read(ctx, nil, p.cheapestRead()); err != nil && Refusal(err) == 0 {
			return err
		}
		p.answered = true
	}
	return nil
}

// fetch reads slots[first:end] in one request.
func (p *poll) fetch(ctx context.Context, first, end int) error {
	slots := p.plan.slots
	address, count := span(slots[first:end])
	data, err := p.request(ctx, slots[first].Function, address, count)
	if err != nil {
		return err
	}
	p.answered = true
	for i := first; i < end; i++ {
		p.raw[i] = decodeRow(&slots[i].Row, data[2*(slots[i].Address-address):])
	}
	return nil
}

// decode turns the raw values into p.values.
func (p *poll) decode() (seen plausibilitySample) {
	shifts := &p.known.shifts
	for i := range p.plan.slots {
		s, raw := &p.plan.slots[i], p.raw[i]
		if !raw.ok || s.Field == "" || s.Void != 0 && (s.void < 0 || p.raw[s.void] != rawValue{ok: true}) {
			continue
		}
		if raw.instead != nil {
			s = raw.instead
		}
		scale := protocol.Scale{Digits: s.Factor, Exponent: s.Exponent}
		if scale.Digits == 0 {
			scale.Digits = 1
		}
		switch {
		case s.class == powerScale && shifts.NoPower, s.class == energyScale && shifts.NoEnergy:
			p.warn(shifts.Reason, "values of unknown scale are left out: "+shifts.Reason)
			continue
		case s.class == powerScale:
			scale.Exponent += shifts.Power
		case s.class == energyScale:
			scale.Exponent += shifts.Energy
		}
		value := Value{Field: s.Field, Group: s.Group, Number: scale.Apply(raw.Integer)}
		if s.Bound != 0 && max(value.Number, -value.Number) > s.Bound {
			p.warn("bound", fmt.Sprintf("%s reads %v, beyond %v, and is left out while it does; its scale may not fit this meter", s.Field, value.Number, s.Bound))
			continue
		}
		if s.Mask != 0 {
			value.Flag, value.Number = true, 0
			if raw.Magnitude&uint64(s.Mask) != 0 || s.Mask == AnyBit && raw.Magnitude != 0 {
				value.Number = 1
			}
		}
		if s.witness >= 0 {
			seen[s.witness], p.sawSupply = value.Number, p.sawSupply || s.witness == atVoltage
		}
		if !s.total || !p.isBootZero(s.Field, value.Number) {
			p.values = append(p.values, value)
		}
	}
	return seen
}
