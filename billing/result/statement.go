package result

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/history"
)

// Statement is one account's bill.
type Statement struct {
	// Name and Tariff are the names of the account and of its tariff.
	Name, Tariff string
	// Start and End are the part of the range in which the account was open.
	Start, End time.Time
	Quality

	// Energy is the imported active energy from Start to End, in kWh. It is nil if that is not
	// known, or if the account has only pulse counters.
	Energy *decimal.Decimal
	// Total is the sum of the lines. It is nil if there is no tariff, or if NoData is set.
	Total *decimal.Decimal

	Readings []Reading
	Lines    []Line
	Periods  []Period
	// Daily is empty unless the job was asked for daily usage.
	Daily Daily

	// Findings are ordered by counter, and then by time.
	Findings []Finding
	// Notes are the findings in English.
	Notes []string
}

// Reading is what one counter showed at both ends of a statement, and what it counted in between.
// After a declared swap, the old meter and the new meter each have a Reading.
type Reading struct {
	history.Series
	// Description names the counter in words, and Unit is what it counts in.
	Description, Unit string
	// Serial is the meter's declared serial number, unless the meter has been replaced since.
	Serial           string
	Opening, Closing Mark
	// Used is what the counter counted. Where it differs from Closing less Opening, findings explain
	// the difference: the counter wrapped, or a step was not counted.
	Used decimal.Decimal
	// Percent is the part of Used that goes to the account. It is -100 for a subtracted submeter.
	Percent decimal.Decimal
}

// Mark is a counter's reading at one moment.
type Mark struct {
	Time  time.Time
	Value decimal.Decimal
	// Estimated is set if Value is interpolated across a gap.
	Estimated bool
}

// Period is the usage of one hour, day or month, or of the whole statement.
type Period struct {
	Start, End time.Time
	Quality
	// Energy is the imported active energy in kWh. It is nil if that is not known.
	Energy   *decimal.Decimal
	Counters []CounterUse
}

// CounterUse is the usage of one pulse counter in a [Period].
type CounterUse struct {
	Name, Unit string
	// Quantity is nil if the usage is not known.
	Quantity *decimal.Decimal
}

// Daily is an account's energy by day and band. For an account without electricity, it is the
// usage of the first pulse counter.
type Daily struct {
	Unit string
	// Bands names the bands. If the tariff has no bands, it holds a single empty name.
	Bands []string
	Days  []DayUse
}

// DayUse is one day of a [Daily].
type DayUse struct {
	Date config.Date
	Quality
	// Quantities has the day's usage in each of [Daily.Bands].
	Quantities []decimal.Decimal
}
