package billing

import (
	"fmt"
	"time"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/validate"
)

// measure runs the supply's counters through the slots, and adds their readings and notes to the statement.
func (j *Job) measure(s *price.Supply, slots []calendar.Slot, history History, statement *Statement) (*price.Measured, error) {
	m, cuts := &price.Measured{Supply: s, Slots: slots, ByField: map[string]*allocate.Usage{}}, calendar.Edges(slots)
	if s.Tariff.Latest().DemandPrice != nil {
		m.Quarters = &allocate.Usage{Terms: s.Terms}
	}
	for _, field := range s.Fields() {
		u := &allocate.Usage{Terms: s.Terms}
		m.ByField[field] = u
		for _, t := range s.Terms {
			reading := Reading{Series: Series{Meter: t.Meter, Field: field}, Percent: t.Percent}
			reading.Description, reading.Unit = s.Describe(field)
			c := &validate.Counter{Limits: validate.Limits{PerHour: t.PerHour, MaxGap: j.maxGap, Pulsed: !s.Electric()}, Tallies: []*validate.Tally{validate.NewTally(cuts)}, Journal: &validate.Journal{
				Label: fmt.Sprintf("%s, %s", t.Meter, reading.Description), Unit: reading.Unit, Zone: j.zone, From: cuts[0], To: cuts[len(cuts)-1],
				LimitName: limitName(s), Subtracted: t.Percent.IsNegative(),
			}}
			u.Tallies = append(u.Tallies, c.Tallies[0])
			if m.Quarters != nil && field == allocate.ImportField {
				c.Tallies = append(c.Tallies, validate.NewTally(calendar.QuarterEdges(slots)))
				m.Quarters.Tallies = append(m.Quarters.Tallies, c.Tallies[1])
			}
			if err := c.Read(samples(history, reading.Series), validate.Series(reading.Series)); err != nil {
				return nil, err
			}
			if conclude(c, &reading, slots) {
				statement.Readings = append(statement.Readings, reading)
			}
			statement.Notes = append(statement.Notes, c.Journal.Close()...)
			statement.Doubtful = statement.Doubtful || c.Journal.Doubts > 0
		}
	}
	return m, nil
}

// conclude fills in the reading, notes what is estimated or missing at the edges, and reports whether there is any data.
func conclude(c *validate.Counter, r *Reading, slots []calendar.Slot) bool {
	t, j := c.Tallies[0], c.Journal
	whole := t.Sum(0, len(slots))
	if whole.Covered == 0 {
		j.Write(j.From, "no data: there are not two usable readings in or around the time from %s to %s.", j.Clock(j.From), j.Clock(j.To))
		return false
	}
	j.Uncovered(j.From, whole.Open.At)
	j.Uncovered(whole.Close.At, j.To)
	for i, s := range slots {
		if i == 0 || s.StartsPeriod {
			j.Estimate(t.Cells[i].Open)
		}
	}
	j.Estimate(whole.Close)
	public := func(m validate.Mark) Mark {
		return Mark{time.Unix(0, m.At).In(j.Zone), m.Reading.Decimal(), m.Estimated}
	}
	r.Opening, r.Closing, r.Used = public(whole.Open), public(whole.Close), whole.Used.Decimal()
	return true
}
