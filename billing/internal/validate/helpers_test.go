package validate

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

var start = time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)

// log is a meter's samples as a test builds them, one for each quarter hour.
type log struct {
	now             time.Time
	counter, shown  float64
	samples, powers []Sample
	model           string
}

const quarter = 15 * time.Minute

func logFrom(reading float64) *log {
	l := &log{now: start, counter: reading}
	return l.sample(reading, 0)
}

// sample logs a reading, and a power whose last digit changes, as a true one does.
func (l *log) sample(reading, kW float64) *log {
	l.shown, l.samples = reading, append(l.samples, Sample{l.now, reading, l.model})
	l.powers = append(l.powers, Sample{l.now, kW * (1000 + float64(len(l.powers)%2)/10), l.model})
	return l
}

// reads logs these values, and goes on from the last.
func (l *log) reads(values ...float64) *log {
	for _, v := range values {
		l.now, l.counter = l.now.Add(quarter), v
		l.sample(v, 0)
	}
	return l
}

// passes lets a load run for some hours. show gives what is logged for the counter, if anything is.
func (l *log) passes(kW, hours float64, show func() float64) *log {
	for range int(4 * hours) {
		if l.now, l.counter = l.now.Add(quarter), l.counter+kW/4; show != nil {
			l.sample(show(), kW)
		}
	}
	return l
}

func (l *log) draws(kW, hours float64) *log {
	return l.passes(kW, hours, func() float64 { return l.counter })
}

func (l *log) stands(kW, hours float64) *log {
	return l.passes(kW, hours, func() float64 { return l.shown })
}

func (l *log) off(kW, hours float64) *log { return l.passes(kW, hours, nil) }

// loses is a standstill at 2 kW whose use the counter never shows.
func (l *log) loses(hours float64) *log {
	l.stands(2, hours).counter = l.shown
	return l
}

func (l *log) becomes(reading float64, model string) *log {
	l.counter, l.model = reading, model
	return l
}

func (l *log) withoutPower() *log {
	l.powers = nil
	return l
}

func sequence(samples []Sample) Samples {
	return func(yield func(Sample, error) bool) {
		_ = slices.ContainsFunc(samples, func(s Sample) bool { return !yield(s, nil) })
	}
}

// trial is a row of a check's table.
type trial struct {
	log      *log
	declared []Declared
	maxPower float64
	role     *Role
	// usage and peak, in kW, are from arithmetic. A peak of 0 is not checked.
	usage, peak float64
	// finds are the kinds of finding, in order.
	finds string
}

func (x *trial) run(t require.TestingT) (stretches []Stretch, findings []Finding) {
	c := Counter{
		Samples: sequence(x.log.samples), Power: sequence(x.log.powers), Role: *cmp.Or(x.role, new(Import)), Declared: x.declared,
		PerHour: cmp.Or(x.maxPower, 20_000), MaxGap: time.Hour, From: start.UnixNano(), To: x.log.now.UnixNano(),
		Model: func(name string) Model {
			return map[string]Model{"conto": {Wrap: 1_000_000 * OneUnit, Resolution: 10}, "nemo": {Resolution: 100 * OneUnit}}[name]
		},
	}
	result, err := c.Validate(context.Background(), func(s *Stretch) { stretches = append(stretches, *s) })
	require.NoError(t, err)
	return stretches, result.Findings
}

func runTrials(t *testing.T, trials map[string]trial) {
	for name, x := range trials {
		t.Run(name, func(t *testing.T) {
			stretches, findings := x.run(t)
			var usage, peak float64
			for _, s := range stretches {
				if usage += s.Rise.units(); !s.NoPeak {
					peak = max(peak, s.Rise.units()/hours(s.To-s.From))
				}
			}
			var kinds []string
			for _, f := range findings {
				kinds = append(kinds, string(f.Kind))
			}
			require.Equal(t, x.finds, strings.Join(kinds, " "))
			require.InDelta(t, x.usage, usage, 1e-6)
			require.InDelta(t, x.peak, min(peak, 100*x.peak), 1e-6)
		})
	}
}
