package allocate

import "github.com/shopspring/decimal"

// accountCurve is an account's usage of one field in each quarter hour.
type accountCurve struct {
	meters []meterCurve
}

// meterCurve is one term of an account, with the usage of its meter in each quarter hour.
type meterCurve struct {
	term Term
	// fraction is the term's percentage divided by 100. It is negative for a submeter.
	fraction float64
	bins     []bin
}

// curveOn returns the usage on a grid of quarter hours, which all its profiles must have been made with.
func (u *Usage) curveOn(quarters *Grid) *accountCurve {
	var curve accountCurve
	for i, profile := range u.Profiles {
		term := u.Terms[i]
		curve.meters = append(curve.meters, meterCurve{
			term:     term,
			fraction: term.Percent.InexactFloat64() / 100,
			bins:     profile.binsOn(quarters),
		})
	}
	return &curve
}

// counts returns the account's usage in the quarter hour with the given index, in thousandths of the
// field's unit. It is a float, which is fast to compare but not exact.
func (c *accountCurve) counts(quarter int) float64 {
	sum := 0.0
	for _, meter := range c.meters {
		sum += meter.fraction * float64(meter.bins[quarter].used)
	}
	return sum
}

// quantity returns the account's exact usage in the quarter hour with the given index, in the field's
// unit, such as kWh.
func (c *accountCurve) quantity(quarter int) decimal.Decimal {
	var sum decimal.Decimal
	for _, meter := range c.meters {
		sum = sum.Add(meter.term.partOf(meter.bins[quarter].used.Decimal()))
	}
	return sum
}

// hasFlag reports whether the usage of any meter in a quarter has a flag.
func (c *accountCurve) hasFlag(quarter int, flag stretchFlags) bool {
	for _, meter := range c.meters {
		if meter.bins[quarter].flags.has(flag) {
			return true
		}
	}
	return false
}

// largestSpreadRise returns the most usage, in counts, of any unbroken run of the given quarters in
// which the time of the usage is a guess. All of that usage could have fallen in one quarter.
func (c *accountCurve) largestSpreadRise(quarters []int) float64 {
	largest := 0.0
	currentRun := 0.0
	for _, quarter := range quarters {
		spread := c.spreadCounts(quarter)
		if spread > 0 {
			currentRun += spread
			largest = max(largest, currentRun)
		} else {
			currentRun = 0
		}
	}
	return largest
}

// spreadCounts returns an upper bound on the usage in a quarter, in counts, if the time of some of
// that usage is a guess. Otherwise it returns 0.
func (c *accountCurve) spreadCounts(quarter int) float64 {
	if !c.hasFlag(quarter, flagSpread) {
		return 0
	}

	// A submeter has a negative fraction and can only lower the usage, so the bound leaves it out.
	sum := 0.0
	for _, meter := range c.meters {
		sum += max(0, meter.fraction) * float64(meter.bins[quarter].used)
	}
	return sum
}

// isMeasured reports whether the usage in a quarter can be taken for a real load. It cannot if the rate
// of any meter is a guess. Nor can it if a submeter missed readings, or was read much more rarely than
// the other meters, because the submeter's peaks would then remain in the account's load.
func (c *accountCurve) isMeasured(quarter int) bool {
	// A step is the time between two readings between which a counter rose. A submeter's steps may
	// be this many times as long as those of the other meters.
	const maxStepRatio = 2
	// The other meters' steps count as at least this long, so that jitter in fast polls does not matter.
	const shortStepSeconds = 60

	hasReadings := false
	longestAddedStep := shortStepSeconds
	longestSubmeterStep := 0
	for _, meter := range c.meters {
		b := &meter.bins[quarter]
		if b.flags.has(flagNoPeak) {
			return false
		}

		isSubmeter := meter.fraction < 0
		if isSubmeter {
			missedReadings := int64(b.coveredMillis) < Quarter.Milliseconds()
			if missedReadings {
				return false
			}
			longestSubmeterStep = max(longestSubmeterStep, int(b.longestStepSeconds))
			continue
		}

		longestAddedStep = max(longestAddedStep, int(b.longestStepSeconds))
		if b.coveredMillis > 0 {
			hasReadings = true
		}
	}
	return hasReadings && longestSubmeterStep <= maxStepRatio*longestAddedStep
}
