package billing_test

import (
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/test/seeded"
)

// The tests in this file state laws that hold for any samples, and try them on random ones.

const dayAndNight = `
[[tariff]]
name = "t"
price = 0.2
demand_price = 1
band = [{name = "day", from = "07:10", to = "19:00", price = 0.4}]

[[account]]
name = "a"
tariff = "t"
shares = {m = 33.3}
`

// threeDays is the range that [drawSoundCounter] covers.
var threeDays = between("2024-03-01", "2024-03-04")

// drawOneOf draws one of the choices. The label names it in the report of a failure.
func drawOneOf[T any](t *rapid.T, label string, choices ...T) T {
	return rapid.SampledFrom(choices).Draw(t, label)
}

// drawInt draws a number from low to high, inclusive.
func drawInt(t *rapid.T, label string, low, high int) int {
	return rapid.IntRange(low, high).Draw(t, label)
}

// drawDuration draws one of the choices, each of which is a number of the unit.
func drawDuration(t *rapid.T, label string, unit time.Duration, choices ...int) time.Duration {
	return time.Duration(drawOneOf(t, label, choices...)) * unit
}

// drawSoundCounter returns the samples of a sound counter, with uneven steps and gaps. They start
// before [threeDays], and the last three of them are not before its end.
func drawSoundCounter(t *rapid.T) []billing.Sample {
	now := at("2024-02-29 20:00")
	hundredths := drawInt(t, "start", 100_00, 900_000_00)

	var samples []billing.Sample
	for samplesAfterEnd := 0; samplesAfterEnd < 3; {
		samples = append(samples, billing.Sample{Time: now, Value: float64(hundredths) / 100})
		if !now.Before(threeDays.To) {
			samplesAfterEnd++
		}

		step := drawDuration(t, "seconds", time.Second, 61, 1800, 3600, 3600, 7000, 90_000)
		hundredthsPerHour := drawInt(t, "load", 0, 5000)
		now = now.Add(step)
		hundredths += int(step.Hours() * float64(hundredthsPerHour))
	}
	return samples
}

// withGlitches returns a copy of the samples with some zeros and spikes beside the true readings.
func withGlitches(t *rapid.T, clean []billing.Sample) []billing.Sample {
	samples := slices.Clone(clean)
	for range drawInt(t, "glitches", 1, 8) {
		beside := drawOneOf(t, "beside", clean...)
		offset := drawDuration(t, "offset", time.Second, -20, -1, 0, 1, 20)
		value := drawOneOf(t, "value", 0, 0, 21474836.47, 42949672.95, 1.8e17)
		samples = append(samples, billing.Sample{Time: beside.Time.Add(offset), Value: value})
	}
	return samples
}

func TestPeriodsAddUp(t *testing.T) {
	seeded.Property(t, func(t *rapid.T) {
		history := oneMeter(withGlitches(t, drawSoundCounter(t)))
		unit := drawOneOf(t, "by", billing.Hour, billing.Day)

		whole := billFirst(t, dayAndNight, dividedBy(unit, threeDays), history)

		var periodsEnergy decimal.Decimal
		for _, period := range whole.Periods {
			periodsEnergy = periodsEnergy.Add(*period.Energy)
		}
		require.Equal(t, figure(whole.Energy), periodsEnergy.String())

		var linesEnergy, amounts decimal.Decimal
		for _, line := range whole.Lines {
			amounts = amounts.Add(line.Amount)
			if line.Kind == billing.EnergyLine {
				linesEnergy = linesEnergy.Add(line.Quantity)
			}
		}
		require.Equal(t, figure(whole.Energy), linesEnergy.String())
		require.Equal(t, figure(whole.Total), amounts.String())

		// Two bills that meet at any minute have the same energy as one.
		minutes := drawInt(t, "cut", 1, 3*24*60-1)
		cut := threeDays.From.Add(time.Duration(minutes) * time.Minute)
		first := billFirst(t, dayAndNight, billing.Range{From: threeDays.From, To: cut}, history)
		second := billFirst(t, dayAndNight, billing.Range{From: cut, To: threeDays.To}, history)
		require.Equal(t, figure(whole.Energy), first.Energy.Add(*second.Energy).String())
	})
}

func TestOrderAndRepeatsDoNotMatter(t *testing.T) {
	span := dividedBy(billing.Day, threeDays)
	seeded.Property(t, func(t *rapid.T) {
		samples := withGlitches(t, drawSoundCounter(t))
		withRepeats := slices.Concat(samples, samples[:len(samples)/2])
		shuffled := rapid.Permutation(withRepeats).Draw(t, "shuffled")

		want := billAll(t, dayAndNight, span, oneMeter(samples))
		got := billAll(t, dayAndNight, span, oneMeter(shuffled))

		require.Equal(t, want.Statements, got.Statements)
	})
}

func TestZerosAndSpikesDoNotChangeTheBill(t *testing.T) {
	span := dividedBy(billing.Day, threeDays)
	seeded.Property(t, func(t *rapid.T) {
		clean := drawSoundCounter(t)

		want := billFirst(t, dayAndNight, span, oneMeter(clean))
		got := billFirst(t, dayAndNight, span, oneMeter(withGlitches(t, clean)))

		require.Equal(t, linesOf(want), linesOf(got), notesOf(got))
		require.NotContains(t, notesOf(got), "reset")
	})
}

// drawAnySamples returns samples that need not behave like a counter at all.
func drawAnySamples(t *rapid.T) []billing.Sample {
	// Each of these events has one chance in 21. Otherwise the value rises or stays.
	const (
		jump = iota
		drop
		changeOfModel
	)

	var samples []billing.Sample
	sample := billing.Sample{Time: at("2024-02-29 18:00"), Value: 999_900}
	for range drawInt(t, "samples", 2, 120) {
		step := drawDuration(t, "seconds", time.Second, 0, 1, 60, 900, 900, 3600, 40_000)
		sample.Time = sample.Time.Add(step)

		event := drawInt(t, "event", 0, 20)
		switch event {
		case jump:
			sample.Value = drawOneOf(t, "to", 0, 12, 70_000, 999_999.5, 21474836.47)
		case drop:
			hundredths := drawInt(t, "drop", 1, 5000)
			sample.Value = max(0, sample.Value-float64(hundredths)/100)
		case changeOfModel:
			sample.Model = drawOneOf(t, "model", "", "CONTOD4PD", "DMED330")
		default:
			sample.Value += drawOneOf(t, "rise", 0, 0, 0.01, 1, 2, 300)
		}
		samples = append(samples, sample)
	}
	return samples
}

func TestNothingVanishes(t *testing.T) {
	const withDeclarations = `
		[[meter]]
		name = "m"
		swap = [{at = "2024-03-01 12:00", old = 999950, new = 10}]
		reading = [{at = "2024-03-02 09:00", value = 500}]`
	span := dividedBy(billing.Day, between("2024-03-01", "2024-03-03"))
	watts := slices.Repeat([]float64{2000, 0, 2100}, 40)

	seeded.Property(t, func(t *rapid.T) {
		config := drawOneOf(t, "config", "", `max_power = "15 kW"`, withDeclarations)
		history := oneMeter(drawAnySamples(t))
		hasPower := rapid.Bool().Draw(t, "power")
		if hasPower {
			history[series("m", billing.PowerField)] = every(time.Hour, at("2024-02-29"), watts...)
		}

		statement := billFirst(t, config, span, history)

		requireNothingVanishes(t, statement)
		if !statement.NoData {
			require.False(t, statement.Energy.IsNegative())
		}
	})
}

// faultKind is something that goes wrong with a meter or its log for some time.
type faultKind string

const (
	noFault     faultKind = "none"
	stallFault  faultKind = "stall"  // The counter stands still, and catches up afterwards.
	deadFault   faultKind = "dead"   // The counter stands still, and that energy is lost.
	gapFault    faultKind = "gap"    // Nothing is logged.
	zeroFault   faultKind = "zero"   // The counter reads 0.
	lowerFault  faultKind = "lower"  // The counter reads far too low.
	higherFault faultKind = "higher" // The counter reads too high.
)

// faultyMeter is a meter with a steady load, and with one fault between from and to.
type faultyMeter struct {
	kW       float64
	fault    faultKind
	from, to time.Time
}

// history returns the meter's counter and power for each quarter hour around the start of March.
func (m faultyMeter) history() billing.Memory {
	var readings, powers []billing.Sample
	logged := between("2024-02-26", "2024-03-18")
	for now := logged.From; now.Before(logged.To); now = now.Add(15 * time.Minute) {
		if m.fault == gapFault && m.isFaultyAt(now) {
			continue
		}
		// The power varies a little, as a real measurement does.
		watts := 1000*m.kW + float64(now.Minute())/100
		readings = append(readings, billing.Sample{Time: now, Value: m.readingAt(now)})
		powers = append(powers, billing.Sample{Time: now, Value: watts})
	}
	return billing.Memory{
		series("m", importField):        readings,
		series("m", billing.PowerField): powers,
	}
}

func (m faultyMeter) isFaultyAt(now time.Time) bool {
	return now.After(m.from) && now.Before(m.to)
}

// readingAt returns what the counter shows at a time.
func (m faultyMeter) readingAt(now time.Time) float64 {
	trueReading := 90_000 + m.kW*now.Sub(march.From).Hours()
	faultyTimeSoFar := min(max(0, now.Sub(m.from)), m.to.Sub(m.from))
	stoppedReading := trueReading - m.kW*faultyTimeSoFar.Hours()

	if m.fault == deadFault {
		return stoppedReading
	}
	if !m.isFaultyAt(now) {
		return trueReading
	}

	switch m.fault {
	case stallFault:
		return stoppedReading
	case zeroFault:
		return 0
	case lowerFault:
		return trueReading - 50_000
	case higherFault:
		return trueReading + 5000
	default:
		return trueReading
	}
}

// A steady load leaves no excuse. Whatever one fault does to it, the bill is right or it is marked.
func TestNothingIsSilent(t *testing.T) {
	const hours = 14 * 24
	span := between("2024-03-01", "2024-03-15")

	seeded.Property(t, func(t *rapid.T) {
		kW := drawInt(t, "kW", 1, 80)
		startHour := drawInt(t, "hour", -24, hours)
		length := drawDuration(t, "hours", time.Hour, 1, 4, 30, 100, 2000)
		fault := drawOneOf(t, "fault", noFault, stallFault, deadFault, gapFault, zeroFault, lowerFault, higherFault)
		from := span.From.Add(time.Duration(startHour) * time.Hour)
		meter := faultyMeter{kW: float64(kW), fault: fault, from: from, to: from.Add(length)}

		statement := billFirst(t, "", span, meter.history())

		if fault == noFault {
			require.False(t, isMarked(statement), notesOf(statement))
		}
		if !isMarked(statement) {
			require.InEpsilon(t, meter.kW*hours, statement.Energy.InexactFloat64(), 0.01, notesOf(statement))
		}
	})
}
