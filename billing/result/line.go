package result

import (
	"time"

	"github.com/shopspring/decimal"
)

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
const OtherHours = "other hours"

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
type Basis struct {
	// Counter is the name of the pulse counter that the line belongs to, if any.
	Counter string
	// Shorthand is set if the line comes from a price key, so that its description is not the user's.
	Shorthand bool
	// Measured, cut to the slice from Above to UpTo, and multiplied by Factor and Times, is the quantity. Those that are nil do not apply.
	Measured      decimal.Decimal
	Above, UpTo   *Bound
	Factor, Times *decimal.Decimal
	// TimesName is that of the account's value.
	TimesName string
	// PeakAt is the start of the highest quarter hour.
	PeakAt time.Time
	// Average is set if the price is that of a file, weighted by the usage.
	Average bool
	// Of names the lines that a percentage takes; nil means all before it.
	Of []string
	// Minimum, less Measured, is the quantity of a line that tops up to it.
	Minimum *Bound
	// Share is set on a pool's line, whose quantity is the account's key.
	Share *Share
	// Adjusts is the kind of the issued line that an adjustment belongs to, and Name that line's description.
	Adjusts, Name string
	// Billed is taken off the quantity of an adjustment to a slice, whose Measured is that of the whole month.
	Billed *decimal.Decimal
}

// Share is an account's part of a pool: Whole x the line's quantity / Keys, to the nearest that lets the parts add up.
type Share struct {
	Whole, Keys decimal.Decimal
	// Energy is the pool's own, in kWh, if it has meters.
	Energy *decimal.Decimal
	// By is "usage", "equal", or the name of a value.
	By string
	// Days is not 0 if keys are multiplied by the days for which each account was open. It is then this one's.
	Days int
	// Vacant is the part of the key that stands for vacant premises.
	Vacant decimal.Decimal
}

// Bound is a limit as it holds for one line.
type Bound struct {
	// Value is Rate percent of Active, if that is set; else Rate, x Days and / OfDays where those are not 0.
	Value, Rate  decimal.Decimal
	Active       *decimal.Decimal
	Days, OfDays int
}
