package validate

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// notesOfAKind is the most that are spelled out for one counter. The rest are summed up.
const notesOfAKind = 5

type noteKind uint8

const (
	discardNote noteKind = iota
	dipNote
	wrapNote
	restartNote
	gapNote
	estimateNote
	edgeNote
	stuckNote
	doubtNote
)

var moreOfKind = [...]string{
	discardNote: "readings discarded", dipNote: "readings in a dip", wrapNote: "wraps",
	restartNote: "resets or jumps that are not counted", gapNote: "gaps", estimateNote: "estimated readings", edgeNote: "",
	stuckNote: "times that the counter was stuck", doubtNote: "things to check",
}

// journal collects what happened to one counter between two times, in bounded memory.
type Journal struct {
	Label, Unit, LimitName string
	Zone                   *time.Location
	From, To               int64

	// subtracted is set for a submeter, whose missing usage another account pays for.
	Subtracted bool

	// doubts counts what a person should check; kept and dropped count the samples other than zeros.
	Doubts, kept, dropped int
	notes                 []note
	kinds                 [len(moreOfKind)]struct {
		spelled, more int
		first, last   int64
	}
}

type note struct {
	at   int64
	text string
}

// admits reports whether an event gets a note of its own. Otherwise it counts its weight, if it matters at all.
func (j *Journal) admits(kind noteKind, first, last int64, weight int) bool {
	k := &j.kinds[kind]
	switch {
	case last < j.From || first > j.To:
		return false
	case k.spelled < notesOfAKind:
		k.spelled++
		return true
	case k.more == 0:
		k.first = first
	}
	k.more, k.last = k.more+weight, last
	return false
}

// admitsStep is admits for a step between two readings, which does not matter if it only touches an edge.
func (j *Journal) admitsStep(kind noteKind, from, to int64) bool {
	return to > j.From && from < j.To && j.admits(kind, from, to, 1)
}

func (j *Journal) Write(at int64, format string, args ...any) {
	j.notes = append(j.notes, note{at, j.Label + ": " + fmt.Sprintf(format, args...)})
}

func (j *Journal) Clock(at int64) string {
	return time.Unix(0, at).In(j.Zone).Format("2006-01-02 15:04")
}

func (j *Journal) quantity(c Count) string {
	if j.Unit == "" {
		return c.String()
	}
	return c.String() + " " + j.Unit
}

func (j *Journal) impossible(at int64, value float64) {
	if j.admits(discardNote, at, at, 1) {
		j.Write(at, "the reading of %g at %s is discarded: no counter can show it.", value, j.Clock(at))
	}
}

func (j *Journal) discarded(p *plateau) {
	if p.value != 0 && p.first >= j.From && p.first < j.To {
		j.dropped += p.samples
	}
	switch {
	case !j.admits(discardNote, p.first, p.last, p.samples):
	case p.first < j.From || p.last > j.To: // sources differ in how much they give beyond the range
		j.Write(p.first, "the readings of %v from %s to %s are discarded: those around them do not confirm them.",
			p.value, j.Clock(max(p.first, j.From)), j.Clock(min(p.last, j.To)))
	case p.samples == 1:
		j.Write(p.first, "the reading of %v at %s is discarded: those around it do not confirm it.", p.value, j.Clock(p.first))
	default:
		j.Write(p.first, "%d readings of %v from %s to %s are discarded: those around them do not confirm them.",
			p.samples, p.value, j.Clock(p.first), j.Clock(p.last))
	}
}

func (j *Journal) accepted(p *plateau) {
	first, last := max(p.first, j.From), min(p.last, j.To)
	if first <= last {
		j.kept += p.samples
	}
	if j.Subtracted && p.value != 0 && j.Unit == "kWh" && p.last >= j.To && time.Duration(last-first) >= 7*24*time.Hour {
		j.doubt(first, last, "this submeter stands still at %v; if it is broken, its use is not subtracted", p.value)
	}
}

func (j *Journal) stuck(p *plateau) {
	if j.admitsStep(stuckNote, p.first, p.last) {
		j.Write(p.first, "the counter is stuck at %v from %s to %s, and then catches up; the repeated readings are discarded.", p.value, j.Clock(p.first), j.Clock(p.last))
	}
}

func (j *Journal) doubt(from, to int64, format string, args ...any) {
	if to > j.From && from < j.To {
		j.Doubts++
	}
	if j.admitsStep(doubtNote, from, to) {
		j.Write(from, "check %s to %s: %s.", j.Clock(from), j.Clock(to), fmt.Sprintf(format, args...))
	}
}

func (j *Journal) retracted(s *stretch) {
	if j.admitsStep(restartNote, s.from, s.to) {
		j.Write(s.to, "the step of %s at %s is taken back, since the counter later returns to its old course.", j.quantity(s.rise), j.Clock(s.to))
	}
}

func (j *Journal) dipped(high, p *plateau) {
	if j.admits(dipNote, p.first, p.last, p.samples) {
		j.Write(p.first, "the counter dips from %v to %v at %s; it counts again above %[1]v.", high.value, p.value, j.Clock(p.first))
	}
}

func (j *Journal) wrapped(before, after *plateau) {
	if j.admitsStep(wrapNote, before.last, after.first) {
		j.Write(before.last, "the counter wraps from %v to %v at %s; the %s between them are counted.",
			before.value, after.value, j.Clock(after.first), j.quantity(before.riseTo(after)))
	}
}

func (j *Journal) restarted(before, after *plateau) {
	if !j.admitsStep(restartNote, before.last, after.first) {
		return
	}
	event := "a reset or another meter"
	switch {
	case !before.sameMeter(after):
		event = fmt.Sprintf("a %s replaces the %s", after.model, before.model)
	case after.value > before.value:
		event = "a jump that is beyond " + j.LimitName + " or that no load explains, so probably another meter"
	}
	j.Write(before.last, "%s: %v at %s, then %v at %s. The step between them is not counted.",
		event, before.value, j.Clock(before.last), after.value, j.Clock(after.first))
}

func (j *Journal) gap(from, to int64, rise Count) {
	switch {
	case !j.admitsStep(gapNote, from, to):
	case rise == 0:
		j.Write(from, "a gap in the readings from %s to %s, in which nothing was counted.", j.Clock(from), j.Clock(to))
	default:
		j.Write(from, "a gap in the readings from %s to %s; its %s are spread evenly over it.", j.Clock(from), j.Clock(to), j.quantity(rise))
	}
}

func (j *Journal) Estimate(m Mark) {
	if m.Estimated && j.admits(estimateNote, m.At, m.At, 1) {
		j.Write(m.At, "the reading of %v at %s is estimated, since it lies in a gap.", m.Reading, j.Clock(m.At))
	}
}

// uncovered notes a stretch at the start or end for which there are no readings.
func (j *Journal) Uncovered(from, to int64) {
	consequence := "is not included"
	if j.Subtracted {
		consequence = "is not subtracted"
	}
	if time.Duration(to-from) >= Negligible && j.admitsStep(edgeNote, from, to) {
		j.Write(from, "no usable readings from %s to %s; what was used then is not known, and %s.", j.Clock(from), j.Clock(to), consequence)
	}
}

// close returns the notes in order of time.
func (j *Journal) Close() (texts []string) {
	if j.dropped > Lookahead && j.dropped > j.kept/10 {
		j.doubt(j.From, j.To, "%d readings contradict the others; two meters may have this name", j.dropped)
	}
	for kind, k := range j.kinds {
		if k.more > 0 {
			j.Write(j.To+1, "%d more %s, from %s to %s.", k.more, moreOfKind[kind], j.Clock(k.first), j.Clock(k.last))
		}
	}
	slices.SortStableFunc(j.notes, func(a, b note) int { return cmp.Compare(a.at, b.at) })
	for _, n := range j.notes {
		texts = append(texts, n.text)
	}
	return texts
}

// Negligible is less than the shortest time without readings that makes a figure incomplete.
const Negligible = time.Minute
