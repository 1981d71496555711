// Package result holds the output of billing: the report and its statements.
package result

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/history"
)

// Report is the result of a [Job]. Its times are on the local clock.
type Report struct {
	Timezone, Currency string
	// Decimals is the number of places of every amount.
	Decimals int
	config.Range
	// Statements are in the order of the accounts. One that was not open in the range has none.
	Statements []Statement
	// Pools has a statement of what each pool costs.
	Pools []Statement
	// Pools, Warnings, Unbilled and Balance are for the landlord. The last two are in order of meter.
	Warnings []string
	Unbilled []Unbilled
	Balance  []Balance
}

// Quality says how far a figure can be trusted.
type Quality struct {
	// NoData means that a meter has no usable readings, so that there is no figure.
	NoData bool
	// Incomplete means that the figure leaves out a time for which nothing is known.
	Incomplete bool
	// Estimated means that it rests on a reading that is interpolated across a gap.
	Estimated bool
	// Doubtful, on a statement, means that a note names something for a person to check.
	Doubtful bool
}

// Statement is one account's bill.
type Statement struct {
	Name, Tariff string
	// Start and End are the part of the range in which the account was open.
	Start, End time.Time
	Quality
	// Energy is the imported active energy from Start to End, in kWh; nil if it is not known, or the account has only counters.
	Energy *decimal.Decimal
	// Total is the sum of the lines; nil if there is no tariff, or with NoData.
	Total    *decimal.Decimal
	Readings []Reading
	Lines    []Line
	Periods  []Period
	// Daily is empty unless [Job.Daily] is set.
	Daily Daily
	// Findings are by counter, and then in order of time.
	Findings []Finding
	// Notes are the findings in English.
	Notes []string
}

// Reading is what one counter showed and counted.
type Reading struct {
	history.Series
	// Description names the counter in words.
	Description, Unit string
	// Serial is empty unless it is declared, and the meter is still installed.
	Serial           string
	Opening, Closing Mark
	// Used differs from closing less opening by the findings of wraps, and of steps that are not counted.
	Used decimal.Decimal
	// Percent of Used goes to the account; it is -100 for a submeter.
	Percent decimal.Decimal
}

// Mark is a counter's reading at a moment.
type Mark struct {
	Time      time.Time
	Value     decimal.Decimal
	Estimated bool
}

// Period is the usage of one hour, day or month, or of the whole statement.
type Period struct {
	Start, End time.Time
	Quality
	// Energy is nil if it is not known.
	Energy   *decimal.Decimal
	Counters []CounterUse
}

// CounterUse is the usage of a [Counter].
type CounterUse struct {
	Name, Unit string
	// Quantity is nil if it is not known.
	Quantity *decimal.Decimal
}

// Daily is each day's use of the account's energy, or else of its first counter.
type Daily struct {
	Unit string
	// Bands has one empty name if the tariff has none.
	Bands []string
	Days  []DayUse
}

// DayUse holds a quantity for each of the bands.
type DayUse struct {
	Date config.Date
	Quality
	Quantities []decimal.Decimal
}

// Marks names those that are set. No data hides the others.
func (q Quality) Marks() (marks []string) {
	if q.NoData {
		return []string{"no data"}
	}
	for i, set := range []bool{q.Incomplete, q.Estimated, q.Doubtful} {
		if set {
			marks = append(marks, [...]string{"incomplete", "estimated", "doubtful"}[i])
		}
	}
	return marks
}

// Unbilled is energy, in kWh, that no account takes. That of a submeter counts for it, and not for its parent.
type Unbilled struct {
	Meter  string
	Energy decimal.Decimal
}

// Balance holds a meter against those that it feeds, in kWh.
type Balance struct {
	Meter string
	// Energy and Remainder are nil with NoData.
	Energy, Remainder *decimal.Decimal
	Children          decimal.Decimal
	// Quality is doubtful if the children exceed the parent by over 2%.
	Quality
}
