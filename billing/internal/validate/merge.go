package validate

import "math"

// intake turns samples and declarations into readings.
type inputMerger struct {
	*Counter
	power *powerIntegrator
	log   *findingLog
	pass  func(*reading)

	// ahead are the declared readings still to come, and behind the last one before them.
	ahead  []Declared
	behind *Declared
	// open is the reading that the next sample may extend.
	open   reading
	models map[string]*Model
}

func (in *inputMerger) add(s Sample) {
	at := s.Time.UnixNano()
	in.declareUpTo(at)
	if !(s.Value >= 0 && s.Value <= LargestReading) {
		in.log.add(Finding{Kind: Impossible, From: at, To: at, Value: s.Value, Times: 1})
		return
	}
	r := reading{value: CountOf(s.Value), firstAt: at, lastAt: at, samples: 1, model: in.modelNamed(s.Model)}
	if in.behind != nil && len(in.ahead) > 0 {
		r.origin = originBracketed
	}
	if in.outranked(&r) {
		in.log.add(Finding{Kind: Outranked, From: at, To: at, After: r.value, Times: 1})
		return
	}
	if in.open.samples > 0 { // of two samples at one moment, one comes first
		r.firstAt = max(at, in.open.lastAt+1)
	}
	in.take(&r)
}

func (in *inputMerger) take(r *reading) {
	r.lastAt, r.unchangedSince, r.powerAtLast = r.firstAt, r.firstAt, in.power.sumUpTo(r.firstAt)
	if in.isRepeat(&in.open, r) {
		in.open.extend(r)
		return
	}
	if r.powerAtFirst = r.powerAtLast; in.open.samples > 0 {
		if r.value == in.open.value {
			r.unchangedSince = in.open.unchangedSince
		}
		in.pass(&in.open)
	}
	in.open = *r
}

func (in *inputMerger) finish() {
	if in.declareUpTo(math.MaxInt64); in.open.samples > 0 {
		in.pass(&in.open)
	}
}

// modelNamed returns the same pointer for the same name.
func (in *inputMerger) modelNamed(name string) *Model {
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
