package layout

import (
	"slices"
	"strconv"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/words"
)

// findingPhrases holds the usual phrase for each kind of finding that bears on a tenant.
// [view.phraseFor] has the exceptions.
var findingPhrases = map[billing.FindingKind]*words.Phrase{
	billing.ImpossibleFinding: words.Discarded,
	billing.OutrankedFinding:  words.Discarded,
	billing.ZeroFinding:       words.Discarded,
	billing.SpikeFinding:      words.Discarded,
	billing.DropoutFinding:    words.Discarded,
	billing.DipFinding:        words.Discarded,

	billing.ResetFinding:       words.LeftOut,
	billing.ReplacementFinding: words.LeftOut,
	billing.JumpFinding:        words.LeftOut,
	billing.LoanFinding:        words.LeftOut,

	billing.GapFinding:   words.Spread,
	billing.StallFinding: words.Spread,
	billing.StaleFinding: words.Spread,
	billing.ClockFinding: words.Spread,

	billing.MissingFinding: words.Missing,
	billing.NoDataFinding:  words.Missing,

	billing.SwapFinding:       words.Swapped,
	billing.WrapFinding:       words.Wrapped,
	billing.StandstillFinding: words.StoodStill,
	billing.EstimateFinding:   words.Guessed,
	billing.NoLineFinding:     words.NotMeasured,
	billing.NoPeakFinding:     words.NoPeak,
	billing.UnpricedFinding:   words.Unpriced,
	billing.PoolFinding:       words.PoolMarked,
	billing.InvoiceFinding:    words.NoInvoice,
	billing.LateFinding:       words.Late,
}

// phraseFor chooses what a tenant is told of a finding. It returns nil if the finding does not bear
// on the tenant.
func (v view) phraseFor(finding *billing.Finding) *words.Phrase {
	usual := findingPhrases[finding.Kind]

	isGap := usual == words.Spread
	if isGap && finding.Counted.IsZero() {
		return nil // Nothing was used in the gap, so nothing had to be spread over it.
	}

	// Of a neighbour's meter, the tenant learns only that it makes the bill less certain.
	if finding.Subtracted {
		marksBill := finding.Quality != billing.Quality{}
		mayExplainEstimate := isGap && v.bill.Estimated
		if marksBill || mayExplainEstimate {
			return words.OthersMarked
		}
		return nil
	}

	switch {
	case finding.Doubtful && usual != words.PoolMarked: // A pool's phrase names its marks itself.
		return words.InDoubt
	case usual == words.Late && finding.Quantity.IsNegative():
		return words.Overbilled
	default:
		return usual
	}
}

// topic is what a group of findings has in common: their meter, and the phrase that tells of them.
type topic struct {
	// meter is empty if the findings are about no one meter, or about one that must not be named.
	meter  string
	phrase *words.Phrase
}

// tenantsNotes turns the bill's findings into sentences for the tenant, with none repeated.
func (v view) tenantsNotes() []string {
	topics, findings := v.groupFindings()

	var notes []string
	for _, t := range topics {
		for _, note := range v.notesOn(t, findings[t]) {
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
	}
	return notes
}

// groupFindings sorts the findings that bear on the tenant by topic. It returns the topics in the
// order in which they first appear, and the findings of each.
func (v view) groupFindings() ([]topic, map[topic][]billing.Finding) {
	var topics []topic
	groups := map[topic][]billing.Finding{}

	for _, finding := range v.bill.Findings {
		t := topic{meter: finding.Meter, phrase: v.phraseFor(&finding)}
		if t.phrase == nil {
			continue
		}
		if concernsOtherMeters(finding) {
			t.meter = ""
		}

		group := groups[t]
		if len(group) == 0 {
			topics = append(topics, t)
		} else if isFaultOfWholeMeter(t.phrase) && finding.Field != group[0].Field {
			continue // The first counter that has the fault speaks for the meter's others.
		}
		groups[t] = append(group, finding)
	}
	return topics, groups
}

// isFaultOfWholeMeter reports whether a phrase tells of a fault that mostly strikes all counters of
// a meter at once.
func isFaultOfWholeMeter(phrase *words.Phrase) bool {
	return phrase == words.Discarded || phrase == words.Spread || phrase == words.Missing
}

// notesOn returns the notes on one topic. Discarded readings are only counted. Of a meter's other
// findings, the first few are told in full, and the rest are counted.
func (v view) notesOn(t topic, findings []billing.Finding) []string {
	const maxInFull = 3

	inFull := len(findings)
	phraseForRest := words.More
	if t.phrase == words.Discarded {
		inFull = 0
		phraseForRest = words.Discarded
	} else if t.meter != "" {
		inFull = min(inFull, maxInFull)
	}

	var notes []string
	for _, finding := range findings[:inFull] {
		notes = append(notes, v.note(t.phrase, t.meter, &finding, finding.Times))
	}

	restTimes := 0
	for _, finding := range findings[inFull:] {
		restTimes += finding.Times
	}
	if restTimes > 0 {
		notes = append(notes, v.note(phraseForRest, t.meter, &findings[0], restTimes))
	}
	return notes
}

// note fills in a phrase with the facts of a finding, and with how many times it happened. Unless
// meter is empty, the note starts with the names of the meter and its counter.
func (v view) note(phrase *words.Phrase, meter string, finding *billing.Finding, times int) string {
	counter := v.counterName(finding.Field, finding.Description)
	quantity := finding.Quantity.Abs()

	// Each phrase uses only a few of these placeholders.
	sentence := v.say(phrase,
		"start", v.locale.Time(finding.Start),
		"end", v.locale.Time(finding.End),
		"before", v.quantity(&finding.Before),
		"after", v.quantity(&finding.After),
		"times", v.locale.Number(strconv.Itoa(times)),
		"counted", joinNonEmpty(" ", v.quantity(&finding.Counted), finding.Unit),
		"quantity", joinNonEmpty(" ", v.quantity(&quantity), finding.Unit),
		"counter", counter,
		"pool", finding.Description,
		"marks", v.qualityMarks(finding.Quality),
	)

	if meter == "" {
		return sentence
	}
	return v.say(words.About, "meter", meter+", "+counter, "note", sentence)
}
