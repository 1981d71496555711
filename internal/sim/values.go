package sim

import (
	"math"
	"math/cmplx"
	"strconv"
	"strings"

	"github.com/wattline/wattline/meter"
)

// The functions in this file decide from a field's name what the field shows. Each returns a
// function, so that a name is parsed once for the register map and not for every request.

// fieldValue returns what a meter shows in a field at this moment, or NaN if it has no value.
type fieldValue func(m *Meter) float64

// siteValue returns a quantity of a site at this moment.
type siteValue func(s *site) float64

// phaseValue returns a quantity of one phase of a site at this moment.
type phaseValue func(s *site, phase int) float64

// phaseByName holds the phase for each Phase of a meter.Field, apart from the neutral. A pair of
// phases has the index of its first.
var phaseByName = map[string]int{
	"":      allPhases,
	"l1":    phaseL1,
	"l2":    phaseL2,
	"l3":    phaseL3,
	"ll":    allPhases,
	"l1_l2": phaseL1,
	"l2_l3": phaseL2,
	"l3_l1": phaseL3,
}

// tariffByVariant holds the tariff for each Variant of a meter.Field that names one.
var tariffByVariant = map[string]int{"t1": 0, "t2": 1, "t3": 2, "t4": 3}

// energyKindByQuantity holds the kind for each Quantity of a meter.Field that is an energy.
var energyKindByQuantity = map[string]energyKind{
	"active_energy_import":   activeImport,
	"active_energy_export":   activeExport,
	"reactive_energy_import": reactiveImport,
	"reactive_energy_export": reactiveExport,
	"apparent_energy":        apparent,
}

// fieldValueOf returns the function that computes a row's field.
func fieldValueOf(row meter.Row) fieldValue {
	field := meter.ParseField(row.Field)

	switch {
	case field.Flag && field.Quantity == "power_factor":
		return capacitiveFlag
	case field.Flag:
		return togglingFlag(row.Address)
	case row.Group == meter.THD:
		return harmonicDistortion(row.Address)
	case row.Group == meter.Harmonics:
		return harmonic(field)
	}

	counter := counterOf(field)
	if counter != nil {
		return func(m *Meter) float64 { return counter(&m.site) - m.countAtReset[row.Field] }
	}

	measurement := measurementOf(field)
	return func(m *Meter) float64 {
		if row.Group == meter.MaxDemand && m.isCleared[meter.MaxDemand] {
			return 0
		}
		present := measurement(&m.site)
		return present + m.extremeOffset(row.Group, field.Unit)*math.Abs(present)
	}
}

// extremeOffset returns how far a field lies above the present measurement, as a fraction of it.
// The simulator records no extremes, so a highest or lowest value keeps a fixed distance until it
// is cleared. A ratio such as the power factor keeps none, since that could take it beyond 1.
func (m *Meter) extremeOffset(group meter.Group, unit string) float64 {
	const distance = 0.04

	isRatio := unit == ""
	if isRatio || m.isCleared[group] {
		return 0
	}

	switch group {
	case meter.Max, meter.MaxDemand:
		return distance
	case meter.Min:
		return -distance
	default:
		return 0
	}
}

// capacitiveFlag is 1 while the total reactive power is negative, and otherwise 0.
func capacitiveFlag(m *Meter) float64 {
	reactivePower := imag(m.site.power(allPhases))
	if math.Signbit(reactivePower) {
		return 1
	}
	return 0
}

// togglingFlag returns an input, output or alarm that changes between 0 and 1 twice a minute. Flags
// at neighbouring addresses are in opposite states.
func togglingFlag(address uint16) fieldValue {
	const secondsPerState = 30

	return func(m *Meter) float64 {
		changes := int(m.site.seconds/secondsPerState + float64(address))
		return float64(changes % 2)
	}
}

// harmonicDistortion returns a THD that drifts around 2.5 percent. The address makes the fields
// differ from each other.
func harmonicDistortion(address uint16) fieldValue {
	return func(m *Meter) float64 {
		return 2.5 + 0.2*math.Sin(m.site.seconds/19+float64(address))
	}
}

// harmonic returns a constant harmonic, in percent. Even orders are 0, and odd orders fall as the
// order rises.
func harmonic(field meter.Field) fieldValue {
	order, _ := strconv.Atoi(strings.TrimPrefix(field.Variant, "h")) // The variant is such as "h5".

	var percent float64
	if order%2 == 1 {
		percent = 6 / float64(order)
	}
	return func(*Meter) float64 { return percent }
}

// counterOf returns what a counter has counted since the meter was made, whatever resets there have
// been. It returns nil for a field that is no counter.
func counterOf(field meter.Field) siteValue {
	if kind, ok := energyKindByQuantity[field.Quantity]; ok {
		return energyCounter(field, kind)
	}

	// The other counters start at a made-up reading, and a partial one at a tenth of it.
	fraction := 1.0
	if strings.Contains(field.Variant, "partial") {
		fraction = 0.1
	}

	switch field.Quantity {
	case "counter", "math":
		// The variant is the counter's number. Counter n rises by n every 20 seconds.
		number, _ := strconv.Atoi(strings.TrimSuffix(field.Variant, "_partial"))
		n := float64(number)
		return func(s *site) float64 {
			firstReading := fraction * (1000*n + s.seed)
			return firstReading + s.seconds*n/20
		}

	case "run_time":
		return func(s *site) float64 {
			hoursInService := 9000 + s.seed
			return fraction*secondsPerHour*hoursInService + s.seconds
		}

	default:
		return nil
	}
}

// energyCounter returns the counter of one kind of energy, for the field's phase and tariff.
func energyCounter(field meter.Field, kind energyKind) siteValue {
	phase := phaseByName[field.Phase]

	tariff, namesTariff := tariffByVariant[field.Variant]
	if !namesTariff {
		tariff = allTariffs
	}
	return func(s *site) float64 { return s.totalEnergy(tariff, phase, kind) }
}

// measurementOf returns the present value of the quantity that a field measures. For a field such
// as the highest voltage, that is the present voltage.
func measurementOf(field meter.Field) siteValue {
	if field.Phase == "n" {
		if field.Quantity == "voltage" {
			const neutralVolts = 0.4
			return func(*site) float64 { return neutralVolts }
		}
		return (*site).neutralCurrent
	}

	phase := phaseByName[field.Phase]

	switch field.Quantity {
	case "current":
		return overPhases(field, (*site).phaseCurrent)
	case "voltage":
		isBetweenPhases := field.Phase == "ll" || strings.Contains(field.Phase, "_")
		if isBetweenPhases {
			return overPhases(field, (*site).lineVoltage)
		}
		return overPhases(field, (*site).phaseVoltage)
	case "active_power":
		return func(s *site) float64 { return real(s.power(phase)) }
	case "reactive_power":
		return func(s *site) float64 { return imag(s.power(phase)) }
	case "apparent_power":
		return func(s *site) float64 { return cmplx.Abs(s.power(phase)) }
	case "frequency":
		return func(s *site) float64 { return s.frequency }
	case "demand_elapsed":
		const demandPeriodSeconds = 15 * 60
		return func(s *site) float64 { return math.Mod(s.seconds, demandPeriodSeconds) }
	default:
		// What is left is the power factor and cos phi, which are equal because the currents are
		// sinusoidal. With no load the result is NaN.
		return func(s *site) float64 { return real(s.power(phase)) / cmplx.Abs(s.power(phase)) }
	}
}

// overPhases returns a voltage or current field: that of the field's phase, or else the mean or the
// asymmetry of the three phases.
func overPhases(field meter.Field, quantity phaseValue) siteValue {
	phase := phaseByName[field.Phase]
	if phase != allPhases {
		return func(s *site) float64 { return quantity(s, phase) }
	}

	combine := mean
	if field.Unit == "%" {
		combine = asymmetry
	}
	return func(s *site) float64 {
		return combine(quantity(s, phaseL1), quantity(s, phaseL2), quantity(s, phaseL3))
	}
}

func mean(l1, l2, l3 float64) float64 {
	return (l1 + l2 + l3) / 3
}

// asymmetry returns the largest deviation of a phase from the mean, in percent of the mean.
func asymmetry(l1, l2, l3 float64) float64 {
	average := mean(l1, l2, l3)
	if average == 0 {
		return 0
	}

	above := max(l1, l2, l3) - average
	below := average - min(l1, l2, l3)
	return 100 * max(above, below) / average
}
