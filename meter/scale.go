package meter

import (
	"context"
	"fmt"

	"github.com/wattline/wattline/protocol"
)

// scaleSupport says whether a meter has the scale registers of its model. See [Scaling].
type scaleSupport uint8

const (
	scaleUnknown scaleSupport = iota // The meter has neither given nor denied them.
	scalePresent                     // The meter has given them.
	scaleAbsent                      // The meter's firmware lacks them, so they are not read again.
)

// refreshScale reads the meter's scale registers, and stores the shifts that they give. It reports
// whether the shifts have changed.
func (r *Reader) refreshScale(ctx context.Context) (changed bool, err error) {
	shifts, err := r.readShifts(ctx)
	if err != nil {
		return false, err
	}

	changed = shifts != r.identity.shifts
	r.identity.shifts = shifts
	return changed, nil
}

// readShifts reads the meter's scale registers, and learns whether the meter has them. A refusal is
// no error: the shifts then say which values have no known scale. The model must have a Scaling.
func (r *Reader) readShifts(ctx context.Context) (Shifts, error) {
	if r.learned.scale == scaleAbsent {
		return Shifts{}, nil
	}

	scaling := r.identity.model.Scaling
	data, err := r.readRegisters(ctx, scaling.Function, scaling.registers())
	if err == nil {
		r.learned.scale = scalePresent
		return scaling.Shifts(protocol.Words(data)), nil
	}

	code := Refusal(err)
	if code == noRefusal {
		return Shifts{}, err
	}

	// Firmware that lacks optional scale registers needs no shifts. A meter that has given them
	// before does not lack them.
	mayLackRegisters := scaling.Optional && r.learned.scale != scalePresent
	deniesRegisters := code == protocol.IllegalAddress || code == protocol.IllegalFunction
	if mayLackRegisters && deniesRegisters {
		r.learned.scale = scaleAbsent
		return Shifts{}, nil
	}

	// The scale is not known. If the registers are optional, the energies can still be logged, because
	// no model has optional scale registers that shift its energies.
	return Shifts{
		NoPower:  true,
		NoEnergy: !scaling.Optional,
		Reason:   fmt.Sprintf("the meter refuses its scale at 0x%04X with %v", scaling.Address, code),
	}, nil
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
