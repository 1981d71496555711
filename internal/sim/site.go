package sim

import (
	"math"
	"math/cmplx"
	"time"
)

// Condition says how a simulated meter is wired, loaded or equipped.
type Condition string

// These are the conditions. Their values are the names that "wattline simulate" takes.
const (
	Healthy      Condition = ""              // A three-phase load is wired correctly.
	OldFirmware  Condition = "old-firmware"  // The meter lacks the registers of later firmware.
	Idle         Condition = "idle"          // There is voltage, but no current.
	SinglePhase  Condition = "single-phase"  // Only L1 is connected.
	Exporting    Condition = "exporting"     // Power flows to the grid on all phases.
	ReversedCT   Condition = "reversed-ct"   // The current transformer of L2 is reversed.
	MissingPhase Condition = "missing-phase" // L2 has neither voltage nor current.
)

// Conditions lists all conditions but Healthy.
var Conditions = []Condition{OldFirmware, Idle, SinglePhase, Exporting, ReversedCT, MissingPhase}

// A phase is given by its index, and so is a tariff.
const (
	phaseL1    = 0
	phaseL2    = 1
	phaseL3    = 2
	phaseCount = 3

	tariffCount = 4

	// allPhases stands for the total or the mean of the three phases.
	allPhases = -1

	// allTariffs stands for the total of the tariffs.
	allTariffs = -1
)

const secondsPerHour = 3600

// energyKind names one of the five energy counters, which are listed in the manuals' order.
type energyKind int

const (
	activeImport energyKind = iota
	activeExport
	reactiveImport
	reactiveExport
	apparent

	energyKindCount
)

// byEnergyKind holds one number for each kind of energy.
type byEnergyKind [energyKindCount]float64

// site is the three-phase installation that a meter measures.
type site struct {
	// seed makes this site's load differ from those of others. It is the meter's first slave address.
	seed      float64
	condition Condition
	started   time.Time

	// seconds is the time from started to the moment that the fields below describe.
	seconds float64

	// voltage and current are RMS phasors, in V and A. Each voltage is from phase to neutral.
	voltage [phaseCount]complex128
	current [phaseCount]complex128

	// frequency is in Hz.
	frequency float64

	// tariff is the index of the tariff that is counting.
	tariff int

	// energy holds the counters, in kWh, kvarh and kVAh. They are never reset.
	energy [tariffCount][phaseCount]byEnergyKind
}

// newSite returns a site whose counters hold about a year of consumption in the first two tariffs.
func newSite(seed byte, condition Condition) site {
	s := site{seed: float64(seed), condition: condition, started: time.Now()}

	fractionByTariff := []float64{0.7, 0.3}
	for tariff, fraction := range fractionByTariff {
		for phase := range phaseCount {
			kWh := fraction * (2500 + 210*s.seed + 90*float64(phase))
			s.energy[tariff][phase] = byEnergyKind{
				activeImport:   kWh,
				activeExport:   0.004 * kWh,
				reactiveImport: 0.33 * kWh,
				reactiveExport: 0.002 * kWh,
				apparent:       1.06 * kWh,
			}
		}
	}

	s.advance(s.started)
	return s
}

// advance moves the site on to the given time. It counts energy as if the load had been at its new
// value since the previous call.
func (s *site) advance(now time.Time) {
	seconds := now.Sub(s.started).Seconds()
	elapsedHours := (seconds - s.seconds) / secondsPerHour
	s.seconds = seconds

	s.frequency = 50 + 0.03*math.Sin(seconds/11+s.seed)
	for phase := range phaseCount {
		s.updatePhasors(phase)
		s.countEnergy(phase, elapsedHours)
	}
}

// updatePhasors sets the voltage and the current of one phase for the present moment.
func (s *site) updatePhasors(phase int) {
	// Each quantity is a typical value that differs a little between the phases, plus a sine wave
	// with a period of minutes. The exact numbers are arbitrary. The waves are slow so that the
	// requests of one poll agree with each other.
	index := float64(phase)
	volts := 230 + 0.8*index + 1.5*math.Sin(s.seconds/17+s.seed+index)
	meanAmperes := 24 + math.Mod(7*s.seed, 17) + 2*index
	amperes := meanAmperes * (1 + 0.12*math.Sin(s.seconds/29+2*s.seed+index/2))
	lagRadians := 0.3 + 0.03*index + 0.04*math.Sin(s.seconds/37+s.seed)

	if s.condition.disconnects(phase) {
		volts = 0
		amperes = 0
	}
	if s.condition == Idle {
		amperes = 0
	}
	if s.condition.reversesCurrent(phase) {
		lagRadians += math.Pi
	}

	// Each phase follows the one before it by a third of a turn.
	angle := -2 * math.Pi / 3 * index
	s.voltage[phase] = cmplx.Rect(volts, angle)
	s.current[phase] = cmplx.Rect(amperes, angle-lagRadians)
}

// disconnects reports whether the phase has neither voltage nor current in this condition.
func (c Condition) disconnects(phase int) bool {
	switch c {
	case SinglePhase:
		return phase != phaseL1
	case MissingPhase:
		return phase == phaseL2
	default:
		return false
	}
}

// reversesCurrent reports whether the meter sees the phase's current flow backwards in this
// condition.
func (c Condition) reversesCurrent(phase int) bool {
	switch c {
	case Exporting:
		return true
	case ReversedCT:
		return phase == phaseL2
	default:
		return false
	}
}

// countEnergy adds some hours of a phase's present power to the counters of the present tariff.
func (s *site) countEnergy(phase int, hours float64) {
	kVA := s.power(phase) / 1000
	rates := byEnergyKind{
		activeImport:   real(kVA),
		activeExport:   -real(kVA),
		reactiveImport: imag(kVA),
		reactiveExport: -imag(kVA),
		apparent:       cmplx.Abs(kVA),
	}

	// A counter stands still while the power flows in the other direction.
	for kind, rate := range rates {
		s.energy[s.tariff][phase][kind] += max(0, rate) * hours
	}
}

// power returns the complex power of a phase or of allPhases. Its real part is the active power in
// W, and its imaginary part is the reactive power in var.
func (s *site) power(phase int) complex128 {
	if phase == allPhases {
		return s.power(phaseL1) + s.power(phaseL2) + s.power(phaseL3)
	}
	return s.voltage[phase] * cmplx.Conj(s.current[phase])
}

// phaseVoltage returns the voltage between a phase and neutral.
func (s *site) phaseVoltage(phase int) float64 {
	return cmplx.Abs(s.voltage[phase])
}

// lineVoltage returns the voltage between a phase and the next one.
func (s *site) lineVoltage(phase int) float64 {
	if s.condition == SinglePhase {
		return 0
	}
	next := (phase + 1) % phaseCount
	return cmplx.Abs(s.voltage[phase] - s.voltage[next])
}

func (s *site) phaseCurrent(phase int) float64 {
	return cmplx.Abs(s.current[phase])
}

func (s *site) neutralCurrent() float64 {
	return cmplx.Abs(s.current[phaseL1] + s.current[phaseL2] + s.current[phaseL3])
}

// totalEnergy returns one kind of energy, for a tariff or allTariffs, and for a phase or allPhases.
func (s *site) totalEnergy(wantedTariff, wantedPhase int, kind energyKind) float64 {
	var sum float64
	for tariff := range tariffCount {
		for phase := range phaseCount {
			tariffMatches := wantedTariff == allTariffs || wantedTariff == tariff
			phaseMatches := wantedPhase == allPhases || wantedPhase == phase
			if tariffMatches && phaseMatches {
				sum += s.energy[tariff][phase][kind]
			}
		}
	}
	return sum
}
