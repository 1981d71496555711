package report

import (
	"fmt"
	"slices"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/locale"
	"github.com/wattline/wattline/internal/report/words"
)

// tenantsCopy shows only what is the tenant's. The meters that are subtracted become one reading without a name, and the notes plain sentences.
func tenantsCopy(b *bill.Bill) view {
	own, statement := *b, *b.Statement
	v := view{Bill: &own}
	v.language, _ = locale.Find(b.Language) // it was checked when it was loaded
	own.Statement, statement.Readings = &statement, nil
	for _, r := range b.Readings {
		i := slices.IndexFunc(statement.Readings, func(sum billing.Reading) bool { return sum.Meter == "" && sum.Field == r.Field })
		switch {
		case !r.Percent.IsNegative():
			statement.Readings = append(statement.Readings, r)
			continue
		case i < 0:
			i, statement.Readings = len(statement.Readings), append(statement.Readings, billing.Reading{
				Series: billing.Series{Field: r.Field}, Description: r.Description, Unit: r.Unit, Percent: r.Percent,
				Opening: billing.Mark{Time: b.Start}, Closing: billing.Mark{Time: b.End},
			})
		}
		sum := &statement.Readings[i]
		sum.Used = sum.Used.Add(r.Used)
		sum.Closing.Value = sum.Used
	}
	statement.Notes = v.notes()
	statement.Findings = slices.DeleteFunc(slices.Clone(b.Findings), func(f billing.Finding) bool { return f.Subtracted || f.Kind == billing.BalanceFinding })
	return v
}

// sentences are those of the findings that bear on a tenant. Any other that is doubtful is said to be so.
var sentences = map[billing.FindingKind]*words.Phrase{
	billing.ImpossibleFinding: words.Discarded, billing.OutrankedFinding: words.Discarded, billing.ZeroFinding: words.Discarded,
	billing.SpikeFinding: words.Discarded, billing.DropoutFinding: words.Discarded, billing.DipFinding: words.Discarded,
	billing.ResetFinding: words.LeftOut, billing.ReplacementFinding: words.LeftOut, billing.JumpFinding: words.LeftOut, billing.LoanFinding: words.LeftOut,
	billing.GapFinding: words.Spread, billing.StallFinding: words.Spread, billing.StaleFinding: words.Spread, billing.ClockFinding: words.Spread,
	billing.MissingFinding: words.Missing, billing.NoDataFinding: words.Missing,
	billing.SwapFinding: words.Swapped, billing.WrapFinding: words.Wrapped, billing.StandstillFinding: words.StoodStill, billing.EstimateFinding: words.Guessed,
	billing.NoLineFinding: words.NotMeasured, billing.NoPeakFinding: words.NoPeak, billing.UnpricedFinding: words.Unpriced,
	billing.PoolFinding: words.PoolMarked, billing.InvoiceFinding: words.NoInvoice, billing.LateFinding: words.Late,
}

// sentenceOf is nil for a finding that does not bear on the tenant.
func (v view) sentenceOf(f *billing.Finding) *words.Phrase {
	switch p := sentences[f.Kind]; {
	case p == words.Spread && f.Counted.IsZero():
		return nil
	case f.Subtracted && (f.Quality != billing.Quality{} || p == words.Spread && v.Estimated):
		return words.OthersMarked
	case f.Subtracted:
		return nil
	case f.Doubtful && p != words.PoolMarked:
		return words.InDoubt
	case p == words.Late && f.Quantity.IsNegative():
		return words.Overbilled
	default:
		return p
	}
}

// notes tell three findings of a kind for each meter, and count the rest. The counters of one meter mostly share their faults, so the first that has a kind speaks for all.
func (v view) notes() (notes []string) {
	const inFull = 3
	type topic struct {
		meter    string
		sentence *words.Phrase
	}
	var order []topic
	findings := map[topic][]billing.Finding{}
	for _, f := range v.Findings {
		t := topic{f.Meter, v.sentenceOf(&f)}
		if f.Subtracted || f.Kind == billing.BalanceFinding {
			t.meter = ""
		}
		shared := t.sentence == words.Discarded || t.sentence == words.Spread || t.sentence == words.Missing
		if t.sentence == nil || findings[t] != nil && shared && findings[t][0].Field != f.Field {
			continue
		}
		if findings[t] == nil {
			order = append(order, t)
		}
		findings[t] = append(findings[t], f)
	}
	for _, t := range order {
		say := func(f *billing.Finding, p *words.Phrase, times int) {
			note := v.sentence(f, p, times)
			if t.meter != "" {
				note = v.Say(words.About, "meter", t.meter+", "+v.counter(f.Field, f.Description), "note", note)
			}
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
		rest := 0
		for i, f := range findings[t] {
			if t.sentence != words.Discarded && (i < inFull || t.meter == "") {
				say(&f, t.sentence, f.Times)
			} else {
				rest += f.Times
			}
		}
		if rest > 0 {
			say(&findings[t][0], map[bool]*words.Phrase{false: words.More, true: words.Discarded}[t.sentence == words.Discarded], rest)
		}
	}
	return notes
}

func (v view) sentence(f *billing.Finding, p *words.Phrase, times int) string {
	return v.Say(p,
		"start", v.Time(f.Start), "end", v.Time(f.End), "before", v.figure(&f.Before), "after", v.figure(&f.After), "times", v.language.Number(fmt.Sprint(times)),
		"counted", joined(" ", v.figure(&f.Counted), f.Unit), "quantity", joined(" ", v.figure(new(f.Quantity.Abs())), f.Unit),
		"counter", v.counter(f.Field, f.Description), "pool", f.Description, "marks", v.marks(f.Quality),
	)
}
