// Package late bills the energy that an issued bill has missed.
package late

import (
	"cmp"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/internal/validate"
	"github.com/wattline/wattline/billing/result"
)

// Bills holds the issued bill that each supply follows. A supply that follows none has no entry.
type Bills map[*setup.Supply]*Bill

// Bill is how a supply's last bill ended.
type Bill struct {
	statement *result.Statement
	closings  map[history.Series]*Closing
	// timetable runs from the earliest time that a closing leaves in doubt, to the end of that bill.
	timetable *price.Timetable
	zone      *time.Location
}

// Closing is the last row of a counter on an issued bill.
type Closing struct {
	bill    *Bill
	reading result.Reading
	// since is the start of the time to which an error of the reading belongs.
	since time.Time
}

// Follow adds the issued statements that end where the next statement of their name starts.
func (b Bills) Follow(j *setup.Setup, accounts, pools []result.Statement) {
	follow := func(payers []*setup.Account, issued []result.Statement) {
		byName := map[string]*result.Statement{}
		for i := range slices.Backward(issued) {
			byName[issued[i].Name] = &issued[i]
		}
		for _, a := range payers {
			if from, _ := j.Tenancy(a); byName[a.Name] != nil && byName[a.Name].End.Equal(from) && j.IsOpen(a) {
				for _, s := range a.Supplies {
					b[s] = newBill(j, s, byName[a.Name])
				}
			}
		}
	}
	follow(j.Accounts, accounts)
	follow(setup.WithPoolCosts(nil, j.Pools), pools)
}

// Closing returns where the issued bill of a supply left a counter, or nil.
func (b Bills) Closing(s *setup.Supply, series history.Series) *Closing {
	if b[s] == nil {
		return nil
	}
	return b[s].closings[series]
}

// NewUsage returns the late usage of a supply, still empty, or nil if the supply follows no bill.
func (b Bills) NewUsage(s *setup.Supply) *price.Late {
	is := b[s]
	if is == nil {
		return nil
	}
	late := &price.Late{Measured: &price.Measured{Supply: &s.Supply, Timetable: is.timetable, Slots: is.timetable.Slots, ByField: map[string]*allocate.Usage{}}}
	for _, l := range is.statement.Lines {
		l.Basis = cmp.Or(l.Basis, &result.Basis{})
		late.Issued = append(late.Issued, l)
	}
	for _, field := range s.Fields() {
		late.ByField[field] = &allocate.Usage{}
	}
	return late
}

// Extend has a counter's validation reach back to its issued closings. It returns the cuts that its profile then needs.
func Extend(v *validate.Counter, closings []*Closing) (cuts []int64) {
	for _, c := range closings {
		cuts, v.From = append(append(cuts, c.reading.Closing.Time.UnixNano()), c.bill.timetable.Grid.Cuts...), min(v.From, c.bill.Start().UnixNano())
	}
	if closings != nil {
		first := slices.MinFunc(closings, func(a, b *Closing) int { return a.reading.Closing.Time.Compare(b.reading.Closing.Time) })
		v.Samples = bridged(v.Samples, first.reading.Closing)
	}
	return cuts
}

func newBill(j *setup.Setup, s *setup.Supply, last *result.Statement) *Bill {
	is, from, fields := &Bill{statement: last, closings: map[history.Series]*Closing{}, zone: j.Zone}, last.End.Add(-time.Minute), s.Fields()
	for _, r := range last.Readings {
		if !slices.Contains(fields, r.Field) || !slices.ContainsFunc(s.Terms, func(t allocate.Term) bool { return t.Meter == r.Meter }) {
			continue
		}
		at := r.Closing.Time
		c := &Closing{is, r, at.Add(-time.Minute)}
		for _, f := range last.Findings {
			if f.Series == r.Series && f.Kind != result.NoDataFinding && f.Start.Before(c.since) && !f.End.Before(at) {
				c.since = slices.MaxFunc([]time.Time{f.Start, last.Start}, time.Time.Compare)
			}
		}
		is.closings[r.Series], from = c, slices.MinFunc([]time.Time{from, c.since}, time.Time.Compare)
	}
	is.timetable = s.Tariff.Timetable(from.Truncate(time.Minute).In(j.Zone), last.End.In(j.Zone), string(config.Whole))
	return is
}

// Start returns the earliest time whose readings the supply's bill needs.
func (is *Bill) Start() time.Time { return is.timetable.Slots[0].Start }

// bridged starts samples with an issued closing reading if they begin only after it, as those of a file for each month do.
func bridged(samples validate.Samples, closed result.Mark) validate.Samples {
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

// Opening is where a new statement takes up a counter from an issued one.
type Opening struct {
	// At is the time of the issued closing reading, in Unix nanoseconds.
	At int64
	// Correction is how much more the counter read at that time than the issued bill says.
	Correction validate.Count
	Findings   []result.Finding
}

// Reopen has a statement of that span open at the issued closing reading, and adds what that bill has missed
// to the late usage. The findings are copies of template, which names the counter.
func (c *Closing) Reopen(profile *allocate.Profile, span allocate.Span, template result.Finding, usage *price.Late) (o Opening) {
	is, late := c.bill, usage.ByField[c.reading.Field]
	finding := func(kind result.FindingKind, from, to int64) result.Finding {
		f := template
		f.Kind, f.Start, f.End = kind, time.Unix(0, from).In(is.zone), time.Unix(0, to).In(is.zone)
		return f
	}
	edge, closed, value := span.From, c.reading.Closing.Time.UnixNano(), validate.Count(c.reading.Closing.Value.Shift(3).IntPart())
	o.At = closed
	var spans []allocate.Span
	var rises []validate.Count
	// What the counter is now known to have read then may differ, if that was an estimate.
	if now := profile.Between(is.Start().UnixNano(), closed).Close; now.At == closed && now.Reading != value {
		correction := now.Reading - value
		if correction.Decimal().Abs().GreaterThan(decimal.Max(c.reading.Used, profile.Between(edge, span.To).Used.Decimal(), validate.OneUnit.Decimal())) {
			f := finding(result.ReopenedFinding, closed, closed)
			f.Before, f.After, f.Doubtful = c.reading.Closing.Value, now.Reading.Decimal(), true
			o.Findings = append(o.Findings, f)
		} else {
			spans, rises, o.Correction = append(spans, allocate.Span{From: c.since.UnixNano(), To: closed}), append(rises, correction), correction
		}
	}
	total, cuts := o.Correction, is.timetable.Grid.Cuts
	for i := 1; i < len(cuts); i++ {
		if from := max(cuts[i-1], closed); from < cuts[i] {
			rise := profile.Between(from, cuts[i]).Used
			spans, rises, total = append(spans, allocate.Span{From: from, To: cuts[i]}), append(rises, rise), total+rise
		}
	}
	late.AddLate(allocate.Term{Meter: c.reading.Meter, Percent: c.reading.Percent}, is.timetable.Grid, spans, rises)
	if total != 0 {
		f := finding(result.LateFinding, closed, edge)
		if f.Quantity = total.Decimal(); o.Correction != 0 {
			f.Start = c.since.In(is.zone)
		}
		o.Findings = append(o.Findings, f)
	}
	return o
}
