package validate

// Declared is a reading that a person took from the display. A swap is two at
// one time: the old meter's last, and the new one's first.
type Declared struct {
	At    int64
	Value Count
	// Installed is set on a new meter's first.
	Installed bool
}

func (in *inputMerger) declareUpTo(at int64) {
	for len(in.ahead) > 0 && in.ahead[0].At <= at {
		d := &in.ahead[0]
		r := reading{value: d.Value, firstAt: d.At, samples: 1, model: in.open.model, origin: originDisplay}
		if d.Installed {
			r.origin = originInstalled
		}
		if d.Installed || r.model == nil {
			r.model = in.modelNamed("")
		}
		r.firstAt = max(r.firstAt, in.open.lastAt)
		in.take(&r)
		in.behind, in.ahead = d, in.ahead[1:]
	}
}

// outranked reports whether a declared reading contradicts a logged one. Between two
// declared readings that holds at any distance; else only nearby, since a reset may lie between.
func (in *inputMerger) outranked(r *reading) bool {
	bears := func(d *Declared) bool {
		return r.origin == originBracketed || max(d.At-r.firstAt, r.firstAt-d.At) <= int64(Margin)
	}
	shown := func(d *Declared) *reading { return &reading{value: d.Value, model: r.model} }
	if d := in.behind; d != nil && bears(d) {
		if shown(d).riseTo(r) < 0 || d.At == r.firstAt && d.Value != r.value {
			return true
		}
		if d.Installed && r.firstAt-d.At <= int64(Margin) && r.belongsTo(&in.Declared[len(in.Declared)-len(in.ahead)-2], d) {
			return true
		}
	}
	if len(in.ahead) == 0 || !bears(&in.ahead[0]) {
		return false
	}
	d := &in.ahead[0]
	swapped := len(in.ahead) > 1 && in.ahead[1].Installed && d.At-r.firstAt <= int64(Margin)
	return r.riseTo(shown(d)) < 0 || swapped && r.belongsTo(&in.ahead[1], d)
}

// belongsTo reports whether r is plainly the other meter's of a swap, whose time was noted a little off.
func (r *reading) belongsTo(other, own *Declared) bool {
	const nearer = 10
	distance := func(d *Declared) Count { return max(d.Value-r.value, r.value-d.Value) }
	return nearer*distance(other) < distance(own)
}
