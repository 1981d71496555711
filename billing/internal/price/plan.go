package price

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/calendar"
)

// Plan is a checked tariff.
type Plan struct {
	Name string
	calendar.Bands
	BandNames []string
	// Lists are in order of date. The first holds from the beginning of time.
	Lists []List
	// slots caches the division of the job's range.
	slots []calendar.Slot
}

// List is all the prices that hold from one day on. What is nil is not charged.
type List struct {
	From calendar.Date
	// Bands is indexed as [calendar.Week] counts: the other hours, then each band.
	Bands                                                                                                      []*decimal.Decimal
	RegisterPrices                                                                                             []decimal.Decimal
	StandingPerDay, StandingPerMonth, DemandPrice, ReactivePrice, ReactiveFreePercent, ExportPrice, TaxPercent *decimal.Decimal
}

// Divide cuts the range into slots, once.
func (t *Plan) Divide(from, to time.Time, by string, zone *time.Location) []calendar.Slot {
	if t.slots == nil {
		t.slots = t.Bands.Divide(from, to, by, zone)
	}
	return t.slots
}

// Latest holds every kind of price that the tariff ever has.
func (t *Plan) Latest() *List { return &t.Lists[len(t.Lists)-1] }

func (t *Plan) listOn(day calendar.Date) *List {
	i := len(t.Lists) - 1
	for i > 0 && day.Before(t.Lists[i].From) {
		i--
	}
	return &t.Lists[i]
}

// BandName is empty for the one price of a tariff without bands.
func (t *Plan) BandName(band int) string {
	switch {
	case band > 0:
		return t.BandNames[band-1]
	case len(t.BandNames) > 0:
		return "other hours"
	}
	return ""
}
