package billing

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/price"
)

// Report is the result of a [Job]. Its times are on the local clock.
type Report struct {
	Timezone, Currency string
	// Decimals is the number of places of every amount.
	Decimals int
	Range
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

	// late is the imported energy that it bills for an earlier time.
	late decimal.Decimal
}

// Reading is what one counter showed and counted.
type Reading struct {
	Series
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

// Kind says what a line charges for.
type Kind string

// The kinds of line.
const (
	EnergyLine     Kind = "energy"
	CounterLine    Kind = "counter"
	StandingLine   Kind = "standing"
	DemandLine     Kind = "demand"
	ReactiveLine   Kind = "reactive"
	ExportLine     Kind = "export"
	TaxLine        Kind = "tax"
	InvoiceLine    Kind = "invoice"
	MinimumLine    Kind = "minimum"
	AdjustmentLine Kind = "adjustment"
	PoolLine       Kind = "pool"
)

// OtherHours is the band of the time outside every other.
const OtherHours = price.OtherHours

// Line is one charge. Amount is Quantity x Price, x Days / MonthDays if those
// are not 0, rounded once, with halves away from zero. An average Price has the places that this needs.
type Line struct {
	Kind        Kind
	Description string
	// Band is the name of the time band or tariff register, if any.
	Band            string
	Start, End      time.Time
	Quantity        decimal.Decimal
	Unit            string
	Price           decimal.Decimal
	Days, MonthDays int
	Amount          decimal.Decimal
	// Basis is never nil in a report.
	Basis *Basis
}

// Basis is how a line's quantity and price came about, so that a reader can redo them.
type Basis = price.Basis

// Share is an account's part of a pool.
type Share = price.Share

// Bound is a limit of a slice, or a minimum, as it holds for one line.
type Bound = price.Bound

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
	Date Date
	Quality
	Quantities []decimal.Decimal
}

func (q *Quality) include(other Quality) {
	(*allocate.Quality)(q).Include(allocate.Quality(other))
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
