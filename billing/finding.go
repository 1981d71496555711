package billing

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/validate"
)

// FindingKind says what was found. docs/billing-checks.md describes each.
type FindingKind string

// The kinds of reading that are not used.
const (
	ImpossibleFinding = FindingKind(validate.Impossible)
	OutrankedFinding  = FindingKind(validate.Outranked)
	ZeroFinding       = FindingKind(validate.Zero)
	SpikeFinding      = FindingKind(validate.Spike)
	DropoutFinding    = FindingKind(validate.Dropout)
	DipFinding        = FindingKind(validate.Dip)
)

// The kinds of step that are not counted.
const (
	SwapFinding        = FindingKind(validate.Swap)
	ResetFinding       = FindingKind(validate.Reset)
	ReplacementFinding = FindingKind(validate.Replacement)
	JumpFinding        = FindingKind(validate.Jump)
	LoanFinding        = FindingKind(validate.Loan)
)

// The kinds of step that are counted.
const (
	WrapFinding  = FindingKind(validate.Wrap)
	GapFinding   = FindingKind(validate.Gap)
	StallFinding = FindingKind(validate.Stall)
	StaleFinding = FindingKind(validate.Stale)
	ClockFinding = FindingKind(validate.Clock)
	SurgeFinding = FindingKind(validate.Surge)
)

// The kinds that question a counter over some time.
const (
	DeadFinding       = FindingKind(validate.Dead)
	CacheFinding      = FindingKind(validate.Cache)
	ScaleFinding      = FindingKind(validate.Scale)
	ConflictFinding   = FindingKind(validate.Conflict)
	StandstillFinding = FindingKind(validate.Standstill)
)

// The kinds that are about a statement.
const (
	MissingFinding   FindingKind = "missing"
	EstimateFinding  FindingKind = "estimate"
	NoDataFinding    FindingKind = "no_data"
	NegativeFinding  FindingKind = "negative"
	BalanceFinding   FindingKind = "balance"
	LateFinding      FindingKind = "late"
	ReopenedFinding  FindingKind = "reopened"
	RepricedFinding              = FindingKind(price.Repriced)
	PoolFinding      FindingKind = "pool"
	InvoiceFinding   FindingKind = "no_invoice"
	RegistersFinding             = FindingKind(price.Registers)
	NoLineFinding                = FindingKind(price.NoLine)
	NoPeakFinding                = FindingKind(price.NoPeak)
	UnpricedFinding              = FindingKind(price.Unpriced)
	LonePeakFinding              = FindingKind(price.LonePeak)
)

// Finding is something that happened to a counter, or that a reader of the bill should know.
type Finding struct {
	Kind FindingKind
	// Series has no meter if the finding is about all those of the account.
	Series
	// Description names the counter in words, or the pool.
	Description, Unit string
	Start, End        time.Time
	// Quantity, for a wrap or a step that is not counted, is how much more the statement's readings move than is used.
	// For a dead counter, a cache or a wrong scale it is the energy that the power suggests, and for a sum that fails, the difference.
	// For late usage it is how much of the readings' usage lies before the statement's start.
	Quantity decimal.Decimal
	// Counted is the usage from Start to End, where that is in question.
	Counted decimal.Decimal
	// Before and After are the readings around it. A false or estimated reading is After.
	Before, After decimal.Decimal
	// Models are those before and after a replacement, if they differ.
	Models [2]string
	// Times is the number of samples, or of events.
	Times int
	// Merged is set if it sums up several findings, so that it has no readings.
	Merged bool
	// Subtracted is set if the meter is a submeter of the account.
	Subtracted bool
	// Quality holds the marks that it puts on the statement.
	Quality
}

// note adds a finding, with its marks.
func (s *Statement) note(f Finding) {
	s.Findings = append(s.Findings, f)
	s.include(f.Quality)
}
