package measure

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/internal/validate"
	"github.com/wattline/wattline/billing/result"
)

// excerpt is the part of a counter's profile that one statement shows.
type excerpt struct {
	setup    *setup.Setup
	profile  *allocate.Profile
	from, to int64
	// blank names the counter.
	blank result.Reading
	// rows has one cell for each meter that was installed in that time.
	rows []allocate.Cell
	// correction is how much more the counter read at from than an issued bill says.
	correction validate.Count
}

func (x *excerpt) addTo(s *Supply, slots []calendar.Slot, findings []result.Finding) {
	s.Readings = append(s.Readings, x.readings()...)
	discardsMatter := x.discardsMatter()
	for i := range x.profile.Findings {
		if f := &x.profile.Findings[i]; f.Overlaps(x.from, x.to) && (f.Kind != result.StandstillFinding || f.Lasting) {
			found := x.describe(f)
			found.Doubtful = found.Doubtful || f.Unseen > 0 && discardsMatter
			findings = append(findings, found)
		}
	}
	findings = append(findings, x.atEdges(slots)...)
	slices.SortStableFunc(findings, func(a, b result.Finding) int { return a.Start.Compare(b.Start) })
	s.Findings = append(s.Findings, findings...)
}

// readings returns two for a swap, so that each can be subtracted.
func (x *excerpt) readings() (readings []result.Reading) {
	meter := x.setup.Meter(x.blank.Meter)
	swaps := meter.SwapTimes(x.blank.Field)
	edges := append(slices.DeleteFunc(slices.Clone(swaps), func(at int64) bool { return at <= x.from || at >= x.to }), x.to)
	mark := func(m allocate.Mark) result.Mark {
		return result.Mark{Time: x.setup.TimeOf(m.At), Value: m.Reading.Decimal(), Estimated: m.Estimated}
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
		if !slices.ContainsFunc(slices.Concat(swaps, meter.SwapTimes(allocate.ImportField)), func(at int64) bool { return at >= edges[i] }) {
			r.Serial = meter.Serial
		}
		x.rows, readings = append(x.rows, c), append(readings, r)
	}
	return readings
}

func (x *excerpt) finding(kind result.FindingKind, from, to int64) result.Finding {
	return result.Finding{
		Kind: kind, Series: x.blank.Series, Description: x.blank.Description, Unit: x.blank.Unit,
		Start: x.setup.TimeOf(from), End: x.setup.TimeOf(to), Times: 1, Subtracted: x.blank.Percent.IsNegative(),
	}
}

// describe gives a counter's finding its name, its quantity and its marks on this statement.
func (x *excerpt) describe(f *validate.Finding) result.Finding {
	d := f.Finding
	d.Series, d.Description, d.Unit, d.Subtracted = x.blank.Series, x.blank.Description, x.blank.Unit, x.blank.Percent.IsNegative()
	start, end := f.Start.UnixNano(), f.End.UnixNano()
	d.Start, d.End = x.setup.TimeOf(start), x.setup.TimeOf(end)
	switch f.Kind {
	case result.DeadFinding, result.CacheFinding, result.ScaleFinding:
		from, to := max(start, x.from), min(end, x.to)
		part := func(c decimal.Decimal) decimal.Decimal {
			return c.Mul(decimal.NewFromInt(to-from)).DivRound(decimal.NewFromInt(end-start), 3)
		}
		d.Start, d.End, d.Quantity, d.Counted = x.setup.TimeOf(from), x.setup.TimeOf(to), part(f.Quantity), part(f.Counted)
	case result.StandstillFinding: // if a submeter is broken, another account pays for its use
		d.Doubtful = d.Subtracted && !f.Idle
	default:
		if !slices.ContainsFunc(x.rows, func(c allocate.Cell) bool { return c.Open.At <= start && c.Open.At < end && end <= c.Close.At }) {
			d.Quantity = decimal.Decimal{}
		}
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
func (x *excerpt) atEdges(slots []calendar.Slot) (findings []result.Finding) {
	if x.rows == nil {
		return []result.Finding{x.finding(result.NoDataFinding, x.from, x.to)}
	}
	for _, unknown := range [][2]int64{{x.from, x.rows[0].Open.At}, {x.rows[len(x.rows)-1].Close.At, x.to}} {
		if unknown[1]-unknown[0] >= allocate.ShortestMissingTime {
			findings = append(findings, x.finding(result.MissingFinding, unknown[0], unknown[1]))
			findings[len(findings)-1].Incomplete = true
		}
	}
	for i, at := range calendar.Edges(slots) {
		if i > 0 && i < len(slots) && !slots[i].StartsPeriod {
			continue
		}
		if m := x.profile.MarkAt(at); m.Estimated {
			f := x.finding(result.EstimateFinding, at, at)
			f.After, f.Estimated = m.Reading.Decimal(), true
			findings = append(findings, f)
		}
	}
	return findings
}
