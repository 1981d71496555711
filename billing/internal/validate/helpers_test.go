package validate

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/result"
)

// logStart is the time of the first sample of every test.
var logStart = time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)

const (
	samplesPerHour = 4
	sampleInterval = time.Hour / samplesPerHour

	// defaultMaxPower is the default of max_power, in kW.
	defaultMaxPower = 20_000
)

// testModels are the models that a test's samples can name. Any other has no known properties.
var testModels = map[string]Model{
	"conto": {Wrap: 1_000_000 * OneUnit, Resolution: OneUnit / 100},
	"nemo":  {Resolution: 100 * OneUnit},
}

// atHour returns the time that many hours after logStart.
func atHour(hours float64) int64 {
	return logStart.Add(time.Duration(hours * float64(time.Hour))).UnixNano()
}

// meterLog builds the samples of a simulated meter, one for each quarter hour. Its methods add to
// the log and return it, so that a chain of calls tells what happens to the meter.
type meterLog struct {
	now time.Time
	// trueValue is what the counter has counted, and loggedValue what was last logged, in kWh.
	trueValue, loggedValue float64
	model                  string

	counterSamples []Sample
	powerSamples   []Sample
}

// logFrom starts a log with one sample.
func logFrom(value float64) *meterLog {
	l := &meterLog{now: logStart, trueValue: value}
	l.addSample(value, 0)
	return l
}

// logWithBaseline returns the log of a meter that has drawn 2 kW for ten days. Its counter has gone
// from 1000 to 1480 kWh.
func logWithBaseline() *meterLog {
	return logFrom(1000).draws(2, 240)
}

// addSample logs a value of the counter, and a power whose last digit changes, as a real one's does.
func (l *meterLog) addSample(value, kW float64) {
	noise := float64(len(l.powerSamples)%2) / 10
	watts := kW * (1000 + noise)

	l.loggedValue = value
	l.counterSamples = append(l.counterSamples, Sample{Time: l.now, Value: value, Model: l.model})
	l.powerSamples = append(l.powerSamples, Sample{Time: l.now, Value: watts, Model: l.model})
}

// advance lets a load run until the next sample is due.
func (l *meterLog) advance(kW float64) {
	l.now = l.now.Add(sampleInterval)
	l.trueValue += kW / samplesPerHour
}

// reads logs these values with a power of zero. The counter goes on from the last of them.
func (l *meterLog) reads(values ...float64) *meterLog {
	for _, value := range values {
		l.advance(0)
		l.trueValue = value
		l.addSample(value, 0)
	}
	return l
}

// draws lets a load run for some hours, and logs it correctly.
func (l *meterLog) draws(kW, hours float64) *meterLog {
	for range int(samplesPerHour * hours) {
		l.advance(kW)
		l.addSample(l.trueValue, kW)
	}
	return l
}

// stalls lets a load run for some hours, while the log repeats the counter's last value.
func (l *meterLog) stalls(kW, hours float64) *meterLog {
	for range int(samplesPerHour * hours) {
		l.advance(kW)
		l.addSample(l.loggedValue, kW)
	}
	return l
}

// failsToCount is like stalls, but the counter never catches up.
func (l *meterLog) failsToCount(kW, hours float64) *meterLog {
	l.stalls(kW, hours)
	l.trueValue = l.loggedValue
	return l
}

// isOffline lets a load run for some hours, and logs nothing.
func (l *meterLog) isOffline(kW, hours float64) *meterLog {
	for range int(samplesPerHour * hours) {
		l.advance(kW)
	}
	return l
}

// setTo changes the counter's value between two samples.
func (l *meterLog) setTo(value float64) *meterLog {
	l.trueValue = value
	return l
}

// withModel sets the model that the later samples name.
func (l *meterLog) withModel(name string) *meterLog {
	l.model = name
	return l
}

// withoutPower removes the power that has been logged so far.
func (l *meterLog) withoutPower() *meterLog {
	l.powerSamples = nil
	return l
}

// counter returns an import counter with the default limits, whose range is the whole log.
func (l *meterLog) counter() *Counter {
	return &Counter{
		Samples: samplesOf(l.counterSamples),
		Power:   samplesOf(l.powerSamples),
		Role:    Import,
		PerHour: defaultMaxPower,
		MaxGap:  time.Hour,
		Model:   func(name string) Model { return testModels[name] },
		From:    logStart.UnixNano(),
		To:      l.now.UnixNano(),
	}
}

func samplesOf(samples []Sample) Samples {
	return func(yield func(Sample, error) bool) {
		for _, sample := range samples {
			if !yield(sample, nil) {
				return
			}
		}
	}
}

// mustValidate validates a counter, and collects its stretches.
func mustValidate(t *testing.T, counter *Counter) ([]Stretch, Result) {
	t.Helper()

	var stretches []Stretch
	got, err := counter.Validate(t.Context(), func(s *Stretch) { stretches = append(stretches, *s) })
	require.NoError(t, err)
	return stretches, got
}

// scenario is a log, and what validation must make of it. The expected figures are from arithmetic.
type scenario struct {
	log      *meterLog
	declared []Declared
	// maxPower, in kW, and role replace those of [meterLog.counter] if they are set.
	maxPower float64
	role     *Role

	// wantUsage is the sum of the stretches, in kWh.
	wantUsage float64
	// wantPeak is the highest rate of a stretch that may set a peak, in kW. A 0 is not checked.
	wantPeak float64
	// wantKinds are the kinds of the findings, in order.
	wantKinds []result.FindingKind
}

// runScenarios runs each scenario as a subtest.
func runScenarios(t *testing.T, scenarios map[string]scenario) {
	t.Helper()
	for name, s := range scenarios {
		t.Run(name, s.run)
	}
}

func (s scenario) run(t *testing.T) {
	counter := s.log.counter()
	counter.Declared = s.declared
	if s.maxPower != 0 {
		counter.PerHour = s.maxPower
	}
	if s.role != nil {
		counter.Role = *s.role
	}

	stretches, got := mustValidate(t, counter)

	require.Equal(t, s.wantKinds, kindsOf(got.Findings))
	require.InDelta(t, s.wantUsage, usageOf(stretches), 1e-6)
	if s.wantPeak != 0 {
		require.InDelta(t, s.wantPeak, peakOf(stretches), 1e-6)
	}
}

func kindsOf(findings []Finding) []result.FindingKind {
	var kinds []result.FindingKind
	for i := range findings {
		kinds = append(kinds, findings[i].Kind)
	}
	return kinds
}

func usageOf(stretches []Stretch) float64 {
	var usage Count
	for _, stretch := range stretches {
		usage += stretch.Rise
	}
	return usage.units()
}

func peakOf(stretches []Stretch) float64 {
	peak := 0.0
	for _, stretch := range stretches {
		if !stretch.NoPeak {
			peak = max(peak, stretch.Rise.units()/hours(stretch.To-stretch.From))
		}
	}
	return peak
}
