package validate

import "math"

// intake turns samples and declarations into readings.
type intake struct {
	*Counter
	power *gauge
	log   *journal
	pass  func(*reading)

	// ahead are the declared readings still to come, and behind the last one before them.
	ahead  []Declared
	behind *Declared
	// open is the reading that the next sample may extend.
	open   reading
	models map[string]*Model
}

func (in *intake) add(s Sample) {
	at := s.Time.UnixNano()
	in.declareUpTo(at)
	if !(s.Value >= 0 && s.Value <= LargestReading) {
		in.log.add(Finding{Kind: Impossible, From: at, To: at, Value: s.Value, Times: 1})
		return
	}
	r := reading{value: CountOf(s.Value), first: at, last: at, samples: 1, model: in.modelNamed(s.Model)}
	if in.behind != nil && len(in.ahead) > 0 {
		r.origin = bracketed
	}
	if in.outranked(&r) {
		in.log.add(Finding{Kind: Outranked, From: at, To: at, After: r.value, Times: 1})
		return
	}
	if in.open.samples > 0 { // of two samples at one moment, one comes first
		r.first = max(at, in.open.last+1)
	}
	in.take(&r)
}

func (in *intake) take(r *reading) {
	r.last, r.since, r.atLast = r.first, r.first, in.power.upTo(r.first)
	if in.repeats(&in.open, r) {
		in.open.extend(r)
		return
	}
	if r.atFirst = r.atLast; in.open.samples > 0 {
		if r.value == in.open.value {
			r.since = in.open.since
		}
		in.pass(&in.open)
	}
	in.open = *r
}

// repeats reports whether next only prolongs r.
func (c *Counter) repeats(r, next *reading) bool {
	if r.value != next.value || r.model != next.model {
		return false
	}
	return !r.declared() && !next.declared() && !c.isGap(r.last, next.first)
}

func (in *intake) finish() {
	if in.declareUpTo(math.MaxInt64); in.open.samples > 0 {
		in.pass(&in.open)
	}
}

// modelNamed returns the same pointer for the same name.
func (in *intake) modelNamed(name string) *Model {
	if m := in.open.model; m != nil && m.Name == name {
		return m
	}
	if in.models == nil {
		in.models = map[string]*Model{}
	}
	if in.models[name] == nil {
		m := in.Model(name)
		m.Name, in.models[name] = name, &m
	}
	return in.models[name]
}
