package sim

import (
	"math"
	"math/cmplx"
	"time"
)

// Condition is how a simulated meter is wired, loaded or equipped.
type Condition string

// The conditions. The first is a three-phase load that is wired correctly.
const (
	Healthy      Condition = ""
	OldFirmware  Condition = "old-firmware"
	Idle         Condition = "idle"
	SinglePhase  Condition = "single-phase"
	Exporting    Condition = "exporting"
	ReversedCT   Condition = "reversed-ct"
	MissingPhase Condition = "missing-phase"
)

// Conditions lists all but Healthy.
var Conditions = []Condition{OldFirmware, Idle, SinglePhase, Exporting, ReversedCT, MissingPhase}

// The five energy counters, in the manuals' order.
var energyKinds = []string{"active_energy_import", "active_energy_export", "reactive_energy_import", "reactive_energy_export", "apparent_energy"}

// site is the installation that a meter measures.
type site struct {
	seed      float64
	condition Condition
	started   time.Time

	seconds   float64
	voltage   [3]complex128
	current   [3]complex128
	frequency float64
	tariff    int
	energy    [4][3][5]float64 // kWh by tariff, phase and kind
}

func newSite(seed byte, condition Condition) site {
	s := site{seed: float64(seed), condition: condition, started: time.Now()}
	for tariff, share := range []float64{0.7, 0.3} {
		for phase := range 3 {
			active := share * (2500 + 210*s.seed + 90*float64(phase))
			s.energy[tariff][phase] = [5]float64{active, 0.004 * active, 0.33 * active, 0.002 * active, 1.06 * active}
		}
	}
	s.advance(s.started)
	return s
}

// advance moves the load on to now. It changes slowly, so that the requests of one poll agree.
func (s *site) advance(now time.Time) {
	t := now.Sub(s.started).Seconds()
	hours := (t - s.seconds) / 3600
	s.seconds, s.frequency = t, 50+0.03*math.Sin(t/11+s.seed)
	for phase := range 3 {
		p := float64(phase)
		volts := 230 + 0.8*p + 1.5*math.Sin(t/17+s.seed+p)
		amperes := (24 + math.Mod(7*s.seed, 17) + 2*p) * (1 + 0.12*math.Sin(t/29+2*s.seed+p/2))
		lag := 0.3 + 0.03*p + 0.04*math.Sin(t/37+s.seed)
		switch c := s.condition; {
		case c == SinglePhase && phase > 0, c == MissingPhase && phase == 1:
			volts, amperes = 0, 0
		case c == Idle:
			amperes = 0
		case c == Exporting, c == ReversedCT && phase == 1:
			lag += math.Pi
		}
		angle := -2 * math.Pi / 3 * p
		s.voltage[phase], s.current[phase] = cmplx.Rect(volts, angle), cmplx.Rect(amperes, angle-lag)
		kva := s.power(phase) / 1000
		for kind, rate := range [5]float64{real(kva), -real(kva), imag(kva), -imag(kva), cmplx.Abs(kva)} {
			s.energy[s.tariff][phase][kind] += max(0, rate) * hours
		}
	}
}

// allPhases stands for a total or a mean, in place of a phase from 0 to 2.
const allPhases = -1

func (s *site) power(phase int) complex128 {
	if phase == allPhases {
		return s.power(0) + s.power(1) + s.power(2)
	}
	return s.voltage[phase] * cmplx.Conj(s.current[phase])
}

func (s *site) phaseVoltage(phase int) float64 { return cmplx.Abs(s.voltage[phase]) }
func (s *site) phaseCurrent(phase int) float64 { return cmplx.Abs(s.current[phase]) }

// lineVoltage is that from the phase to the next.
func (s *site) lineVoltage(phase int) float64 {
	if s.condition == SinglePhase {
		return 0
	}
	return cmplx.Abs(s.voltage[phase] - s.voltage[(phase+1)%3])
}

// totalEnergy sums the energy of one kind. A tariff of -1 stands for all.
func (s *site) totalEnergy(tariff, phase, kind int) (sum float64) {
	for t := range s.energy {
		for p := range s.energy[t] {
			if (tariff < 0 || t == tariff) && (phase == allPhases || p == phase) {
				sum += s.energy[t][p][kind]
			}
		}
	}
	return sum
}
