package years

import (
	"time"

	"github.com/shopspring/decimal"
)

// The night band runs from the first of these hours of the clock to the second.
const (
	nightStarts = 22
	nightEnds   = 6
)

// meter holds the true load of one meter.
type meter struct {
	name string
	// openingWh is what the display shows at the first logged hour.
	openingWh int64
	// usedWh[h] is the energy that was used before hour h, and usedAtNightWh[h] is the part of it
	// that lies in the night band.
	usedWh, usedAtNightWh []int64
	// swap is nil if the meter is never replaced.
	swap *swap
}

// swap is the replacement of a meter, in the middle of an hour.
type swap struct {
	listing
	hour hour
	// newWh is the first reading of the new meter.
	newWh int64
	// declaredAfter is the month after whose end the landlord declares the swap.
	declaredAfter month
}

func (s *swap) time() time.Time {
	return s.hour.start().Add(30 * time.Minute)
}

// newMeter draws a load that has busy hours, and differs from day to day. It never stands still or
// leaps, and its counter stays far from any wrap, so that no check takes it for a fault.
func newMeter(d dice, name string) *meter {
	hours := lastLoggedDay.firstHour()
	m := &meter{
		name:          name,
		openingWh:     int64(d.between(80_000_000, 300_000_000)),
		usedWh:        make([]int64, hours+1),
		usedAtNightWh: make([]int64, hours+1),
	}

	baseWatts := d.between(250, 1500)
	busyFrom := d.between(4, 16)
	busyTo := busyFrom + d.between(4, 8)
	dayPercent := 100

	for h := range hours {
		clock := clockHours[h]
		if clock == 0 {
			dayPercent = d.between(60, 140)
		}

		watts := baseWatts * dayPercent / 100
		if busyFrom <= clock && clock < busyTo {
			watts *= 2
		}
		wh := int64(watts * d.between(90, 110) / 100)

		m.usedWh[h+1] = m.usedWh[h] + wh
		m.usedAtNightWh[h+1] = m.usedAtNightWh[h]
		if clock >= nightStarts || clock < nightEnds {
			m.usedAtNightWh[h+1] += wh
		}
	}
	return m
}

// displayWh returns what the meter shows at the start of an hour.
func (m *meter) displayWh(h hour) int64 {
	if m.swap == nil || h <= m.swap.hour {
		return m.openingWh + m.usedWh[h]
	}
	return m.swap.newWh + m.usedWh[h] - m.usedBeforeSwapWh()
}

func (m *meter) usedBeforeSwapWh() int64 {
	return (m.usedWh[m.swap.hour] + m.usedWh[m.swap.hour+1]) / 2
}

// usage is an amount of energy in kWh. The night is a part of the total.
type usage struct {
	total, night decimal.Decimal
}

// usageIn returns the true usage of some days.
func (m *meter) usageIn(days period) usage {
	from := days.from.firstHour()
	to := days.to.firstHour()
	return usage{
		total: kWh(m.usedWh[to] - m.usedWh[from]),
		night: kWh(m.usedAtNightWh[to] - m.usedAtNightWh[from]),
	}
}

func kWh(wh int64) decimal.Decimal {
	return decimal.New(wh, -3)
}
