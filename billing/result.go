package billing

import "github.com/wattline/wattline/billing/result"

// The output of a job. Package result describes the fields, methods and constants.

// Report is the result of a [Job].
type Report = result.Report

// Statement is one account's bill.
type Statement = result.Statement

// Quality says how far a figure can be trusted.
type Quality = result.Quality

// Reading is what one counter showed and counted.
type Reading = result.Reading

// Mark is a counter's reading at a moment.
type Mark = result.Mark

// Period is the usage of one hour, day or month, or of a whole statement.
type Period = result.Period

// CounterUse is the usage of a [Counter] in a [Period].
type CounterUse = result.CounterUse

// Daily is a statement's usage by day and band.
type Daily = result.Daily

// DayUse is one day of a [Daily].
type DayUse = result.DayUse

// Unbilled is energy that no account takes.
type Unbilled = result.Unbilled

// Balance compares a meter with the meters that it feeds.
type Balance = result.Balance

// Line is one charge on a statement.
type Line = result.Line

// Basis is how a line's quantity and price came about.
type Basis = result.Basis

// Correction says which issued bill an adjustment corrects, and why.
type Correction = result.Correction

// Reason says why an issued bill is corrected.
type Reason = result.Reason

// The reasons for an adjustment.
const (
	ReadingsReason    = result.ReadingsReason
	DeclarationReason = result.DeclarationReason
	ChecksReason      = result.ChecksReason
	InvoiceReason     = result.InvoiceReason
	PoolReason        = result.PoolReason
	ItemReason        = result.ItemReason
	CancelledReason   = result.CancelledReason
)

// Share is an account's part of a pool.
type Share = result.Share

// Bound is a limit of a slice, or a minimum, as it holds for one line.
type Bound = result.Bound

// Kind says what a line charges for.
type Kind = result.Kind

// The kinds of line.
const (
	EnergyLine     = result.EnergyLine
	CounterLine    = result.CounterLine
	StandingLine   = result.StandingLine
	DemandLine     = result.DemandLine
	ReactiveLine   = result.ReactiveLine
	ExportLine     = result.ExportLine
	TaxLine        = result.TaxLine
	InvoiceLine    = result.InvoiceLine
	MinimumLine    = result.MinimumLine
	AdjustmentLine = result.AdjustmentLine
	PoolLine       = result.PoolLine
	ItemLine       = result.ItemLine
)

// OtherHours is the band of the time outside every other band.
const OtherHours = result.OtherHours

// Finding is something that happened to a counter, or that a reader of the bill should know.
type Finding = result.Finding

// FindingKind says what was found.
type FindingKind = result.FindingKind

// The kinds of reading that are not used.
const (
	ImpossibleFinding = result.ImpossibleFinding
	OutrankedFinding  = result.OutrankedFinding
	ZeroFinding       = result.ZeroFinding
	SpikeFinding      = result.SpikeFinding
	DropoutFinding    = result.DropoutFinding
	DipFinding        = result.DipFinding
)

// The kinds of step that are not counted.
const (
	SwapFinding        = result.SwapFinding
	ResetFinding       = result.ResetFinding
	ReplacementFinding = result.ReplacementFinding
	JumpFinding        = result.JumpFinding
	LoanFinding        = result.LoanFinding
)

// The kinds of step that are counted.
const (
	WrapFinding  = result.WrapFinding
	GapFinding   = result.GapFinding
	StallFinding = result.StallFinding
	StaleFinding = result.StaleFinding
	ClockFinding = result.ClockFinding
	SurgeFinding = result.SurgeFinding
)

// The kinds that question a counter over some time.
const (
	DeadFinding       = result.DeadFinding
	CacheFinding      = result.CacheFinding
	ScaleFinding      = result.ScaleFinding
	ConflictFinding   = result.ConflictFinding
	StandstillFinding = result.StandstillFinding
)

// The kinds that are about a statement.
const (
	MissingFinding    = result.MissingFinding
	EstimateFinding   = result.EstimateFinding
	NoDataFinding     = result.NoDataFinding
	NegativeFinding   = result.NegativeFinding
	BalanceFinding    = result.BalanceFinding
	LateFinding       = result.LateFinding
	ReopenedFinding   = result.ReopenedFinding
	RepricedFinding   = result.RepricedFinding
	PoolFinding       = result.PoolFinding
	InvoiceFinding    = result.InvoiceFinding
	RegistersFinding  = result.RegistersFinding
	NoLineFinding     = result.NoLineFinding
	NoPeakFinding     = result.NoPeakFinding
	UnpricedFinding   = result.UnpricedFinding
	LonePeakFinding   = result.LonePeakFinding
	AdjustmentFinding = result.AdjustmentFinding
)
