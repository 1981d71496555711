package validate

import "github.com/wattline/wattline/billing/result"

// Glitches are rare, so a log with many contradictions probably holds two meters under one name.
// The false samples must exceed both of these limits.
const (
	// maxGlitches is the number of false samples that is never a conflict, however short the log.
	maxGlitches = Neighbours
	// trueSamplesPerGlitch allows a longer log one false sample for this many true ones.
	trueSamplesPerGlitch = 10
)

// conflictDetector counts the true samples in the range, and the spikes and dropouts among them.
type conflictDetector struct {
	trueSamples  int
	falseSamples int
	// from and to are the times of the first and the last false sample.
	from, to int64
}

// addTrue counts the samples of a true reading.
func (d *conflictDetector) addTrue(r *reading) {
	d.trueSamples += r.samples
}

// addFalse counts the samples of a spike or a dropout. Readings must come in order of time.
func (d *conflictDetector) addFalse(r *reading) {
	if d.falseSamples == 0 {
		d.from = r.firstAt
	}
	d.to = r.lastAt
	d.falseSamples += r.samples
}

// report adds a finding if there were too many false samples to be glitches. A short log may have
// maxGlitches of them, and a long log a number in proportion to its true samples.
func (d *conflictDetector) report(findings *findingLog) {
	allowed := max(maxGlitches, d.trueSamples/trueSamplesPerGlitch)
	if d.falseSamples > allowed {
		finding := newFinding(result.ConflictFinding, d.from, d.to)
		finding.Times = d.falseSamples
		findings.add(&finding)
	}
}
