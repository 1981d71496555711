package validate

import (
	"context"
	"math"

	"github.com/wattline/wattline/billing/result"
)

// samplesPerContextCheck is how many samples are read between two checks for cancellation. A check
// for each sample would take too much of the time.
const samplesPerContextCheck = 1 << 16

// inputMerger is the first stage. It merges the logged samples, the declared readings and the power
// into one series of readings in order of time. It drops the samples that no counter can show or
// that a declared reading contradicts, and joins equal samples in a row into one reading.
type inputMerger struct {
	counter  *Counter
	findings *findingLog
	power    *powerIntegrator
	// output receives each reading once it is complete. It must copy what it wants to keep.
	output func(*reading)

	declared declaredCursor
	// current is the latest reading, which the next sample may still extend. It does not exist
	// before the first sample.
	current reading
	models  map[string]*Model
}

// run reads all of the counter's inputs, and hands the readings to the output.
func (m *inputMerger) run(ctx context.Context) error {
	m.declared = declaredCursor{readings: m.counter.Declared}

	samplesRead := 0
	for sample, err := range m.counter.Samples {
		if err != nil {
			return err
		}

		samplesRead++
		if samplesRead%samplesPerContextCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		m.addSample(sample)
	}

	m.addDeclaredUpTo(math.MaxInt64)
	if m.current.exists() {
		m.output(&m.current)
	}
	return m.power.err
}

// addSample adds a logged sample, after the declared readings that come before it.
func (m *inputMerger) addSample(sample Sample) {
	at := sample.Time.UnixNano()
	m.addDeclaredUpTo(at)

	isPossible := sample.Value >= 0 && sample.Value <= LargestReading // This is false for NaN too.
	if !isPossible {
		m.reportImpossible(at, sample.Value)
		return
	}

	r := reading{
		value:   CountOf(sample.Value),
		firstAt: at,
		samples: 1,
		model:   m.modelNamed(sample.Model),
		origin:  originLogged,
	}
	if m.declared.isBetweenTwo() {
		r.origin = originBracketed
	}
	if m.declared.contradicts(&r) {
		// The finding shows only the false value, which is its After reading.
		const noReadingBefore = 0
		finding := newFinding(result.OutrankedFinding, at, at)
		m.findings.addWithReadings(&finding, noReadingBefore, r.value)
		return
	}

	// A sample at the same moment as the reading before it is moved a nanosecond later, so that one
	// of the two comes first.
	if m.current.exists() {
		r.firstAt = max(at, m.current.lastAt+1)
	}
	m.addReading(&r)
}

// reportImpossible adds the finding for a value that no counter can show.
func (m *inputMerger) reportImpossible(at int64, value float64) {
	finding := newFinding(result.ImpossibleFinding, at, at)
	kept := m.findings.add(&finding)
	if kept != nil {
		kept.After = decimalOrZero(value)
	}
}

// addDeclaredUpTo adds the declared readings at or before a time that have not been added yet.
func (m *inputMerger) addDeclaredUpTo(at int64) {
	for m.declared.isDue(at) {
		m.addDeclared(m.declared.take())
	}
}

// addDeclared adds one declared reading. It has the model of the reading before it, unless it is
// the first of a meter. Then its model is the unknown one, which has an empty name.
func (m *inputMerger) addDeclared(declared *Declared) {
	// The current reading may have been moved a few nanoseconds later, and must still come first.
	at := max(declared.At, m.current.lastAt)

	r := reading{
		value:   declared.Value,
		firstAt: at,
		samples: 1,
		model:   m.current.model,
		origin:  originDisplay,
	}
	if declared.Installed {
		r.origin = originInstalled
	}
	if declared.Installed || !m.current.exists() {
		r.model = m.modelNamed("")
	}
	m.addReading(&r)
}

// addReading takes a reading of one sample at r.firstAt, and fills in its other times and its
// power. The reading either extends the current one, or completes it and takes its place.
func (m *inputMerger) addReading(r *reading) {
	r.lastAt = r.firstAt
	r.powerAtLast = m.power.sumUpTo(r.firstAt)
	if m.counter.isRepeat(&m.current, r) {
		m.current.extend(r)
		return
	}

	r.powerAtFirst = r.powerAtLast
	r.unchangedSince = r.firstAt
	if m.current.exists() {
		// An equal value that is no repeat, such as one after a gap, continues the standstill.
		if r.value == m.current.value {
			r.unchangedSince = m.current.unchangedSince
		}
		m.output(&m.current)
	}
	m.current = *r
}

// modelNamed looks up a model. It returns the same pointer for the same name, so that models can be
// compared by their pointers.
func (m *inputMerger) modelNamed(name string) *Model {
	// The model seldom changes, so this spares nearly every sample the map.
	if m.current.exists() && m.current.model.Name == name {
		return m.current.model
	}
	if known, ok := m.models[name]; ok {
		return known
	}

	model := m.counter.Model(name)
	model.Name = name
	if m.models == nil {
		m.models = map[string]*Model{}
	}
	m.models[name] = &model
	return &model
}
