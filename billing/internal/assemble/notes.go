package assemble

import (
	"fmt"
	"strings"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/result"
)

// wording is a kind of finding in English, for the landlord: one in full, and what many are called.
type wording struct{ one, many string }

const (
	discardedNote = "{readings} discarded: those around {them} do not confirm {them}."
	leftOutNote   = ": {before} at {start}, then {after} at {end}. The step between them is not counted."
	checkNote     = "check {start} to {end}: "
)

var wordings = map[result.FindingKind]wording{
	result.ImpossibleFinding: {"the reading of {after} at {start} is discarded: no counter can show it.", "readings discarded"},
	result.OutrankedFinding:  {"{readings} discarded: a declared reading contradicts {them}.", "readings discarded that a declared one contradicts"},
	result.ZeroFinding:       {discardedNote, "readings discarded"},
	result.SpikeFinding:      {discardedNote, "readings discarded"},
	result.DropoutFinding:    {discardedNote, "readings discarded"},
	result.DipFinding:        {"the counter dips from {before} to {after} at {start}; it counts again above {before}.", "readings in a dip"},

	result.SwapFinding:        {"the meter was replaced at {start}: the old one ends at {before}, and the new one starts at {after}.", "swaps"},
	result.ResetFinding:       {"a reset or another meter" + leftOutNote, "steps that are not counted"},
	result.ReplacementFinding: {"{replacement}" + leftOutNote, "steps that are not counted"},
	result.JumpFinding:        {"a jump that is beyond {limit} or that no load explains, so probably another meter" + leftOutNote, "steps that are not counted"},
	result.LoanFinding:        {"the step from {before} to {after} at {end} is taken back, since the counter later returns to its old course.", "steps that are not counted"},

	result.WrapFinding:  {"the counter wraps from {before} to {after} at {start}; the {counted} between them are counted.", "wraps"},
	result.GapFinding:   {"a gap in the readings from {start} to {end}{spread}", "gaps"},
	result.StallFinding: {"the counter is stuck at {before} from {start} to {end}, and then catches up{spread}", "times that the counter was stuck"},
	result.StaleFinding: {"a gap in the readings from {start} to {end}, which ends with an old value{spread}", "gaps"},
	result.ClockFinding: {"a gap in the readings from {start} to {end}, after which the logger's clock was behind{spread}", "gaps"},
	result.SurgeFinding: {checkNote + "from {before} to {after} the counter rises several times as fast as it otherwise does. The {counted} are counted; if the meter was replaced, declare a swap.", "steps to check"},

	result.DeadFinding:       {checkNote + "the counter stands at {before} while the meter's power suggests {quantity}, which are not counted.", "times that the counter stands while power flows"},
	result.CacheFinding:      {checkNote + "the counter stands at {before}, and the power does not change either, as if a gateway repeated one reply. It suggests {quantity}, which are not counted.", "times that a reply is repeated"},
	result.ScaleFinding:      {checkNote + "the counter counts {counted} where the meter's power suggests {quantity}; its model or its ratio may be wrong.", "times that counter and power disagree"},
	result.ConflictFinding:   {checkNote + "{times} readings contradict the others; two meters may have this name.", "conflicts"},
	result.StandstillFinding: {"{meter} stands still at {before} from {start} to {end}; if it is broken, its use is not {included}.", "standstills"},

	result.MissingFinding:   {"no usable readings from {start} to {end}; what was used then is not known, and is not {included}.", "times without readings"},
	result.EstimateFinding:  {"the reading of {after} at {start} is estimated, since it lies in a gap.", "estimated readings"},
	result.NoDataFinding:    {"no data: there are not two usable readings in or around the time from {start} to {end}.", "times without data"},
	result.NegativeFinding:  {"The submeters count {quantity} more than the meters that they are subtracted from.", "sums below zero"},
	result.BalanceFinding:   {"the meters that it feeds count {quantity} more than it does, so one of them is wrong.", "sums that fail"},
	result.LateFinding:      {"the issued bill that ends at {end} is out by {quantity}, which are adjusted here.", "adjustments"},
	result.ReopenedFinding:  {"the last issued bill closes at {before}, but the counter is now known to have read {after} then. That is too far apart to adjust; if that bill is wrong, cancel it.", "readings to check"},
	result.RepricedFinding:  {"Check the adjustment of {description}: the issued bill has no such line, or it was topped up to a minimum.", "adjustments to check"},
	result.PoolFinding:      {"The share of {description} depends on figures that are marked {marks}.", "marked shares"},
	result.InvoiceFinding:   {"No invoice of {description} covers {start} to {end}, so that time is not charged.", "times without an invoice"},
	result.RegistersFinding: {"The total counter differs from the sum of the priced tariff registers by {quantity}; only the registers are charged.", "sums that fail"},
	result.NoLineFinding:    {"There is no line for {description}, since a meter has no readings of it.", "lines that are missing"},
	result.NoPeakFinding:    {"No quarter hour from {start} to {end} has the readings that it needs, so no peak demand is charged.", "months without a peak"},
	result.UnpricedFinding:  {"{quantity} were used in hours that no line of the tariff prices, from {start} to {end}.", "times without a price"},
	result.LonePeakFinding:  {"Check the peak at {start}: it rests on one step, which is well above any that the meter repeats.", "peaks to check"},
}

// notesOf words findings. Five of a kind are spelled out for each counter, and the rest are summed up after them.
func notesOf(findings []result.Finding) (notes []string) {
	const inFull = 5
	for len(findings) > 0 {
		counter, spelled := findings[0].Series, map[string]int{}
		var order []string
		rest := map[string]*result.Finding{}
		for ; len(findings) > 0 && findings[0].Series == counter; findings = findings[1:] {
			f := findings[0]
			switch many := wordings[f.Kind].many; {
			case spelled[many] < inFull && !f.Merged:
				spelled[many]++
				notes = append(notes, label(&f)+sentence(&f))
			case rest[many] == nil:
				rest[many], order = &f, append(order, many)
			default:
				rest[many].Times, rest[many].End = rest[many].Times+f.Times, f.End
			}
		}
		for _, many := range order {
			f, more := rest[many], "more "
			if spelled[many] == 0 {
				more = ""
			}
			notes = append(notes, fmt.Sprintf("%s%d %s%s, from %s to %s.", label(f), f.Times, more, many, calendar.FormatMinute(f.Start), calendar.FormatMinute(f.End)))
		}
	}
	return notes
}

func label(f *result.Finding) string {
	if f.Meter == "" {
		return ""
	}
	return f.Meter + ", " + f.Description + ": "
}

func either(first bool, a, b string) string {
	if first {
		return a
	}
	return b
}

func sentence(f *result.Finding) string {
	start, end := calendar.FormatMinute(f.Start), calendar.FormatMinute(f.End)
	counted := strings.TrimSpace(f.Counted.String() + " " + f.Unit)
	return strings.NewReplacer(
		"{start}", start, "{end}", end, "{before}", f.Before.String(), "{after}", f.After.String(), "{times}", fmt.Sprint(f.Times),
		"{counted}", counted, "{quantity}", strings.TrimSpace(f.Quantity.String()+" "+f.Unit), "{description}", f.Description,
		"{readings}", either(f.Times == 1, fmt.Sprintf("the reading of %v at %s is", f.After, start), fmt.Sprintf("%d readings of %v from %s to %s are", f.Times, f.After, start, end)),
		"{them}", either(f.Times == 1, "it", "them"),
		"{spread}", either(f.Counted.IsZero(), ", in which nothing was counted.", "; its "+counted+" are spread evenly over it."),
		"{replacement}", either(f.Models[0] == "", "the meter was replaced, and no swap is declared for this counter", "a "+f.Models[1]+" replaces the "+f.Models[0]),
		"{marks}", strings.Join(f.Marks(), ", "),
		"{limit}", either(allocate.IsPulseCounter(f.Field), "max_per_hour", "max_power"),
		"{meter}", either(f.Subtracted, "this submeter", "the counter"),
		"{included}", either(f.Subtracted, "subtracted", "included"),
	).Replace(wordings[f.Kind].one)
}
