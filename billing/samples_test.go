package billing_test

import (
	"slices"
	"time"

	"github.com/wattline/wattline/billing"
)

// This file makes up the samples of sound meters, and puts faults into them.

const (
	importField         = "active_energy_import"
	exportField         = "active_energy_export"
	reactiveField       = "reactive_energy_import"
	reactiveExportField = "reactive_energy_export"
)

// These dates lie before and after all samples. They stand for a fault with no start or no end.
const (
	beforeLog = "2024-01-01"
	afterLog  = "2025-01-01"
)

// series names a field of a meter.
func series(meter, field string) billing.Series {
	return billing.Series{Meter: meter, Field: field}
}

// oneMeter returns a history in which the samples are the imported energy of the meter "m".
func oneMeter(samples []billing.Sample) billing.Memory {
	return billing.Memory{series("m", importField): samples}
}

// building returns a history in which each meter has a steady load, in kW.
func building(loads map[string]float64) billing.Memory {
	history := billing.Memory{}
	for meter, kW := range loads {
		history[series(meter, importField)] = steady(kW)
	}
	return history
}

// every returns one sample for each value, a step apart.
func every(step time.Duration, start time.Time, values ...float64) []billing.Sample {
	samples := make([]billing.Sample, len(values))
	for i, value := range values {
		samples[i] = billing.Sample{Time: start.Add(time.Duration(i) * step), Value: value}
	}
	return samples
}

// rising returns count values that start at first and rise by 1.
func rising(first float64, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = first + float64(i)
	}
	return values
}

// repeated returns count copies of a value.
func repeated(value float64, count int) []float64 {
	return slices.Repeat([]float64{value}, count)
}

// loadCurve gives the power, in kW, in the quarter hour that starts at a time.
type loadCurve func(time.Time) float64

// constant is a load that never changes.
func constant(kW float64) loadCurve {
	return func(time.Time) float64 { return kW }
}

// meteredIn returns the readings of a counter for each quarter hour of a range. It starts at 5000.
func meteredIn(span billing.Range, load loadCurve) []billing.Sample {
	const step = 15 * time.Minute

	samples := make([]billing.Sample, 0, span.To.Sub(span.From)/step)
	reading := 5000.0
	for now := span.From; now.Before(span.To); now = now.Add(step) {
		samples = append(samples, billing.Sample{Time: now, Value: reading})
		reading += load(now) * step.Hours()
	}
	return samples
}

// metered returns the readings of a load from 25 February to the middle of May.
func metered(load loadCurve) []billing.Sample {
	return meteredIn(between("2024-02-25", "2024-05-16"), load)
}

// steady returns the readings of a constant load. At 1 kW they reach 5120 on 1 March.
func steady(kW float64) []billing.Sample {
	return metered(constant(kW))
}

// burst returns the readings of a load of 1 kW, which is kW for the quarter hour from start.
func burst(start string, kW float64) []billing.Sample {
	startTime := at(start)
	return metered(func(now time.Time) float64 {
		if now.Equal(startTime) {
			return kW
		}
		return 1
	})
}

// withGap returns a copy of the samples without those between two times. The samples at those two
// times stay.
func withGap(samples []billing.Sample, from, to string) []billing.Sample {
	gap := between(from, to)
	return slices.DeleteFunc(slices.Clone(samples), func(sample billing.Sample) bool {
		return sample.Time.After(gap.From) && sample.Time.Before(gap.To)
	})
}

// withOffset returns a copy of the samples that reads higher by offset from one time to before
// another.
func withOffset(samples []billing.Sample, from, to string, offset float64) []billing.Sample {
	samples = slices.Clone(samples)
	faulty := samplesIn(samples, between(from, to))
	for i := range faulty {
		faulty[i].Value += offset
	}
	return samples
}

// withFreeze returns a copy of the samples that stands still from one time to before another.
func withFreeze(samples []billing.Sample, from, to string) []billing.Sample {
	samples = slices.Clone(samples)
	faulty := samplesIn(samples, between(from, to))
	for i := range faulty {
		faulty[i].Value = faulty[0].Value
	}
	return samples
}

// samplesIn returns the part of the sorted samples that lies in a range. It does not copy them.
func samplesIn(samples []billing.Sample, span billing.Range) []billing.Sample {
	compareTime := func(sample billing.Sample, t time.Time) int { return sample.Time.Compare(t) }
	first, _ := slices.BinarySearchFunc(samples, span.From, compareTime)
	end, _ := slices.BinarySearchFunc(samples, span.To, compareTime)
	return samples[first:end]
}
