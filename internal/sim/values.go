package sim

import (
	"math"
	"math/cmplx"
	"slices"
	"strconv"
	"strings"

	"github.com/wattline/wattline/meter"
)

// fieldValue gives a field's value at this moment, or NaN if it has none.
type fieldValue func(m *Meter) float64

var phaseIndex = map[string]int{"": allPhases, "ll": allPhases, "l1": 0, "l2": 1, "l3": 2, "l1_l2": 0, "l2_l3": 1, "l3_l1": 2}

func fieldValueOf(row meter.Row) fieldValue {
	f := meter.ParseField(row.Field)
	switch {
	case f.Flag && f.Quantity != "power_factor":
		return func(m *Meter) float64 { return float64(int(m.site.seconds/30+float64(row.Address)) % 2) }
	case f.Flag:
		return func(m *Meter) float64 { return max(0, math.Copysign(1, -imag(m.site.power(allPhases)))) }
	case row.Group == meter.THD:
		return func(m *Meter) float64 { return 2.5 + 0.2*math.Sin(m.site.seconds/19+float64(row.Address)) }
	case row.Group == meter.Harmonics:
		order, _ := strconv.Atoi(f.Variant[1:])
		return func(*Meter) float64 { return float64(order%2) * 6 / float64(order) }
	}
	if rising := counterOf(f); rising != nil {
		return func(m *Meter) float64 { return rising(&m.site) - m.countAtReset[row.Field] }
	}
	now := measurementOf(f)
	return func(m *Meter) float64 {
		value, spread := now(&m.site), 0.0
		switch {
		case row.Group == meter.MaxDemand && m.isCleared[row.Group]:
			return 0
		case m.isCleared[row.Group], f.Unit == "":
		case row.Group == meter.Max, row.Group == meter.MaxDemand:
			spread = 0.04
		case row.Group == meter.Min:
			spread = -0.04
		}
		return value + spread*math.Abs(value)
	}
}

// counterOf returns what a field that only rises has counted since the meter was made, or nil.
func counterOf(f meter.Field) func(*site) float64 {
	share := 1.0
	if strings.Contains(f.Variant, "partial") {
		share = 0.1
	}
	if kind := slices.Index(energyKinds, f.Quantity); kind >= 0 {
		tariff, phase := slices.Index([]string{"t1", "t2", "t3", "t4"}, f.Variant), phaseIndex[f.Phase]
		return func(s *site) float64 { return s.totalEnergy(tariff, phase, kind) }
	}
	number, _ := strconv.Atoi(strings.TrimSuffix(f.Variant, "_partial"))
	switch n := float64(number); f.Quantity {
	case "counter", "math":
		return func(s *site) float64 { return share*(1000*n+s.seed) + s.seconds*n/20 }
	case "run_time":
		return func(s *site) float64 { return share*3600*(9000+s.seed) + s.seconds }
	}
	return nil
}

func measurementOf(f meter.Field) func(*site) float64 {
	phase := phaseIndex[f.Phase]
	var each func(*site, int) float64
	switch {
	case f.Phase == "n" && f.Quantity == "voltage":
		return func(*site) float64 { return 0.4 }
	case f.Phase == "n":
		return func(s *site) float64 { return cmplx.Abs(s.current[0] + s.current[1] + s.current[2]) }
	case f.Quantity == "current":
		each = (*site).phaseCurrent
	case f.Quantity == "voltage" && (f.Phase == "ll" || strings.Contains(f.Phase, "_")):
		each = (*site).lineVoltage
	case f.Quantity == "voltage":
		each = (*site).phaseVoltage
	default:
		return powerOf(f.Quantity, phase)
	}
	return func(s *site) float64 {
		if phase != allPhases {
			return each(s, phase)
		}
		a, b, c := each(s, 0), each(s, 1), each(s, 2)
		mean := (a + b + c) / 3
		if f.Unit != "%" || mean == 0 {
			return mean
		}
		return 100 * max(max(a, b, c)-mean, mean-min(a, b, c)) / mean
	}
}

func powerOf(quantity string, phase int) func(*site) float64 {
	switch quantity {
	case "active_power":
		return func(s *site) float64 { return real(s.power(phase)) }
	case "reactive_power":
		return func(s *site) float64 { return imag(s.power(phase)) }
	case "apparent_power":
		return func(s *site) float64 { return cmplx.Abs(s.power(phase)) }
	case "frequency":
		return func(s *site) float64 { return s.frequency }
	case "demand_elapsed":
		return func(s *site) float64 { return math.Mod(s.seconds, 900) }
	default: // the power factor; the currents are sinusoidal, so it equals cos phi
		return func(s *site) float64 { return real(s.power(phase)) / cmplx.Abs(s.power(phase)) }
	}
}
