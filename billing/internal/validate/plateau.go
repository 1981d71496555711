package validate

import "time"

// count is a reading, or a rise of one, in thousandths of the counter's unit.
type Count int64

const (
	countExponent       = -3
	OneUnit       Count = 1000
	// largestReading keeps every sum within a count.
	largestReading = 1e12
)

// wraps holds the readings at which a model's counters start again from zero.
var wraps = map[string]Count{
	"CONTOD4PD": 1e6 * OneUnit,
	"DMG210":    20e6 * OneUnit, "DMG300": 20e6 * OneUnit, "DMG700": 20e6 * OneUnit, "DMG800": 20e6 * OneUnit,
}

// resolution is the coarsest step of a model's counters. One such step is possible in no time at all.
func resolution(model string) Count {
	if model == "NEMO96HD" { // at its largest transformer ratios
		return 100 * OneUnit
	}
	return OneUnit / 10
}

// plateau is a run of equal samples. However long a meter repeats a false reading, it is judged once.
type plateau struct {
	value       Count
	first, last int64 // Unix nanoseconds
	samples     int
	model       string
}

// riseTo returns what the counter has counted if it reads next after p, which is negative for a drop.
func (p *plateau) riseTo(next *plateau) Count {
	rise := next.value - p.value
	if rise < 0 {
		if wrap := wraps[p.model]; p.value < wrap && p.value > wrap/10*9 && next.value < wrap/10 {
			return rise + wrap
		}
	}
	return rise
}

// rateTo is riseTo in units an hour.
func (p *plateau) rateTo(next *plateau) float64 {
	return float64(p.riseTo(next)) / float64(OneUnit) * float64(time.Hour) / float64(max(1, next.first-p.last))
}

// dipsTo reports whether next is only a little lower than p.
func (p *plateau) dipsTo(next *plateau) bool {
	drop := p.value - next.value
	return drop > 0 && drop <= max(OneUnit, min(p.value/100, 100*OneUnit)) && drop < p.value/2 && p.sameMeter(next)
}

func (p *plateau) sameMeter(other *plateau) bool {
	return p.model == other.model || p.model == "" || other.model == ""
}

// limits say what a counter can do.
type Limits struct {
	PerHour float64 // units
	MaxGap  time.Duration
	// pulsed is set if the size of a step is not known, so that it may have been gathering for up to an hour.
	Pulsed bool
}

// follows reports whether a sound counter can read b after a.
func (l Limits) follows(a, b *plateau) bool {
	rise, since := a.riseTo(b), a.last
	if l.Pulsed {
		since = max(a.first, a.last-int64(time.Hour))
	}
	possible := l.PerHour * float64(OneUnit) * float64(b.first-since) / float64(time.Hour)
	return rise >= 0 && a.sameMeter(b) && (float64(rise) <= possible || float64(rise-resolution(b.model)) <= possible)
}

// isGap goes by whole minutes, so that jitter makes no gap of an hourly reading.
func (l Limits) isGap(from, to int64) bool {
	return time.Duration(to-from) >= l.MaxGap+time.Minute
}
