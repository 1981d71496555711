package meter

import (
	"context"
	"fmt"
	"slices"

	"github.com/wattline/wattline/protocol"
)

// A scale that has changed is read again after the values of that poll, and once more in the next
// poll. One that is merely in doubt is read again once.
const (
	rereadsOfChangedScale = 2
	rereadsOfDoubtedScale = 1
)

// refreshScale reads the meter's scale registers, and stores the shifts that they give. It reports
// whether the shifts have changed.
func (r *Reader) refreshScale(ctx context.Context) (changed bool, err error) {
	shifts, err := r.readShifts(ctx)
	if err != nil {
		return false, err
	}

	id := &r.identity
	changed = shifts != id.shifts
	id.shifts = shifts
	if changed {
		id.scaleRereads = rereadsOfChangedScale
	} else {
		id.scaleRereads = max(0, id.scaleRereads-1)
	}
	return changed, nil
}

// doubtScale has the scale read again after the values of the current poll.
func (id *identityRecord) doubtScale() {
	id.scaleRereads = max(id.scaleRereads, rereadsOfDoubtedScale)
}

// readShifts reads the meter's scale registers, unless it is known not to give them. If it does not
// give them, that is no error: the shifts then say which values have no known scale. The model must
// have a Scaling.
func (r *Reader) readShifts(ctx context.Context) (Shifts, error) {
	scaling := r.identity.model.Scaling
	r.identity.scaleFailure = nil

	if failed := r.learned.find(scaling.read()); failed != nil {
		return scaling.shiftsAfter(failed), nil
	}

	data, err := r.readRegisters(ctx, scaling.read(), r.policy(r.retries))
	if err == nil {
		return r.decodeScale(ctx, protocol.Words(data))
	}
	if !costsOnlyValues(err) && !isUnanswered(err) {
		return Shifts{}, err
	}

	r.identity.scaleFailure = err
	return scaling.unknownShifts(), nil
}

// decodeScale returns the shifts that the scale registers give. If those have turned to zero while the
// meter does not give its totals either, it is starting up, and its scale is not known.
func (r *Reader) decodeScale(ctx context.Context, words []uint16) (Shifts, error) {
	scaling := r.identity.model.Scaling
	isZero := slices.Max(words) == 0

	if isZero && r.history.hasScaleAboveZero {
		zeroHold, err := r.chooseZeroHold(ctx, r.plan)
		if err != nil {
			return Shifts{}, err
		}
		if zeroHold == bootTime {
			return scaling.unknownShifts(), nil
		}
	}

	r.history.hasScaleAboveZero = !isZero
	return scaling.Shifts(words), nil
}

// shiftsAfter returns the shifts of a meter that is known not to give its scale registers.
func (s *Scaling) shiftsAfter(failed *failedRead) Shifts {
	if s.isAbsent(failed) {
		return Shifts{}
	}
	return s.unknownShifts()
}

// isAbsent reports whether the failed read of the scale registers shows firmware that lacks them,
// and so needs no shifts. Silence may be only a bad moment on the line, so it shows that only if it
// lasts beyond one poll.
func (s *Scaling) isAbsent(failed *failedRead) bool {
	isCertain := !failed.wasUnanswered || failed.hasFailedRecheck
	return s.Optional && isCertain && !failed.isKnownToExist
}

// unknownShifts returns the shifts of a meter that does not give its scale. If the registers are
// optional, the energies can still be logged, because no model has optional ones that shift those.
func (s *Scaling) unknownShifts() Shifts {
	return Shifts{
		NoPower:  true,
		NoEnergy: !s.Optional,
		Reason:   fmt.Sprintf("the meter does not give its scale at 0x%04X", s.Address),
	}
}

// mayLackScale reports whether a read of the scale registers that ended in err is what firmware
// without them would cause.
func mayLackScale(err error) bool {
	return isDenial(err) || isUnanswered(err)
}

// confirmScaleFailure reads the scale registers again if their read has failed, and learns the
// failure if it repeats. A control read must have succeeded in between.
func (p *poll) confirmScaleFailure(ctx context.Context) error {
	r := p.reader
	if !mayLackScale(r.identity.scaleFailure) {
		return nil
	}

	// It does not matter whether the scale changes here, because no value has been scaled yet.
	if _, err := r.refreshScale(ctx); err != nil {
		return err
	}
	if !mayLackScale(r.identity.scaleFailure) {
		return nil
	}

	scaling := r.identity.model.Scaling
	failed := r.learnFailedRead(scaling.read(), r.identity.scaleFailure, p.now)
	if failed.wasUnanswered {
		failed.recheck.recordFailure(p.now, paceOfPassingFailure) // The next poll decides.
	}
	r.identity.shifts = scaling.shiftsAfter(failed)
	r.identity.scaleFailure = nil
	return nil
}

// checkAbsentScale tests the belief that the meter has no scale registers against its values. A power
// that is a tenth of the voltage times the current shows that it has them after all, and only does not
// give them yet. checkAbsentScale then makes the scale unknown, and returns errMeterChanged.
func (p *poll) checkAbsentScale(ctx context.Context, sample plausibilitySample) error {
	const lowestTenth, highestTenth = 0.09, 0.11

	r := p.reader
	if !p.plan.needsScale {
		return nil
	}
	scaling := r.identity.model.Scaling
	failed := r.learned.find(scaling.read())
	if failed == nil || !scaling.isAbsent(failed) {
		return nil
	}

	// If the user's groups have no instant values, those are read once.
	if !sample.hasVoltage && !failed.isCheckedByValues {
		var err error
		sample, err = r.readSample(ctx)
		if err != nil {
			return err
		}
		failed.isCheckedByValues = true
	}

	ratio := sample.powerRatio()
	isLoaded := sample.currents[indexL1] >= minLoadCurrent
	if !isLoaded || ratio < lowestTenth || ratio > highestTenth {
		return nil
	}

	failed.isKnownToExist = true
	failed.recordFailure(p.now)
	return p.confirmScale(ctx)
}

// scaleClass says which of a meter's [Shifts] applies to a value.
type scaleClass uint8

const (
	fixedScale  scaleClass = iota // No shift applies.
	powerScale                    // Shifts.Power applies.
	energyScale                   // Shifts.Energy applies.
)

// scaleClassOfUnit returns the class of the values in the given unit, on a model that has a scale.
func scaleClassOfUnit(unit string) scaleClass {
	switch unit {
	case "W", "var", "VA":
		return powerScale
	case "kWh", "kvarh", "kVAh":
		return energyScale
	default:
		return fixedScale
	}
}

// forClass returns what to add to the exponents of the given class, and whether that is known.
func (s *Shifts) forClass(class scaleClass) (shift int, isKnown bool) {
	switch class {
	case powerScale:
		return s.Power, !s.NoPower
	case energyScale:
		return s.Energy, !s.NoEnergy
	default:
		return 0, true
	}
}
