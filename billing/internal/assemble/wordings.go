package assemble

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/result"
)

// wording is a kind of finding in English, for the landlord.
type wording struct {
	// sentence describes one finding in full. [sentenceFor] fills in the names in braces.
	sentence string
	// plural follows a number, as in "7 gaps". Kinds with the same plural are counted together.
	plural string
}

// These are the parts that several sentences have in common.
const (
	discardedSentence = "{readings} discarded: those around {them} do not confirm {them}."
	leftOutSuffix     = ": {before} at {start}, then {after} at {end}. The step between them is not counted."
	checkPrefix       = "check {start} to {end}: "
)

// wordings has an entry for every kind of finding that a job reports.
var wordings = map[result.FindingKind]wording{
	// Readings that are not used.
	result.ImpossibleFinding: {
		sentence: "the reading of {after} at {start} is discarded: no counter can show it.",
		plural:   "readings discarded",
	},
	result.OutrankedFinding: {
		sentence: "{readings} discarded: a declared reading contradicts {them}.",
		plural:   "readings discarded that a declared one contradicts",
	},
	result.ZeroFinding: {
		sentence: discardedSentence,
		plural:   "readings discarded",
	},
	result.SpikeFinding: {
		sentence: discardedSentence,
		plural:   "readings discarded",
	},
	result.DropoutFinding: {
		sentence: discardedSentence,
		plural:   "readings discarded",
	},
	result.DipFinding: {
		sentence: "the counter dips from {before} to {after} at {start}; it counts again above {before}.",
		plural:   "readings in a dip",
	},

	// Steps that are not counted.
	result.SwapFinding: {
		sentence: "the meter was replaced at {start}: the old one ends at {before}, " +
			"and the new one starts at {after}.",
		plural: "swaps",
	},
	result.ResetFinding: {
		sentence: "a reset or another meter" + leftOutSuffix,
		plural:   "steps that are not counted",
	},
	result.ReplacementFinding: {
		sentence: "{replacement}" + leftOutSuffix,
		plural:   "steps that are not counted",
	},
	result.JumpFinding: {
		sentence: "a jump that is beyond {limit} or that no load explains, so probably another meter" + leftOutSuffix,
		plural:   "steps that are not counted",
	},
	result.LoanFinding: {
		sentence: "the step from {before} to {after} at {end} is taken back, " +
			"since the counter later returns to its old course.",
		plural: "steps that are not counted",
	},

	// Steps that are counted.
	result.WrapFinding: {
		sentence: "the counter wraps from {before} to {after} at {start}; " +
			"the {counted} between them are counted.",
		plural: "wraps",
	},
	result.GapFinding: {
		sentence: "a gap in the readings from {start} to {end}{spread}",
		plural:   "gaps",
	},
	result.StallFinding: {
		sentence: "the counter is stuck at {before} from {start} to {end}, and then catches up{spread}",
		plural:   "times that the counter was stuck",
	},
	result.StaleFinding: {
		sentence: "a gap in the readings from {start} to {end}, which ends with an old value{spread}",
		plural:   "gaps",
	},
	result.ClockFinding: {
		sentence: "a gap in the readings from {start} to {end}, " +
			"after which the logger's clock was behind{spread}",
		plural: "gaps",
	},
	result.SurgeFinding: {
		sentence: checkPrefix + "from {before} to {after} the counter rises several times as fast as it otherwise " +
			"does. The {counted} are counted; if the meter was replaced, declare a swap.",
		plural: "steps to check",
	},

	// Doubts about a counter over some time.
	result.DeadFinding: {
		sentence: checkPrefix + "the counter stands at {before} while the meter's power suggests {quantity}, " +
			"which are not counted.",
		plural: "times that the counter stands while power flows",
	},
	result.CacheFinding: {
		sentence: checkPrefix + "the counter stands at {before}, and the power does not change either, " +
			"as if a gateway repeated one reply. It suggests {quantity}, which are not counted.",
		plural: "times that a reply is repeated",
	},
	result.ScaleFinding: {
		sentence: checkPrefix + "the counter counts {counted} where the meter's power suggests {quantity}; " +
			"its model or its ratio may be wrong.",
		plural: "times that counter and power disagree",
	},
	result.ConflictFinding: {
		sentence: checkPrefix + "{times} readings contradict the others; two meters may have this name.",
		plural:   "conflicts",
	},
	result.StandstillFinding: {
		sentence: "{meter} stands still at {before} from {start} to {end}; if it is broken, " +
			"its use is not {included}.",
		plural: "standstills",
	},

	// Findings about a statement.
	result.MissingFinding: {
		sentence: "no usable readings from {start} to {end}; what was used then is not known, " +
			"and is not {included}.",
		plural: "times without readings",
	},
	result.EstimateFinding: {
		sentence: "the reading of {after} at {start} is estimated, since it lies in a gap.",
		plural:   "estimated readings",
	},
	result.NoDataFinding: {
		sentence: "no data: there are not two usable readings in or around the time from {start} to {end}.",
		plural:   "times without data",
	},
	result.NegativeFinding: {
		sentence: "The submeters count {quantity} more than the meters that they are subtracted from.",
		plural:   "sums below zero",
	},
	result.BalanceFinding: {
		sentence: "the meters that it feeds count {quantity} more than it does, so one of them is wrong.",
		plural:   "sums that fail",
	},
	result.LateFinding: {
		sentence: "the issued bill that ends at {end} is out by {quantity}, which are adjusted here.",
		plural:   "adjustments",
	},
	result.ReopenedFinding: {
		sentence: "the last issued bill closes at {before}, " +
			"but the counter is now known to have read {after} then. That is too far apart to adjust; " +
			"if that bill is wrong, cancel it.",
		plural: "readings to check",
	},
	result.RepricedFinding: {
		sentence: "Check the adjustment of {description}: the issued bill has no such line, " +
			"or it was topped up to a minimum.",
		plural: "adjustments to check",
	},
	result.PoolFinding: {
		sentence: "The share of {description} depends on figures that are marked {marks}.",
		plural:   "marked shares",
	},
	result.InvoiceFinding: {
		sentence: "No invoice of {description} covers {start} to {end}, so that time is not charged.",
		plural:   "times without an invoice",
	},
	result.RegistersFinding: {
		sentence: "The total counter differs from the sum of the priced tariff registers by {quantity}; " +
			"only the registers are charged.",
		plural: "sums that fail",
	},
	result.NoLineFinding: {
		sentence: "There is no line for {description}, since a meter has no readings of it.",
		plural:   "lines that are missing",
	},
	result.NoPeakFinding: {
		sentence: "No quarter hour from {start} to {end} has the readings that it needs, " +
			"so no peak demand is charged.",
		plural: "months without a peak",
	},
	result.UnpricedFinding: {
		sentence: "{quantity} were used in hours that no line of the tariff prices, from {start} to {end}.",
		plural:   "times without a price",
	},
	result.LonePeakFinding: {
		sentence: "Check the peak at {start}: it rests on one step, " +
			"which is well above any that the meter repeats.",
		plural: "peaks to check",
	},
}

// sentenceFor describes a finding in one full note, without the name of its counter.
func sentenceFor(f *result.Finding) string {
	them := "them"
	if f.Times == 1 {
		them = "it"
	}

	limit := "max_power"
	if allocate.IsPulseCounter(f.Field) {
		limit = "max_per_hour"
	}

	meter := "the counter"
	included := "included"
	if f.Subtracted {
		meter = "this submeter"
		included = "subtracted"
	}

	replacer := strings.NewReplacer(
		"{start}", calendar.FormatMinute(f.Start),
		"{end}", calendar.FormatMinute(f.End),
		"{before}", f.Before.String(),
		"{after}", f.After.String(),
		"{times}", strconv.Itoa(f.Times),
		"{counted}", withUnit(f.Counted, f.Unit),
		"{quantity}", withUnit(f.Quantity, f.Unit),
		"{description}", f.Description,
		"{marks}", strings.Join(f.Marks(), ", "),
		"{readings}", readingsPhrase(f),
		"{spread}", spreadPhrase(f),
		"{replacement}", replacementPhrase(f),
		"{them}", them,
		"{limit}", limit,
		"{meter}", meter,
		"{included}", included,
	)
	return replacer.Replace(wordings[f.Kind].sentence)
}

// withUnit returns a quantity with its unit, which may be empty for a pulse counter.
func withUnit(quantity decimal.Decimal, unit string) string {
	return strings.TrimSpace(quantity.String() + " " + unit)
}

// readingsPhrase returns the subject and the verb of a sentence about false readings.
func readingsPhrase(f *result.Finding) string {
	start := calendar.FormatMinute(f.Start)
	if f.Times == 1 {
		return fmt.Sprintf("the reading of %v at %s is", f.After, start)
	}

	end := calendar.FormatMinute(f.End)
	return fmt.Sprintf("%d readings of %v from %s to %s are", f.Times, f.After, start, end)
}

// spreadPhrase returns the end of a sentence about a gap or a stall, which says what was counted.
func spreadPhrase(f *result.Finding) string {
	if f.Counted.IsZero() {
		return ", in which nothing was counted."
	}
	return "; its " + withUnit(f.Counted, f.Unit) + " are spread evenly over it."
}

// replacementPhrase says how it is known that a meter was replaced.
func replacementPhrase(f *result.Finding) string {
	// A finding names the two models only if they differ.
	oldModel, newModel := f.Models[0], f.Models[1]
	if oldModel == "" {
		return "the meter was replaced, and no swap is declared for this counter"
	}
	return "a " + newModel + " replaces the " + oldModel
}
