package report

import (
	"cmp"
	"strings"

	"github.com/wattline/wattline/billing"
)

// The rows that the table and the HTML page both show.

type readingRow struct{ Meter, Counter, Opening, OpenedAt, Closing, ClosedAt, Used, Unit, Share string }

func readingRows(s *billing.Statement) (rows []readingRow) {
	for _, r := range s.Readings {
		rows = append(rows, readingRow{
			r.Meter, counterName(&r), quantity(&r.Opening.Value), markTime(r.Opening, s.Start),
			quantity(&r.Closing.Value), markTime(r.Closing, s.End), quantity(&r.Used), r.Unit, part(&r),
		})
	}
	return rows
}

func counterName(r *billing.Reading) string {
	if r.Serial == "" {
		return r.Description
	}
	return r.Description + ", serial " + r.Serial
}

// landlordsPart is what no tenant's statement shows. Each table starts with its head, or is empty.
type landlordsPart struct {
	Balance, Unbilled [][]string
	Warnings          []string
}

// landlordsPart is nil if there is nothing to say.
func (f figures) landlordsPart() *landlordsPart {
	if len(f.Balance)+len(f.Warnings) == 0 { // unbilled energy is a warning too
		return nil
	}
	p := &landlordsPart{Warnings: f.Warnings}
	if f.Balance != nil {
		p.Balance = [][]string{{"Parent meter", "kWh", "Its submeters", "Remainder", ""}}
	}
	for _, b := range f.Balance {
		p.Balance = append(p.Balance, []string{b.Meter, cmp.Or(quantity(b.Energy), "-"), quantity(&b.Children), cmp.Or(quantity(b.Remainder), "-"), remark(b.Quality)})
	}
	if f.Unbilled != nil {
		p.Unbilled = [][]string{{"Billed to nobody", "kWh"}}
	}
	for _, u := range f.Unbilled {
		p.Unbilled = append(p.Unbilled, []string{u.Meter, quantity(&u.Energy)})
	}
	return p
}

type lineRow struct{ Title, Quantity, Unit, Price, Share, Amount string }

func (f figures) lineRows(s *billing.Statement) (rows []lineRow) {
	for _, l := range s.Lines {
		rows = append(rows, lineRow{lineTitle(s, &l), f.lineQuantity(&l), l.Unit, f.money(&l.Price), share(&l), f.money(&l.Amount)})
	}
	return rows
}

// periodRows returns a head and a row for each period: its name, each quantity, and a remark.
// There are none for a report of one period, or a statement without readings.
func (f figures) periodRows(s *billing.Statement) [][]string {
	if f.By == billing.Whole || len(s.Readings) == 0 {
		return nil
	}
	hasEnergy := len(s.Periods[0].Counters) == 0 || s.Energy != nil
	rows := [][]string{{"Period"}}
	if hasEnergy {
		rows[0] = append(rows[0], "kWh")
	}
	for _, c := range s.Periods[0].Counters {
		rows[0] = append(rows[0], strings.TrimSpace(c.Name+" "+c.Unit))
	}
	rows[0] = append(rows[0], "")
	for _, p := range s.Periods {
		row := []string{f.periodName(&p)}
		if hasEnergy {
			row = append(row, cmp.Or(quantity(p.Energy), "-"))
		}
		for _, c := range p.Counters {
			row = append(row, cmp.Or(quantity(c.Quantity), "-"))
		}
		rows = append(rows, append(row, remark(p.Quality)))
	}
	return rows
}
