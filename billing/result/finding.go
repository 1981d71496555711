package result

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/history"
)

// FindingKind says what was found. Its values appear in reports and in stored bills, so they must
// not change. docs/billing-checks.md gives the rule for each.
type FindingKind string

// These kinds are about readings that are false, and so are not used.
const (
	// ImpossibleFinding is a value that no counter can show, such as a negative one.
	ImpossibleFinding FindingKind = "impossible"
	// OutrankedFinding is a logged reading that a declared one contradicts.
	OutrankedFinding FindingKind = "outranked"
	// ZeroFinding is a zero that the readings around it do not confirm.
	ZeroFinding FindingKind = "zero"
	// SpikeFinding is a reading that is too high for those around it.
	SpikeFinding FindingKind = "spike"
	// DropoutFinding is a reading that is far too low for those around it.
	DropoutFinding FindingKind = "dropout"
	// DipFinding is a reading a little below the one before it, as after a power cut.
	DipFinding FindingKind = "dip"
)

// These kinds are about a step between two readings that is not counted as usage.
const (
	// SwapFinding is a declared change of meter, in which no usage is lost.
	SwapFinding FindingKind = "swap"
	// ResetFinding is a drop from which the counter counts on.
	ResetFinding FindingKind = "reset"
	// ReplacementFinding is a change of meter for which no readings of this counter are declared.
	ReplacementFinding FindingKind = "replacement"
	// JumpFinding is a rise that is impossibly fast, or that undoes an earlier reset.
	JumpFinding FindingKind = "jump"
	// LoanFinding is a sudden rise that the counter later takes back, as if another meter stood in.
	LoanFinding FindingKind = "loan"
)

// These kinds are about a step between two readings that is counted as usage.
const (
	// WrapFinding is a counter that reaches its highest value, and starts again from zero.
	WrapFinding FindingKind = "wrap"
	// GapFinding is a time without readings that is longer than max_gap.
	GapFinding FindingKind = "gap"
	// StallFinding is a counter that stands while the load goes on, and then catches up.
	StallFinding FindingKind = "stall"
	// StaleFinding is a gap after which the logger first repeats its old value.
	StaleFinding FindingKind = "stale"
	// ClockFinding is an outage after which the logger's clock was behind.
	ClockFinding FindingKind = "clock"
	// SurgeFinding is a rise that is possible, but that no load explains.
	SurgeFinding FindingKind = "surge"
)

// These kinds are about a counter that agrees with itself for some time, and may still be wrong.
const (
	// DeadFinding is a counter that stands while the meter's power shows a load.
	DeadFinding FindingKind = "dead"
	// CacheFinding is a dead counter whose power does not change either, as if a gateway repeated
	// one reply.
	CacheFinding FindingKind = "cache"
	// ScaleFinding is a counter that counts several times more, or less, than the power shows.
	ScaleFinding FindingKind = "scale"
	// ConflictFinding is so many false readings that two meters may be logged under one name.
	ConflictFinding FindingKind = "conflict"
	// StandstillFinding is a counter that has stood for a week or more when the range ends.
	StandstillFinding FindingKind = "standstill"
)

// These kinds are about a statement.
const (
	// MissingFinding is a time at the start or the end for which a counter has no readings.
	MissingFinding FindingKind = "missing"
	// EstimateFinding is a reading at the edge of a period that is interpolated across a gap.
	EstimateFinding FindingKind = "estimate"
	// NoDataFinding is a counter whose usage is not known for any part of the statement.
	NoDataFinding FindingKind = "no_data"
	// NegativeFinding is an account whose submeters count more than its meters.
	NegativeFinding FindingKind = "negative"
	// BalanceFinding is a meter that counts less than the meters that it feeds.
	BalanceFinding FindingKind = "balance"
	// LateFinding is usage by which the last issued bill was out, and which this one adjusts.
	LateFinding FindingKind = "late"
	// ReopenedFinding is a closing reading of the last issued bill that is too wrong to adjust.
	ReopenedFinding FindingKind = "reopened"
	// RepricedFinding is an adjustment that cannot be priced as the issued bill would have priced it.
	RepricedFinding FindingKind = "repriced"
	// PoolFinding is a share of a pool that rests on figures with quality flags.
	PoolFinding FindingKind = "pool"
	// InvoiceFinding is a time that no invoice of a pool covers.
	InvoiceFinding FindingKind = "no_invoice"
	// RegistersFinding is a total counter that differs from the sum of the priced tariff registers.
	RegistersFinding FindingKind = "registers"
	// NoLineFinding is a charge that has no bill line, because its counter has no readings.
	NoLineFinding FindingKind = "no_line"
	// NoPeakFinding is a month in which no quarter hour has the readings that a peak needs.
	NoPeakFinding FindingKind = "no_peak"
	// UnpricedFinding is usage in hours that no charge of the tariff prices.
	UnpricedFinding FindingKind = "unpriced"
	// LonePeakFinding is a peak that rests on one step, well above any that the meter repeats.
	LonePeakFinding FindingKind = "lone_peak"
	// AdjustmentFinding is an adjustment that a person should check. The program that issues bills
	// adds it, together with its note. A job never does.
	AdjustmentFinding FindingKind = "adjustment"
)

// Finding is something that happened to a counter, or that a reader of the bill should know.
// A field that does not apply to its kind is zero.
type Finding struct {
	Kind FindingKind
	// Series is the counter. Its Meter is empty if the finding is about all meters of the account.
	history.Series
	// Description names the counter or the pool in words. Unit is that of the figures below.
	Description, Unit string
	// Start and End are equal for something that took no time.
	Start, End time.Time

	// Quantity depends on the kind:
	//
	//   - For a wrap, or a step that is not counted, it is by how much the closing less the opening
	//     reading of the statement exceeds the usage.
	//   - For a dead counter, a cache or a wrong scale, it is the energy that the power suggests.
	//   - For a sum that fails (negative, balance or registers), it is the difference.
	//   - For late usage, it is the part of the readings' usage that lies before the statement's start.
	//   - For unpriced usage, it is that usage.
	Quantity decimal.Decimal
	// Counted is the usage from Start to End, where that is in question.
	Counted decimal.Decimal
	// Before and After are the readings around the finding. A false or estimated reading is After.
	Before, After decimal.Decimal
	// Models are the models before and after a replacement, if they differ.
	Models [2]string

	// Times is the number of samples for a kind that is about samples, and otherwise of events.
	Times int
	// Merged is set if the finding sums up several, and so has no Before and After.
	Merged bool
	// Subtracted is set if the meter is a submeter of the account.
	Subtracted bool
	// Quality holds the flags that the finding puts on its statement.
	Quality
}
