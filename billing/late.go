package billing

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/validate"
)

// Follow tells the job of the issued statements of accounts and pools. One that ends where the next of its name starts has
// that open at its closing readings. What it has missed is then billed as an adjustment. Call it before [Job.Query].
func (j *Job) Follow(accounts, pools []Statement) {
	follow := func(payers []*account, issued []Statement) {
		byName := map[string]*Statement{}
		for i := range slices.Backward(issued) {
			byName[issued[i].Name] = &issued[i]
		}
		for _, a := range payers {
			if from, _ := j.tenancy(a); byName[a.Name] != nil && byName[a.Name].End.Equal(from) && j.isOpen(a) {
				for _, s := range a.supplies {
					s.issued = j.newIssued(s, byName[a.Name])
				}
			}
		}
	}
	follow(j.accounts, accounts)
	follow(withCosts(nil, j.pools), pools)
}

// issued is how a supply's last bill ended.
type issued struct {
	*Statement
	closings map[Series]closing
	// timetable runs from the earliest time that a closing leaves in doubt, to the end of that bill.
	timetable *price.Timetable
}

// closing is the last row of a counter on an issued bill.
type closing struct {
	Reading
	// since is the start of the time to which an error of the reading belongs.
	since time.Time
}

func (j *Job) newIssued(s *supply, last *Statement) *issued {
	is, from, fields := &issued{Statement: last, closings: map[Series]closing{}}, last.End.Add(-time.Minute), s.Fields()
	for _, r := range last.Readings {
		if !slices.Contains(fields, r.Field) || !slices.ContainsFunc(s.Terms, func(t allocate.Term) bool { return t.Meter == r.Meter }) {
			continue
		}
		at := r.Closing.Time
		c := closing{r, at.Add(-time.Minute)}
		for _, f := range last.Findings {
			if f.Series == r.Series && f.Kind != NoDataFinding && f.Start.Before(c.since) && !f.End.Before(at) {
				c.since = slices.MaxFunc([]time.Time{f.Start, last.Start}, time.Time.Compare)
			}
		}
		is.closings[r.Series], from = c, slices.MinFunc([]time.Time{from, c.since}, time.Time.Compare)
	}
	is.timetable = s.Tariff.Over(from.Truncate(time.Minute).In(j.zone), last.End.In(j.zone), string(Whole))
	return is
}

func (s *supply) closing(series Series) (c closing, found bool) {
	if s.issued != nil {
		c, found = s.issued.closings[series]
	}
	return c, found
}

// start returns the earliest time whose readings the supply's bill needs.
func (is *issued) start() time.Time { return is.timetable.Slots[0].Start }

// bridged starts samples with an issued closing reading if they begin only after it, as those of a file for each month do.
func bridged(samples validate.Samples, closed Mark) validate.Samples {
	return func(yield func(validate.Sample, error) bool) {
		first := true
		for s, err := range samples {
			if first && err == nil && s.Time.After(closed.Time) && !yield(validate.Sample{Time: closed.Time, Value: closed.Value.InexactFloat64(), Model: s.Model}, nil) {
				return
			}
			if first = false; !yield(s, err) {
				return
			}
		}
	}
}

// reopen has an excerpt start at an issued closing reading, and adds what that bill has missed to the late usage.
func (x *excerpt) reopen(is *issued, c *closing, late *allocate.Usage) (findings []Finding) {
	edge, closed, value := x.from, c.Closing.Time.UnixNano(), validate.Count(c.Closing.Value.Shift(3).IntPart())
	x.from = closed
	var spans []allocate.Span
	var rises []validate.Count
	// What the counter is now known to have read then may differ, if that was an estimate.
	if now := x.profile.Between(is.start().UnixNano(), closed).Close; now.At == closed && now.Reading != value {
		correction := now.Reading - value
		if correction.Decimal().Abs().GreaterThan(decimal.Max(c.Used, x.profile.Between(edge, x.to).Used.Decimal(), validate.OneUnit.Decimal())) {
			f := x.finding(ReopenedFinding, closed, closed)
			f.Before, f.After, f.Doubtful = c.Closing.Value, now.Reading.Decimal(), true
			findings = append(findings, f)
		} else {
			spans, rises, x.correction = append(spans, allocate.Span{From: c.since.UnixNano(), To: closed}), append(rises, correction), correction
		}
	}
	total, cuts := x.correction, is.timetable.Grid.Cuts
	for i := 1; i < len(cuts); i++ {
		if from := max(cuts[i-1], closed); from < cuts[i] {
			rise := x.profile.Between(from, cuts[i]).Used
			spans, rises, total = append(spans, allocate.Span{From: from, To: cuts[i]}), append(rises, rise), total+rise
		}
	}
	late.AddLate(allocate.Term{Meter: c.Meter, Percent: c.Percent}, is.timetable.Grid, spans, rises)
	if total != 0 {
		f := x.finding(LateFinding, closed, edge)
		if f.Quantity = total.Decimal(); x.correction != 0 {
			f.Start = c.since.In(x.zone)
		}
		findings = append(findings, f)
	}
	return findings
}
