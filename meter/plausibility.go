package meter

import (
	"context"
	"fmt"
	"math"
	"math/bits"
)

// These are the bounds of any power supply.
const (
	// liveVoltage, in V, divides an input that has a supply from one that has none.
	liveVoltage = 30

	// maxVoltage is in V. No model can be set to more than 500 kV.
	maxVoltage = 800e3

	// maxLowVoltage, in V, is where low voltage ends, and maxMainsVoltage is just above the highest
	// mains voltage in common use.
	maxLowVoltage   = 1000
	maxMainsVoltage = 700

	// minFrequency and maxFrequency are in Hz. Railways use 16.7 Hz, and aircraft 400 Hz.
	minFrequency = 10
	maxFrequency = 450

	// minLoadCurrent is in A. Below it, the last digit of a power is too coarse to judge the power.
	minLoadCurrent = 0.2

	// maxPowerDeviation is the largest factor between a phase's power and its voltage times its
	// current. A balanced wiring can give a factor of 3, and a wrong scale gives one of 10 or more.
	maxPowerDeviation = 5
)

// checkPlausibility returns [ErrImplausible] if the meter's scale registers show that it is another
// model, or if no supply can give the sample of this poll.
//
// It judges the sample only of meters whose identity does not settle how their registers are
// decoded: those that are trusted to be the configured model, and those whose word order is a
// setting.
func (p *poll) checkPlausibility(ctx context.Context, sample plausibilitySample) error {
	identity := &p.reader.identity
	if identity.shifts.Sibling {
		return fmt.Errorf("%w: %s", ErrImplausible, identity.shifts.Reason)
	}

	isTrusted := identity.state.status == statusTrusted
	needsCheck := isTrusted || identity.model.WordOrder
	if !needsCheck {
		return nil
	}

	// A row of the user's own may have any unit, so a sample that holds one cannot be judged.
	if p.plan.hasCustomSample {
		return nil
	}

	// If the user's groups have no instant values, those are read each time the meter is identified.
	if !sample.hasVoltage && identity.wasJustAsked() {
		var err error
		sample, err = p.reader.readSample(ctx)
		if err != nil {
			return err
		}
	}

	// A wrong word order shows in the voltages. A wrong scale is looked for only if the meter has
	// not named its model.
	finding := sample.impossibleVoltage()
	if finding == "" && isTrusted {
		finding = sample.impossibleScale()
	}
	if finding == "" {
		return nil
	}
	return fmt.Errorf("%w: read as a %s it gives %s, so nothing is logged. "+
		"Either it is a sibling model with other scales, so check its label, "+
		"or its word order is not set to high word first", ErrImplausible, identity.model.Name, finding)
}

// readSample reads the model's instant values only to get a plausibility sample. The sample lacks
// whatever the meter refuses.
func (r *Reader) readSample(ctx context.Context) (plausibilitySample, error) {
	// The plan keeps to the user's limits, but reads only the group Instant and no custom rows.
	key := r.planKeyFor(r.identity.model)
	key.groups = [Custom]bool{Instant: true}
	key.customRows = ""
	instantPlan, err := sharedPlan(key, nil)
	if err != nil {
		return plausibilitySample{}, nil //nolint:nilerr // The user's limit on reads allows no sample.
	}

	// A throwaway reader keeps these reads from changing the warnings, the scale and the history of r.
	// It shares the learned limits, to which it adds nothing.
	sampler := Reader{
		bus:       r.bus,
		retries:   r.retries,
		vendor:    r.vendor,
		identity:  r.identity,
		learned:   r.learned,
		quietTime: r.quietTime,
	}
	if instantPlan.needsScale {
		if _, err := sampler.refreshScale(ctx); err != nil {
			return plausibilitySample{}, err
		}
	}

	p := poll{reader: &sampler, plan: instantPlan, raw: make([]rawValue, len(instantPlan.slots))}
	for _, block := range instantPlan.blocks {
		err := p.fetch(ctx, block.slots, r.retries)
		if err != nil && !costsOnlyValues(err) {
			return plausibilitySample{}, err
		}
	}

	_, sample := p.decode(nil) // The user has not asked for these values, so they are dropped.
	return sample, nil
}

// impossibleVoltage describes the highest voltage if no supply has it, or if the voltages are those
// of the mains with their words swapped. Otherwise it returns "".
func (s *plausibilitySample) impossibleVoltage() string {
	highest := s.highestVoltage()
	looksSwapped := highest > maxLowVoltage && s.isMainsWhenSwapped()
	if highest > maxVoltage || looksSwapped {
		return fmt.Sprintf("%.0f V", highest)
	}
	return ""
}

// isMainsWhenSwapped reports whether no voltage would exceed that of the mains if its two words were
// swapped. It takes each voltage for a 32-bit count of mV, as a NEMO gives it. The word order is a
// setting on those meters.
func (s *supply) isMainsWhenSwapped() bool {
	const millivoltsPerVolt = 1000

	for _, volts := range s.voltages {
		millivolts := uint32(math.Round(volts * millivoltsPerVolt))
		swapped := bits.RotateLeft32(millivolts, bitsPerRegister)
		if swapped > maxMainsVoltage*millivoltsPerVolt {
			return false
		}
	}
	return true
}

// impossibleScale describes a frequency that no live supply has, or else an impossible power. If
// there is neither, it returns "".
func (s *plausibilitySample) impossibleScale() string {
	// The frequency is 0 if the poll has not read it.
	hasLiveFrequency := s.highestVoltage() > liveVoltage && s.frequency > 0
	isOutOfRange := s.frequency < minFrequency || s.frequency > maxFrequency
	if hasLiveFrequency && isOutOfRange {
		return fmt.Sprintf("%v Hz", s.frequency)
	}
	return s.impossiblePower()
}

// impossiblePower describes the power of the last loaded phase, if on every loaded phase the power
// is far from the voltage times the current. Otherwise it returns "".
func (s *plausibilitySample) impossiblePower() string {
	finding := ""
	for phase := range phaseCount {
		volts := s.voltages[phase]
		amperes := s.currents[phase]
		apparentPower := s.apparentPowers[phase]

		// The sample may lack either power, which is then 0, so the larger one is judged.
		power := max(apparentPower, math.Abs(s.activePowers[phase]))

		isLoaded := volts >= liveVoltage && amperes >= minLoadCurrent && power != 0
		if !isLoaded {
			continue
		}

		// At a low power factor, active power is far below the voltage times the current. So a power
		// can be too low only if the sample has the apparent power.
		isTooHigh := power > maxPowerDeviation*volts*amperes
		isTooLow := apparentPower > 0 && power*maxPowerDeviation < volts*amperes
		if !isTooHigh && !isTooLow {
			return ""
		}
		finding = fmt.Sprintf("a power of %.0f at %.0f V and %.3g A", power, volts, amperes)
	}
	return finding
}
