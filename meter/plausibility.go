package meter

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"
)

// A meter that is swapped, rescaled or misnamed gives no sign of it but its values. These are watched.
var sampleFields = [...]string{
	"frequency", "voltage_l1", "voltage_l2", "voltage_l3", "voltage_l1_l2", "voltage_l2_l3", "voltage_l3_l1",
	"current_l1", "current_l2", "current_l3", "apparent_power_l1", "apparent_power_l2", "apparent_power_l3",
	"active_power_l1", "active_power_l2", "active_power_l3", "active_energy_import",
}

// The places in sampleFields. Those with phases are of L1.
const (
	atFrequency = 0
	atVoltage   = 1
	atCurrent   = 7
	atApparent  = 10
	atActive    = 13
	atEnergy    = 16
)

// plausibilitySample holds a poll's values of sampleFields, with 0 for those it lacks.
type plausibilitySample [len(sampleFields)]float64

func (w *plausibilitySample) voltages() []float64 { return w[atVoltage:atCurrent] }

// powerRatio is S / (V x I), which is near 1 while the power scale is right, or 0.
func (w *plausibilitySample) powerRatio() float64 {
	if w[atVoltage]*w[atCurrent] == 0 {
		return 0
	}
	return w[atApparent] / (w[atVoltage] * w[atCurrent])
}

// jumpedFrom reports whether the identity should be checked at once.
func (w *plausibilitySample) jumpedFrom(last *plausibilitySample) bool {
	const (
		suspectFactor = 3    // a wrong scale is a factor of 10 or more
		suspectEnergy = 1000 // kWh between two reads
	)
	apart := func(a, b float64) bool { return a > 0 && b > 0 && max(a/b, b/a) > suspectFactor }
	rise := w[atEnergy] - last[atEnergy]
	return apart(w[atFrequency], last[atFrequency]) || apart(w[atVoltage], last[atVoltage]) || apart(w.powerRatio(), last.powerRatio()) ||
		w[atEnergy] != 0 && last[atEnergy] != 0 && (rise < 0 || rise > suspectEnergy)
}

// The bounds of any supply, in V, Hz and A.
const (
	liveVoltage, highestVoltage       = 30, 800e3 // no model can be set above 500 kV
	lowestFrequency, highestFrequency = 10, 450   // railways have 16.7 Hz, and aircraft 400
	loadCurrent                       = 0.2       // below it, the last digit of a power is too coarse
	// powerFactorOff lies between the 3 of a balanced wiring and the 10 of a wrong scale.
	powerFactorOff = 5
)

// impossibleVoltage describes voltages that no supply has, or that are those of the mains with their words swapped.
func (w *plausibilitySample) impossibleVoltage() string {
	highest := slices.Max(w.voltages())
	swapped := !slices.ContainsFunc(w.voltages(), func(volts float64) bool {
		return float64(bits.RotateLeft32(uint32(math.Round(volts*1000)), 16)) > 700e3 // mV
	})
	if highest > highestVoltage || highest > 1000 && swapped {
		return fmt.Sprintf("%.0f V", highest)
	}
	return ""
}

// impossibleScale describes a frequency that no live supply has, or a power that is far from V x I on every loaded phase.
func (w *plausibilitySample) impossibleScale() string {
	if f := w[atFrequency]; slices.Max(w.voltages()) > liveVoltage && f > 0 && (f < lowestFrequency || f > highestFrequency) {
		return fmt.Sprintf("%v Hz", f)
	}
	found := ""
	for phase := range 3 {
		volts, amps, apparent := w[atVoltage+phase], w[atCurrent+phase], w[atApparent+phase]
		power := max(apparent, math.Abs(w[atActive+phase]))
		switch {
		case volts < liveVoltage || amps < loadCurrent || power == 0:
		case power > powerFactorOff*volts*amps, apparent > 0 && power*powerFactorOff < volts*amps:
			found = fmt.Sprintf("a power of %.0f at %.0f V and %.3g A", power, volts, amps)
		default:
			return ""
		}
	}
	return found
}

// checkPlausibility refuses a reading that no supply can give, from a meter whose identity does not settle its scales.
func (p *poll) checkPlausibility(ctx context.Context, seen plausibilitySample) (err error) {
	model, byName := p.known.model, p.known.standing == trusted
	if p.known.shifts.Sibling {
		return fmt.Errorf("%w: %s", ErrImplausible, p.known.shifts.Reason)
	}
	if !byName && !model.WordOrder || p.plan.hasCustomSampleField {
		return nil
	}
	if !p.sawSupply && p.known.justAsked() {
		if seen, err = p.readSample(ctx); err != nil {
			return err
		}
	}
	found := seen.impossibleVoltage()
	if found == "" && byName {
		found = seen.impossibleScale()
	}
	if found == "" {
		return nil
	}
	return fmt.Errorf("%w: read as a %s it gives %s, so nothing is logged. Either it is a sibling model with other scales, so check its label, "+
		"or its word order is not set to high word first", ErrImplausible, model.Name, found)
}

// readSample reads the instant values for a poll that has none.
func (p *poll) readSample(ctx context.Context) (seen plausibilitySample, err error) {
	d := p.planKey
	d.model, d.groups, d.custom = p.known.model, [Custom]bool{Instant: true}, ""
	sample := poll{Reader: &Reader{client: p.client, vendor: p.vendor, known: p.known}}
	if sample.plan, err = sharedPlan(d, nil); err != nil {
		return seen, nil //nolint:nilerr // the user's limit on reads allows no sample
	}
	if sample.raw = make([]rawValue, len(sample.plan.slots)); sample.plan.scaled {
		_, err = sample.readScale(ctx)
	}
	for _, r := range sample.plan.reads {
		if err == nil || Refusal(err) != 0 {
			err = sample.fetch(ctx, r.first, r.end)
		}
	}
	if err != nil && Refusal(err) == 0 {
		return seen, err
	}
	return sample.decode(), nil
}
