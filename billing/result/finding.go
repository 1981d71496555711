package result

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/history"
)

// FindingKind says what was found. docs/billing-checks.md describes each.
type FindingKind string

// The kinds of reading that are not used.
const (
	ImpossibleFinding FindingKind = "impossible"
	OutrankedFinding  FindingKind = "outranked"
	ZeroFinding       FindingKind = "zero"
	SpikeFinding      FindingKind = "spike"
	DropoutFinding    FindingKind = "dropout"
	DipFinding        FindingKind = "dip"
)

// The kinds of step that are not counted.
const (
	SwapFinding        FindingKind = "swap"
	ResetFinding       FindingKind = "reset"
	ReplacementFinding FindingKind = "replacement"
	JumpFinding        FindingKind = "jump"
	LoanFinding        FindingKind = "loan"
)

// The kinds of step that are counted.
const (
	WrapFinding  FindingKind = "wrap"
	GapFinding   FindingKind = "gap"
	StallFinding FindingKind = "stall"
	StaleFinding FindingKind = "stale"
	ClockFinding FindingKind = "clock"
	SurgeFinding FindingKind = "surge"
)

// The kinds that question a counter over some time.
const (
	DeadFinding       FindingKind = "dead"
	CacheFinding      FindingKind = "cache"
	ScaleFinding      FindingKind = "scale"
	ConflictFinding   FindingKind = "conflict"
	StandstillFinding FindingKind = "standstill"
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
	RepricedFinding  FindingKind = "repriced"
	PoolFinding      FindingKind = "pool"
	InvoiceFinding   FindingKind = "no_invoice"
	RegistersFinding FindingKind = "registers"
	NoLineFinding    FindingKind = "no_line"
	NoPeakFinding    FindingKind = "no_peak"
	UnpricedFinding  FindingKind = "unpriced"
	LonePeakFinding  FindingKind = "lone_peak"
)

// Finding is something that happened to a counter, or that a reader of the bill should know.
type Finding struct {
	Kind FindingKind
	// Series has no meter if the finding is about all those of the account.
	history.Series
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
