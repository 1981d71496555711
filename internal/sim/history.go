package sim

import (
	"math"
	"time"

	"github.com/wattline/wattline/billing"
)

// historyStep is the time between two readings of the generated history.
const historyStep = 5 * time.Minute

// These meters of the building are treated in a special way.
const (
	mainMeter   = "main"
	bakeryMeter = "bakery"
)

// buildingMeter is one energy meter of the building that History describes.
type buildingMeter struct {
	name  string
	model string

	// firstKWh is its active energy counter before the first step.
	firstKWh float64

	// typicalKW returns the load at an hour of the day, such as 9.5 for 09:30.
	typicalKW func(hour float64, day time.Weekday) float64
}

// buildingMeters lists the building's energy meters. The main meter must be the last, because it
// counts the energy of those before it as well as a load of its own.
var buildingMeters = []buildingMeter{
	{name: bakeryMeter, model: "DMG300", firstKWh: 19_997_500, typicalKW: bakeryKW},
	{name: "studio", model: "DMED330", firstKWh: 4_210, typicalKW: studioKW},
	{name: "stairs", model: "DMED320", firstKWh: 1_870, typicalKW: stairsKW},
	{name: mainMeter, model: "DMG700", firstKWh: 1_254_000, typicalKW: mainOwnKW},
}

// bakeryKW is the load of a bakery that is closed on Mondays, and only bakes on Sundays.
func bakeryKW(hour float64, day time.Weekday) float64 {
	isBaking := day != time.Monday && isBetween(hour, 3, 9.5)
	isShopOpen := day != time.Monday && day != time.Sunday && isBetween(hour, 7, 19.5)

	kW := 2.2
	if isBaking {
		kW += 14
	}
	if isShopOpen {
		kW += 3.5
	}
	return kW
}

// studioKW is the load of an office.
func studioKW(hour float64, day time.Weekday) float64 {
	kW := 0.3
	if isWorkday(day) && isBetween(hour, 9, 18.5) {
		kW += 2.4
	}
	return kW
}

// stairsKW is the load of a staircase, whose lights are off in the daytime.
func stairsKW(hour float64, _ time.Weekday) float64 {
	kW := 0.6
	if isBetween(hour, 7, 18) {
		kW -= 0.45
	}
	return kW
}

// mainOwnKW is the load behind the main meter that has no submeter.
func mainOwnKW(hour float64, day time.Weekday) float64 {
	kW := 1.1
	if isWorkday(day) && isBetween(hour, 7.5, 17) {
		kW += 17
	}
	return kW
}

// pulseRate is the rise of the pulse counter in an hour. It runs in the bakery's mornings.
func pulseRate(hour float64, day time.Weekday) float64 {
	if day != time.Monday && isBetween(hour, 3, 13) {
		return 0.09
	}
	return 0
}

func isWorkday(day time.Weekday) bool {
	return day != time.Saturday && day != time.Sunday
}

// isBetween reports whether an hour is in a range that includes its start and not its end.
func isBetween(hour, start, end float64) bool {
	return hour >= start && hour < end
}

// History generates the stored readings of a small building, for the month that begins at start
// and for one day on either side. The meter "main" feeds "bakery", "studio" and "stairs", and
// "pulses" is a pulse counter. The same start always gives the same readings.
//
// The readings have four faults for billing to deal with. The bakery's meter reads zero once, as
// a meter does while it boots. Its active energy wraps, and it is not logged for almost two days.
// The main meter has one spike.
func History(start time.Time) billing.Memory {
	at := func(dayOfMonth, hour int) time.Time {
		return start.AddDate(0, 0, dayOfMonth-1).Add(time.Duration(hour) * time.Hour)
	}
	generator := historyGenerator{
		monthStart:  start,
		zeroAt:      at(6, 11),
		spikeAt:     at(14, 16),
		outageStart: at(20, 14),
		outageEnd:   at(22, 9),
		totalRise:   map[billing.Series]float64{},
		samples:     billing.Memory{},
	}

	dayBefore := start.AddDate(0, 0, -1)
	end := start.AddDate(0, 1, 1)
	for now := dayBefore; now.Before(end); now = now.Add(historyStep) {
		generator.step(now)
	}
	return generator.samples
}

// historyGenerator holds the state of one call of History.
type historyGenerator struct {
	monthStart time.Time

	// These are the times of the faults.
	zeroAt                 time.Time
	spikeAt                time.Time
	outageStart, outageEnd time.Time

	// totalRise holds how far each counter has risen so far, whether or not that was logged.
	totalRise map[billing.Series]float64

	samples billing.Memory
}

// historyCounter describes one counter of one meter.
type historyCounter struct {
	series       billing.Series
	model        string
	firstReading float64
}

// step advances every counter by one historyStep, and logs the readings at the given time.
func (g *historyGenerator) step(now time.Time) {
	hour := float64(now.Hour()) + float64(now.Minute())/60
	days := now.Sub(g.monthStart).Hours() / 24

	var buildingKWh float64
	for i, m := range buildingMeters {
		// A slow wave makes the days differ, and a quick one makes the load uneven within a day.
		variation := 1 + 0.1*math.Sin(1.3*days+float64(i)) + 0.06*math.Sin(61*days)
		kWh := m.typicalKW(hour, now.Weekday()) * variation * historyStep.Hours()

		buildingKWh += kWh
		if m.name == mainMeter {
			kWh = buildingKWh
		}
		g.consume(now, m, kWh)
	}

	pulses := historyCounter{
		series:       billing.Series{Meter: "pulses", Field: "counter_1"},
		model:        "DMECD",
		firstReading: 612,
	}
	g.count(now, pulses, pulseRate(hour, now.Weekday())*historyStep.Hours())
}

// consume adds the energy of one step to a meter's counters, and logs them and the mean power.
func (g *historyGenerator) consume(now time.Time, m buildingMeter, kWh float64) {
	counter := func(field string, firstReading float64) historyCounter {
		series := billing.Series{Meter: m.name, Field: field}
		return historyCounter{series: series, model: m.model, firstReading: firstReading}
	}
	g.count(now, counter("active_energy_import", m.firstKWh), kWh)
	g.count(now, counter("reactive_energy_import", 0.4*m.firstKWh), 0.38*kWh)
	g.count(now, counter("reactive_energy_export", 12), 0)

	power := billing.Series{Meter: m.name, Field: billing.PowerField}
	watts := math.Round(1000 * kWh / historyStep.Hours())
	g.log(power, billing.Sample{Time: now, Value: watts, Model: m.model})
}

// count raises a counter, and logs its reading, which has two decimals.
func (g *historyGenerator) count(now time.Time, counter historyCounter, rise float64) {
	g.totalRise[counter.series] += rise

	exact := counter.firstReading + g.totalRise[counter.series]
	reading := math.Round(100*exact) / 100
	reading = g.withFaults(now, counter.series, reading)

	g.log(counter.series, billing.Sample{Time: now, Value: reading, Model: counter.model})
}

// withFaults returns what a meter reports in place of a counter's true reading.
func (g *historyGenerator) withFaults(now time.Time, series billing.Series, reading float64) float64 {
	const (
		// bakeryWrap is the reading at which the counters of a DMG300 start again from zero.
		bakeryWrap = 20e6

		// spike is the largest signed 32-bit number, in hundredths.
		spike = math.MaxInt32 / 100.0
	)

	if series.Meter == bakeryMeter {
		if now.Equal(g.zeroAt) {
			return 0
		}
		return math.Mod(reading, bakeryWrap)
	}

	isMainEnergy := series.Meter == mainMeter && series.Field == "active_energy_import"
	if isMainEnergy && now.Equal(g.spikeAt) {
		return spike
	}
	return reading
}

// log stores a sample, unless it is one of the bakery's during the outage.
func (g *historyGenerator) log(series billing.Series, sample billing.Sample) {
	isInOutage := !sample.Time.Before(g.outageStart) && sample.Time.Before(g.outageEnd)
	if isInOutage && series.Meter == bakeryMeter {
		return
	}
	g.samples[series] = append(g.samples[series], sample)
}
