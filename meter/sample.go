package meter

import "slices"

// phaseCount is the number of phases of a supply.
const phaseCount = 3

// indexL1 is the index of phase L1 in each array of a plausibilitySample.
const indexL1 = 0

// plausibilitySample holds those values of one poll by which the reader judges the poll. A meter
// that has been swapped, rescaled or misnamed shows it in nothing but its values.
//
// A value that the poll has not read is 0. The arrays are in the order L1, L2, L3.
type plausibilitySample struct {
	supply
	currents       [phaseCount]float64 // In A.
	apparentPowers [phaseCount]float64 // In VA.
	activePowers   [phaseCount]float64 // In W.

	// hasVoltage is set if the poll has read the voltage of L1, even as 0.
	hasVoltage bool
}

// supply holds the values that the grid keeps changing, whatever the load.
type supply struct {
	frequency float64 // In Hz.

	// voltages holds those of L1, L2 and L3, and then those of L1-L2, L2-L3 and L3-L1, in V.
	voltages [2 * phaseCount]float64
}

// highestVoltage returns the highest of the phase voltages and the line voltages.
func (s *supply) highestVoltage() float64 {
	return slices.Max(s.voltages[:])
}

// samplePlace says where a field goes in a plausibilitySample. The zero value means nowhere.
type samplePlace struct {
	quantity sampledQuantity
	index    uint8 // The index into the array of the quantity.
}

// isSupply reports whether the place is that of a voltage or of the frequency.
func (p samplePlace) isSupply() bool {
	return p.quantity == sampledVoltage || p.quantity == sampledFrequency
}

// sampledQuantity names one of the quantities of a plausibilitySample.
type sampledQuantity uint8

const (
	notSampled sampledQuantity = iota
	sampledFrequency
	sampledVoltage
	sampledCurrent
	sampledApparentPower
	sampledActivePower
)

// samplePlaces holds the place of each field that is sampled.
var samplePlaces = map[string]samplePlace{
	"frequency":         {quantity: sampledFrequency},
	"voltage_l1":        {quantity: sampledVoltage, index: 0},
	"voltage_l2":        {quantity: sampledVoltage, index: 1},
	"voltage_l3":        {quantity: sampledVoltage, index: 2},
	"voltage_l1_l2":     {quantity: sampledVoltage, index: 3},
	"voltage_l2_l3":     {quantity: sampledVoltage, index: 4},
	"voltage_l3_l1":     {quantity: sampledVoltage, index: 5},
	"current_l1":        {quantity: sampledCurrent, index: 0},
	"current_l2":        {quantity: sampledCurrent, index: 1},
	"current_l3":        {quantity: sampledCurrent, index: 2},
	"apparent_power_l1": {quantity: sampledApparentPower, index: 0},
	"apparent_power_l2": {quantity: sampledApparentPower, index: 1},
	"apparent_power_l3": {quantity: sampledApparentPower, index: 2},
	"active_power_l1":   {quantity: sampledActivePower, index: 0},
	"active_power_l2":   {quantity: sampledActivePower, index: 1},
	"active_power_l3":   {quantity: sampledActivePower, index: 2},
}

// set stores a number at the given place. It does nothing for a field that is not sampled.
func (s *plausibilitySample) set(place samplePlace, number float64) {
	switch place.quantity {
	case sampledFrequency:
		s.frequency = number
	case sampledVoltage:
		s.voltages[place.index] = number
		if place.index == indexL1 {
			s.hasVoltage = true
		}
	case sampledCurrent:
		s.currents[place.index] = number
	case sampledApparentPower:
		s.apparentPowers[place.index] = number
	case sampledActivePower:
		s.activePowers[place.index] = number
	}
}

// noPowerRatio is the power ratio of a sample that lacks the power, the voltage or the current of L1.
const noPowerRatio = 0

// powerRatio returns the apparent power of L1 divided by its voltage times its current. The ratio
// is near 1 while the scale of the powers is right. It is noPowerRatio if any of the three values
// is 0 or was not read.
func (s *plausibilitySample) powerRatio() float64 {
	voltAmperes := s.voltages[indexL1] * s.currents[indexL1]
	if voltAmperes == 0 {
		return noPowerRatio
	}
	return s.apparentPowers[indexL1] / voltAmperes
}

// jumpedFrom reports whether a voltage or the frequency is several times what it was, or a fraction
// of that. The voltage of an input without a supply may change as it likes.
func (s *supply) jumpedFrom(previous *supply) bool {
	for i, voltage := range s.voltages {
		higher := max(voltage, previous.voltages[i])
		lower := min(voltage, previous.voltages[i])
		if higher >= liveVoltage && higher > suspectFactor*lower {
			return true
		}
	}
	return farApart(s.frequency, previous.frequency)
}

// suspectFactor is the factor between two values from which they count as far apart. A wrong scale
// is a factor of 10 or more, which is well above it.
const suspectFactor = 3

// farApart reports whether one value is several times the other. It reports false unless both are
// positive, because 0 stands for a value that was not read.
func farApart(a, b float64) bool {
	if a <= 0 || b <= 0 {
		return false
	}
	return max(a/b, b/a) > suspectFactor
}
