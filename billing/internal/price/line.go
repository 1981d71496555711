package price

import (
	"time"

	"github.com/shopspring/decimal"
)

// Kind says what a line charges for.
type Kind string

// The kinds of line.
const (
	EnergyLine   Kind = "energy"
	CounterLine  Kind = "counter"
	StandingLine Kind = "standing"
	DemandLine   Kind = "demand"
	ReactiveLine Kind = "reactive"
	ExportLine   Kind = "export"
	TaxLine      Kind = "tax"
)

// Line is one charge. Amount is Quantity x Price, x Days / MonthDays if those
// are not 0, rounded once, with halves away from zero.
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
}
