package result

import (
	"time"

	"github.com/shopspring/decimal"
)

// Kind says what a bill line charges for.
type Kind string

// The kinds of bill line.
const (
	EnergyLine     Kind = "energy"     // Imported active energy.
	CounterLine    Kind = "counter"    // The usage of a pulse counter.
	StandingLine   Kind = "standing"   // A fixed charge for each day or month.
	DemandLine     Kind = "demand"     // A month's highest quarter hour.
	ReactiveLine   Kind = "reactive"   // Reactive energy, in either direction.
	ExportLine     Kind = "export"     // Exported active energy.
	TaxLine        Kind = "tax"        // A percentage of earlier lines.
	InvoiceLine    Kind = "invoice"    // A supplier's invoice, on the statement of a pool.
	MinimumLine    Kind = "minimum"    // A top-up to a month's minimum amount.
	AdjustmentLine Kind = "adjustment" // A correction of a bill that is already issued.
	PoolLine       Kind = "pool"       // The account's share of a pool.
	ItemLine       Kind = "item"       // An amount that is billed once, after tax.
)

// OtherHours is the name of the band that covers the time outside every other band.
const OtherHours = "other hours"

// Line is one charge on a statement.
type Line struct {
	Kind        Kind
	Description string
	// Band is the name of the time band or tariff register, if the line has one.
	Band       string
	Start, End time.Time
	Quantity   decimal.Decimal
	Unit       string
	// Price is the price of one Unit. An average price has as many decimal places as it takes to
	// give the Amount.
	Price decimal.Decimal
	// Days and MonthDays prorate a monthly charge or an invoice, of whose MonthDays only Days are
	// billed. On other lines both are 0.
	Days, MonthDays int
	// Amount is Quantity x Price, and x Days / MonthDays if the line is prorated.
	// It is rounded once, with halves away from zero.
	Amount decimal.Decimal
	// Basis is never nil in a report.
	Basis *Basis
}

// Basis says how a line's quantity and price came about, so that a reader can redo the sum.
type Basis struct {
	// Counter is the name of the pulse counter that the line belongs to, if any.
	Counter string
	// Shorthand is set if the line comes from one of the tariff's price keys. Its description was
	// then not written by the user.
	Shorthand bool

	// Measured is where the line's quantity starts from. It is cut to the slice from Above to UpTo,
	// and then multiplied by Factor and Times. Any of these four that is nil does not apply.
	Measured      decimal.Decimal
	Above, UpTo   *Bound
	Factor, Times *decimal.Decimal
	// TimesName is the name of the account's value that gave Times.
	TimesName string

	// PeakAt is the start of the highest quarter hour, on a demand line.
	PeakAt time.Time
	// Average is set if the price is the average of a price file, weighted by the usage.
	Average bool
	// Of names the lines that a percentage is taken of. Nil means all the lines before it.
	Of []string
	// Minimum is set on a line that tops up to a minimum. Its quantity is Minimum less Measured.
	Minimum *Bound
	// Share is set on a pool's line, whose quantity is the account's key in the pool.
	Share *Share

	// Adjusts and Name are the kind and the description of the issued line that an adjustment
	// corrects.
	Adjusts, Name string
	// Billed is set on an adjustment to a slice. Measured is then that of the whole month, and
	// Billed is the quantity that was issued, which is taken off.
	Billed *decimal.Decimal
	// Correction is set on an adjustment by the program that issues bills. A job never sets it.
	Correction *Correction
}

// Correction says which issued bill an adjustment corrects, and why. The adjustment's own Start and
// End are the time that is corrected.
type Correction struct {
	// Bill is the number of the issued bill.
	Bill   string
	Reason Reason
	// Price is the unit price of the corrected charge. It is 0 if that has no one price.
	Price decimal.Decimal
	// Cost is what the charge comes to now, and Billed is what earlier bills have asked for it. The
	// adjustment's amount is the difference. Both are nil if the adjustment only adds late energy.
	Cost, Billed *decimal.Decimal
}

// Reason says why an issued bill is corrected. Its values appear in stored bills, so they must not
// change.
type Reason string

// The reasons for an adjustment.
const (
	ReadingsReason    Reason = "readings"    // Logged readings have arrived late, or have changed.
	DeclarationReason Reason = "declaration" // A reading or a swap has been declared.
	ChecksReason      Reason = "checks"      // A max_power, a max_per_hour or max_gap has changed.
	InvoiceReason     Reason = "invoice"     // A pool's invoice has arrived late, or has changed.
	PoolReason        Reason = "pool"        // Readings have changed a pool's cost, or its keys.
	ItemReason        Reason = "item"        // The amount of an item has changed.
	CancelledReason   Reason = "cancelled"   // A bill that the charge rests on has been cancelled.
)

// Share explains an account's part of a pool. Each account has a key, such as its usage or its
// area. Its part is Whole x its key / Keys, rounded up or down so that the parts add up to Whole.
type Share struct {
	// Whole is the cost of the pool, and Keys is the sum of the keys of all its payers.
	Whole, Keys decimal.Decimal
	// Energy is the energy in kWh that Whole pays for. It is nil if the pool has no meters, or if
	// no invoice covers any of their readings.
	Energy *decimal.Decimal
	// By says what the keys are: "usage", "equal", or the name of a value of the accounts.
	By string
	// Days is the number of days for which the account was open, if each key is multiplied by such
	// days. Otherwise it is 0.
	Days int
	// Vacant is the part of the owner's key that stands for vacant premises.
	Vacant decimal.Decimal
}

// Bound is a limit of a slice, or a minimum, as it holds for one line.
type Bound struct {
	// Value is the limit itself. Rate is the number in the tariff from which it is worked out.
	Value, Rate decimal.Decimal
	// Active is the active energy, if the limit is Rate percent of that. Otherwise it is nil.
	Active *decimal.Decimal
	// Days multiplies Rate, and OfDays divides it. Either is 0 if it does not apply.
	Days, OfDays int
}
