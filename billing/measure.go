package billing

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/validate"
)

// measure takes a supply's counters, and adds their readings and findings to the statement.
func (r *run) measure(ctx context.Context, s *supply, statement *Statement) (*price.Measured, error) {
	timetable := r.timetable(s.Tariff)
	slots := calendar.Between(timetable.Slots, statement.Start, statement.End)
	m := &price.Measured{Supply: &s.Supply, Timetable: timetable, Slots: slots, ByField: map[string]*allocate.Usage{}, Quarters: r.quarters}
	if is := s.issued; is != nil {
		m.Late = &price.Late{Measured: &price.Measured{Supply: &s.Supply, Timetable: is.timetable, Slots: is.timetable.Slots, ByField: map[string]*allocate.Usage{}}}
		for _, l := range is.Lines {
			l.Basis = cmp.Or(l.Basis, &Basis{})
			m.Late.Issued = append(m.Late.Issued, l)
		}
	}
	for _, field := range s.Fields() {
		u, late := &allocate.Usage{Terms: s.Terms}, &allocate.Usage{}
		if m.ByField[field] = u; m.Late != nil {
			m.Late.ByField[field] = late
		}
		for _, t := range s.Terms {
			p, err := r.take(ctx, r.keyOf(s, t.Meter, field))
			if err != nil {
				return nil, err
			}
			u.Profiles = append(u.Profiles, p)
			x := excerpt{Job: r.Job, profile: p, from: statement.Start.UnixNano(), to: statement.End.UnixNano()}
			x.blank = Reading{Series: Series{Meter: t.Meter, Field: field}, Percent: t.Percent}
			x.blank.Description, x.blank.Unit = s.Describe(field)
			var findings []Finding
			if c, found := s.closing(x.blank.Series); found {
				findings = x.reopen(s.issued, &c, late)
			}
			x.addTo(statement, slots, findings)
		}
	}
	return m, nil
}

// excerpt is the part of a counter's profile that one statement shows.
type excerpt struct {
	*Job
	profile  *allocate.Profile
	from, to int64
	// blank names the counter.
	blank Reading
	// rows has one cell for each meter that was installed in that time.
	rows []allocate.Cell
	// correction is how much more the counter read at from than an issued bill says.
	correction validate.Count
}

func (x *excerpt) addTo(s *Statement, slots []calendar.Slot, findings []Finding) {
	s.Readings = append(s.Readings, x.readings()...)
	discardsMatter := x.discardsMatter()
	for i := range x.profile.Findings {
		if f := &x.profile.Findings[i]; f.Overlaps(x.from, x.to) && (f.Kind != validate.Standstill || f.Lasting) {
			found := x.describe(f)
			found.Doubtful = found.Doubtful || f.Unseen > 0 && discardsMatter
			findings = append(findings, found)
		}
	}
	findings = append(findings, x.atEdges(slots)...)
	slices.SortStableFunc(findings, func(a, b Finding) int { return a.Start.Compare(b.Start) })
	for _, f := range findings {
		note(s, f)
	}
}

// readings returns two for a swap, so that each can be subtracted.
func (x *excerpt) readings() (readings []Reading) {
	meter := x.meters[x.blank.Meter]
	swaps := meter.swaps(x.blank.Field)
	edges := append(slices.DeleteFunc(slices.Clone(swaps), func(at int64) bool { return at <= x.from || at >= x.to }), x.to)
	mark := func(m allocate.Mark) Mark {
		return Mark{Time: x.timeOf(m.At), Value: m.Reading.Decimal(), Estimated: m.Estimated}
	}
	for i, from := 0, x.from; i < len(edges); i, from = i+1, edges[i] {
		c, r := x.profile.Between(from, edges[i]), x.blank
		if c.Covered == 0 {
			continue
		}
		if x.rows == nil && c.Open.At == x.from && !slices.Contains(swaps, x.from) {
			c.Open.Reading, c.Used = c.Open.Reading-x.correction, c.Used+x.correction
		}
		r.Opening, r.Closing, r.Used = mark(c.Open), mark(c.Close), c.Used.Decimal()
		if !slices.ContainsFunc(slices.Concat(swaps, meter.swaps(allocate.ImportField)), func(at int64) bool { return at >= edges[i] }) {
			r.Serial = meter.serial
		}
		x.rows, readings = append(x.rows, c), append(readings, r)
	}
	return readings
}

func (x *excerpt) finding(kind FindingKind, from, to int64) Finding {
	return Finding{
		Kind: kind, Series: x.blank.Series, Description: x.blank.Description, Unit: x.blank.Unit,
		Start: x.timeOf(from), End: x.timeOf(to), Times: 1, Subtracted: x.blank.Percent.IsNegative(),
	}
}

// describe gives a counter's finding its quantity and marks on this statement.
func (x *excerpt) describe(f *validate.Finding) Finding {
	d := x.finding(FindingKind(f.Kind), f.From, f.To)
	d.Before, d.After, d.Counted, d.Models, d.Times, d.Merged = f.Before.Decimal(), f.After.Decimal(), f.Counted.Decimal(), f.Models, f.Times, f.Merged
	if slices.ContainsFunc(x.rows, func(c allocate.Cell) bool { return c.Open.At <= f.From && c.Open.At < f.To && f.To <= c.Close.At }) {
		d.Quantity = f.LeftOut.Decimal()
	}
	switch f.Kind {
	case validate.Impossible:
		if !math.IsNaN(f.Value) && !math.IsInf(f.Value, 0) {
			d.After = decimal.NewFromFloat(f.Value)
		}
	case validate.Reset, validate.Replacement, validate.Jump, validate.Loan:
		d.Incomplete = true
	case validate.Dead, validate.Cache, validate.Scale:
		from, to := max(f.From, x.from), min(f.To, x.to)
		part := func(c validate.Count) decimal.Decimal {
			return c.Decimal().Mul(decimal.NewFromInt(to-from)).DivRound(decimal.NewFromInt(f.To-f.From), 3)
		}
		d.Start, d.End, d.Quantity, d.Counted, d.Doubtful = x.timeOf(from), x.timeOf(to), part(f.Suggested), part(f.Counted), true
	case validate.Surge, validate.Conflict:
		d.Doubtful = true
	case validate.Standstill: // if a submeter is broken, another account pays for its use
		d.Doubtful = d.Subtracted && !f.Idle
	default:
	}
	return d
}

// discardsMatter reports whether the readings that are not used have counted over 1% of the usage.
func (x *excerpt) discardsMatter() bool {
	var unseen validate.Count
	for i := range x.profile.Findings {
		if f := &x.profile.Findings[i]; f.Overlaps(x.from, x.to) {
			unseen += f.Unseen
		}
	}
	return 100*unseen > x.profile.Between(x.from, x.to).Used
}

// atEdges returns what is missing at the statement's edges, and what is estimated at those of its periods.
func (x *excerpt) atEdges(slots []calendar.Slot) (findings []Finding) {
	if x.rows == nil {
		return []Finding{x.finding(NoDataFinding, x.from, x.to)}
	}
	for _, unknown := range [][2]int64{{x.from, x.rows[0].Open.At}, {x.rows[len(x.rows)-1].Close.At, x.to}} {
		if unknown[1]-unknown[0] >= allocate.Negligible {
			findings = append(findings, x.finding(MissingFinding, unknown[0], unknown[1]))
			findings[len(findings)-1].Incomplete = true
		}
	}
	for i, at := range calendar.Edges(slots) {
		if i > 0 && i < len(slots) && !slots[i].StartsPeriod {
			continue
		}
		if m := x.profile.MarkAt(at); m.Estimated {
			f := x.finding(EstimateFinding, at, at)
			f.After, f.Estimated = m.Reading.Decimal(), true
			findings = append(findings, f)
		}
	}
	return findings
}
