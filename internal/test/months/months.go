// Package months generates months of meter readings whose true bill is known, to test the billing with.
// It follows the manual, and shares no code with the billing.
//
// Inside the package, counters and prices are integers in thousandths of their
// unit. Power is then in W, and a flow of water in litres an hour.
package months

import (
	"fmt"
	"math"
	"time"
	_ "time/tzdata" // This provides Europe/Rome on hosts without a zone database.
)

// Sample is one logged reading of a counter.
type Sample struct {
	Time time.Time
	// Value is in kWh, or in m³ of water.
	Value float64
	// Power is the power at that instant, in W. It is negative during export.
	Power    float64
	HasPower bool
	Model    string
}

// Month holds what a logger stored about the meter "m", from three days before a month to three days
// after it. It also holds what the tenant really owes for that month.
type Month struct {
	// Load is one of [Loads].
	Load string
	// Fault is one of [Faults], or "" for an honest month.
	Fault string
	// Interval is the time between two samples.
	Interval time.Duration
	// Step is the resolution of the counter.
	Step     float64
	HasPower bool
	// From and To enclose a calendar month of 2024 in Europe/Rome. To is not part of it.
	From, To time.Time
	// Config is a billing.toml with one account.
	Config string

	// Counters holds the samples by field, in any order and perhaps repeated.
	// Only the samples of active_energy_import carry power.
	Counters map[string][]Sample

	// Energy is the usage of the main counter, and Total is the total of the bill.
	// Both are what a flawless meter and logger with this Interval and Step would have given.
	Energy, Total float64

	// detail describes the model, the configured limit, and the place and size of the fault.
	detail string
}

const (
	day = 24 * time.Hour
	// margin is how long the log runs before and after the month.
	margin = 3 * day

	// conto is a model whose counters start again from zero at contoWrap.
	conto     = "CONTOD4PD"
	contoWrap = 1_000_000_000
)

var electricModels = []string{"DMED330", conto, "DMK22", "NEMO96HD"}

var rome = mustLoadZone("Europe/Rome")

func mustLoadZone(name string) *time.Location {
	zone, err := time.LoadLocation(name)
	if err != nil {
		panic(err)
	}
	return zone
}

// counters holds the values of a meter's two counters, at the indexes imported and exported.
type counters [2]int64

const (
	imported = iota // This is the main counter, which counts the water of a water meter.
	exported
)

// reading is one poll of the meter.
type reading struct {
	time  time.Time
	value counters
	power float64
	model string
}

// Generate returns the month for a seed, with one of [Faults] in it, or with none if fault is "".
// It panics on any other name.
//
// A seed has the same load and the same true bill under every fault. The one exception is that a fault
// which needs an electricity meter draws another load in place of water.
func Generate(seed uint64, fault string) Month {
	kind, isKnown := faults[fault]
	if !isKnown && fault != "" {
		panic(fmt.Sprintf("months: unknown fault %q", fault))
	}
	r := newRandom(seed)

	m, model := drawSetting(r, kind.needsElectricity)
	m.Fault = fault

	curve := newCurve(r, m.From, m.To)
	loads[m.Load](curve)
	readings, highestPower := curve.poll(m.Interval, model)

	step := drawStep(r, valueAt(readings, imported, m.To)-valueAt(readings, imported, m.From))
	roundDown(readings, step)
	m.Step = units(step)

	// A user would set the limit to a whole number of kW, a few times the highest power.
	limit := 1000 * int64(math.Ceil(units(highestPower)*r.between(2, 5)))
	tariff := newTariff(r, m.Load)
	m.Energy, m.Total = tariff.bill(readings, m.From, m.To)

	limitDetail := "no limit"
	m.Config = tariff.config(m.Load, 0)
	if r.chance(0.5) {
		limitDetail = fmt.Sprintf("limit %d/h", limit/1000)
		m.Config = tariff.config(m.Load, limit)
	}

	faultDetail := "honest"
	if fault != "" {
		log := faultyLog{random: r, month: &m, rows: readings, step: step, limit: limit}
		faultDetail = fault + ": " + kind.apply(&log)
		readings = log.rows
	}

	m.detail = limitDetail + "; " + faultDetail
	if len(readings) > 0 {
		m.detail = readings[0].model + ", " + m.detail
	}
	m.Counters = m.logged(readings)
	return m
}

// drawSetting draws the load, the calendar month, how the meter is logged, and the meter's model.
func drawSetting(r random, needsElectricity bool) (m Month, model string) {
	m.Load = pick(r, Loads...)
	for needsElectricity && m.Load == waterLoad {
		m.Load = pick(r, Loads...)
	}

	monthOfYear := time.Month(r.intBetween(1, 12))
	m.From = time.Date(2024, monthOfYear, 1, 0, 0, 0, 0, rome)
	m.To = m.From.AddDate(0, 1, 0)
	minutes := pick(r, 1, 2, 5, 10, 15, 30, 60)
	m.Interval = time.Duration(minutes) * time.Minute
	m.HasPower = r.chance(0.5)

	model = pick(r, electricModels...)
	if m.Load == waterLoad {
		model = "DMECD"
		m.HasPower = false
	}
	return m, model
}

// drawStep draws the resolution of the counters. It is fine enough for the month's usage to move the
// main counter a few times, because a fault would otherwise have nothing to spoil.
func drawStep(r random, used int64) int64 {
	step := pick[int64](r, 1, 10, 100, 1000)
	for step > 1 && used < 4*step {
		step /= 10
	}
	return step
}

// roundDown cuts every counter to a whole number of steps.
func roundDown(readings []reading, step int64) {
	for i := range readings {
		for counter, value := range readings[i].value {
			readings[i].value[counter] = value - value%step
		}
	}
}

// logged returns the samples that the logger stores of the readings, by field.
func (m *Month) logged(readings []reading) map[string][]Sample {
	mainSamples := samplesOf(readings, imported, m.HasPower)
	switch m.Load {
	case waterLoad:
		return map[string][]Sample{"counter_1": mainSamples}
	case solarLoad:
		return map[string][]Sample{
			"active_energy_import": mainSamples,
			"active_energy_export": samplesOf(readings, exported, false),
		}
	default:
		return map[string][]Sample{"active_energy_import": mainSamples}
	}
}

// samplesOf returns one counter as the meter shows it.
func samplesOf(readings []reading, counter int, withPower bool) []Sample {
	samples := make([]Sample, len(readings))
	for i, r := range readings {
		value := r.value[counter]
		if r.model == conto {
			value %= contoWrap
		}

		samples[i] = Sample{Time: r.time, Value: units(value), HasPower: withPower, Model: r.model}
		if withPower {
			samples[i].Power = r.power
		}
	}
	return samples
}

// String describes the month in one line, with the place and the size of its fault.
func (m Month) String() string {
	power := "no power"
	if m.HasPower {
		power = "with power"
	}
	return fmt.Sprintf("%s %s, %.3f used, %.2f EUR, every %g min, step %g, %s, %s",
		m.Load, m.From.Format("2006-01"), m.Energy, m.Total, m.Interval.Minutes(), m.Step, power, m.detail)
}

func units(thousandths int64) float64 {
	return float64(thousandths) / 1000
}
