package validate

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/result"
)

// unknownModel is the model of the readings that name none.
var unknownModel = &Model{}

// standing returns a logged reading that the counter shows from one hour to another.
func standing(value, fromHour, toHour float64) reading {
	return reading{
		value:          CountOf(value),
		firstAt:        atHour(fromHour),
		lastAt:         atHour(toHour),
		unchangedSince: atHour(fromHour),
		samples:        1 + int(samplesPerHour*(toHour-fromHour)),
		model:          unknownModel,
	}
}

// logged returns a reading of one sample.
func logged(value, hour float64) reading {
	return standing(value, hour, hour)
}

// stepOf returns the step from the first of the readings to the second. The meter has always drawn
// 2 kW, its max_power is 10,000 kW, and its power is not logged.
func stepOf(readings []reading) *step {
	return &step{
		counter: &Counter{Role: Import, PerHour: 10_000, MaxGap: time.Hour},
		from:    &readings[0],
		to:      &readings[1],
		ahead:   readings[1:],
		baseline: &baseline{
			sustainedRate: 2,
			topRate:       2,
			typicalRate:   2,
			topDailyUsage: 48,
			activeDays:    30,
		},
		tick:         CountOf(0.01),
		totalSamples: 30 * 24 * samplesPerHour,
		previousRate: 2,
	}
}

// classifyStepCases has at least one case for each kind of step.
var classifyStepCases = map[string]struct {
	readings []reading
	// adjust, if it is set, changes the evidence from that of stepOf.
	adjust func(*step)
	want   stepClass
}{
	"a rise at the usual rate": {
		readings: []reading{logged(100, 0), logged(100.5, 0.25)},
		want:     stepClass{kind: ordinaryStep},
	},
	"an appliance that is seldom used": {
		readings: []reading{logged(100, 0), logged(110, 0.25)},
		want:     stepClass{kind: ordinaryStep},
	},
	"a wrap at the usual rate": {
		readings: []reading{logged(999.75, 0), logged(0.25, 0.25)},
		adjust:   func(s *step) { s.from.model = &Model{Wrap: 1000 * OneUnit} },
		want:     stepClass{kind: ordinaryStep},
	},
	"a declared swap": {
		readings: []reading{logged(100, 0), logged(12, 0)},
		adjust:   func(s *step) { s.to.origin = originInstalled },
		want:     stepClass{kind: result.SwapFinding},
	},
	"a swap that is declared for another counter": {
		readings: []reading{logged(100, 0), logged(100.5, 0.25)},
		adjust:   func(s *step) { s.counter.UndeclaredSwaps = []int64{atHour(0.1)} },
		want:     stepClass{kind: result.ReplacementFinding},
	},
	"another model": {
		readings: []reading{logged(100, 0), logged(100.5, 0.25)},
		adjust: func(s *step) {
			s.from.model = &Model{Name: "a"}
			s.to.model = &Model{Name: "b"}
		},
		want: stepClass{kind: result.ReplacementFinding},
	},
	"a drop": {
		readings: []reading{logged(50_001, 0), logged(12, 0.25)},
		want:     stepClass{kind: result.ResetFinding},
	},
	"a wrap that is far too fast": {
		readings: []reading{logged(950, 0), logged(12, 0.25)},
		adjust:   func(s *step) { s.from.model = &Model{Wrap: 1000 * OneUnit} },
		want:     stepClass{kind: result.ResetFinding},
	},
	"an old value after a gap": {
		readings: []reading{logged(15, 0), logged(15, 128), logged(271, 128.25)},
		want:     stepClass{kind: result.StaleFinding, endIndex: 1},
	},
	"an old value after a gap, and then a step that is only fast for that time": {
		readings: []reading{logged(15, 0), logged(15, 8), logged(16, 8.25), logged(16.05, 8.5)},
		adjust:   func(s *step) { s.previousRate = 0.2 },
		want:     stepClass{kind: result.StaleFinding, endIndex: 1},
	},
	"the first use after a power cut": {
		readings: []reading{logged(15, 0), logged(15, 128), logged(15.5, 128.25)},
		want:     stepClass{kind: result.GapFinding},
	},
	"a standstill, and then all of its usage": {
		readings: []reading{standing(101, 0, 5), logged(111.5, 5.25)},
		want:     stepClass{kind: result.StallFinding},
	},
	"a standstill that is unusual, and then a little usage": {
		readings: []reading{standing(101, 0, 1), logged(102, 1.25)},
		want:     stepClass{kind: result.StallFinding},
	},
	"a standstill of a tariff register": {
		readings: []reading{standing(101, 0, 5), logged(111.5, 5.25)},
		adjust:   func(s *step) { s.counter.Role = Register },
		want:     stepClass{kind: ordinaryStep},
	},
	"a standstill in which the power shows no load": {
		readings: []reading{standing(101, 0, 5), logged(111.5, 5.25)},
		adjust: func(s *step) {
			s.from.powerAtLast = powerSum{timeCovered: 5 * hour, samples: 20, changes: 20}
		},
		want: stepClass{kind: ordinaryStep},
	},
	"six hours of usage in a quarter hour, and then six hours without": {
		readings: []reading{logged(100, 0), logged(112.5, 0.25), logged(113, 6.5)},
		want:     stepClass{kind: result.ClockFinding, endIndex: 1},
	},
	"a rise beyond max_power": {
		readings: []reading{logged(11, 0), logged(70_000, 0.25)},
		want:     stepClass{kind: result.JumpFinding},
	},
	"a rise back to the course before a reset": {
		readings: []reading{logged(13, 0), logged(502, 0.25)},
		adjust:   func(s *step) { s.valueBeforeReset = 500 * OneUnit },
		want:     stepClass{kind: result.JumpFinding},
	},
	"a rise that is taken back the next day": {
		readings: []reading{logged(101, 0), logged(302, 0.25)},
		adjust: func(s *step) {
			s.baseline.days = []dayStats{{lastDropAt: atHour(24), lastDropTo: 149 * OneUnit}}
		},
		want: stepClass{kind: result.LoanFinding},
	},
	"a rise that nothing explains": {
		readings: []reading{logged(101, 0), logged(302, 0.25)},
		want:     stepClass{kind: result.SurgeFinding},
	},
	"a rise that the power explains": {
		readings: []reading{logged(101, 0), logged(302, 0.25)},
		adjust:   func(s *step) { s.to.powerAtFirst = powerSum{absoluteEnergy: 201} },
		want:     stepClass{kind: ordinaryStep},
	},
	"a rise beyond max_power between declared readings": {
		readings: []reading{logged(11, 0), logged(70_000, 0.25)},
		adjust: func(s *step) {
			s.from.origin = originBracketed
			s.to.origin = originBracketed
		},
		want: stepClass{kind: result.SurgeFinding},
	},
	"two hours without a sample": {
		readings: []reading{logged(15, 0), logged(19, 2)},
		want:     stepClass{kind: result.GapFinding},
	},
	"an hour and a few seconds without a sample": {
		readings: []reading{logged(15, 0), logged(17, 1.01)},
		want:     stepClass{kind: ordinaryStep},
	},
}

func TestClassifyStep(t *testing.T) {
	for name, tc := range classifyStepCases {
		t.Run(name, func(t *testing.T) {
			readings := slices.Clone(tc.readings)
			s := stepOf(readings)
			if tc.adjust != nil {
				tc.adjust(s)
			}
			s.rise = s.from.riseTo(s.to)
			stepBefore := *s
			readingsBefore := slices.Clone(readings)

			require.Equal(t, tc.want, classifyStep(s))

			require.Equal(t, stepBefore, *s, "the step must not change")
			require.Equal(t, readingsBefore, readings, "the readings must not change")
		})
	}
}
