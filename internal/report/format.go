package report

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
)

// Formats are the names that [Write] takes.
var Formats = []string{"table", "csv", "json", "html"}

// Write renders a report. decimalComma is for CSV, which then has semicolons too.
func Write(out io.Writer, r *billing.Report, format string, decimalComma bool) error {
	f, w := figures{r}, bufio.NewWriter(out)
	var err error
	switch format {
	case "csv":
		err = f.writeCSV(w, decimalComma)
	case "json":
		err = f.writeJSON(w)
	case "html":
		err = f.writeHTML(w)
	default:
		err = f.writeTable(w)
	}
	if err == nil {
		err = w.Flush()
	}
	if err != nil {
		return fmt.Errorf("cannot write the report: %w", err)
	}
	return nil
}

// figures words a report's numbers and times, the same for every format.
type figures struct{ *billing.Report }

// exact shows all of a number's digits, and at least that many places.
func exact(d decimal.Decimal, places int) string {
	if _, fraction, _ := strings.Cut(d.String(), "."); len(fraction) > places {
		return d.String()
	}
	return d.StringFixed(int32(places))
}

// quantity is empty for one that is not known.
func quantity(d *decimal.Decimal) string {
	if d == nil {
		return ""
	}
	return exact(*d, 3)
}

func (f figures) money(d *decimal.Decimal) string {
	if d == nil {
		return ""
	}
	return exact(*d, f.Decimals)
}

func (f figures) lineQuantity(l *billing.Line) string {
	switch l.Kind {
	case billing.TaxLine:
		return f.money(&l.Quantity)
	case billing.StandingLine:
		return l.Quantity.String()
	default:
		return quantity(&l.Quantity)
	}
}

// lineTitle adds the dates to a line that does not hold for the whole statement.
func lineTitle(s *billing.Statement, l *billing.Line) string {
	if l.Start.Equal(s.Start) && l.End.Equal(s.End) || l.Kind == billing.DemandLine {
		return l.Description
	}
	return l.Description + ", " + span(l.Start, l.End)
}

// share is the part of a month that a line is for, or empty.
func share(l *billing.Line) string {
	if l.MonthDays == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", l.Days, l.MonthDays)
}

const minuteLayout = "2006-01-02 15:04"

// span names whole days by the first and the last, as people do.
func span(start, end time.Time) string {
	startsDay := func(t time.Time) bool { return t.Day() != t.Add(-time.Minute).Day() }
	first, last := start.Format(time.DateOnly), end.Add(-time.Minute).Format(time.DateOnly)
	switch {
	case !startsDay(start) || !startsDay(end):
		return start.Format(minuteLayout) + " to " + end.Format(minuteLayout)
	case first == last:
		return first
	}
	return first + " to " + last
}

// periodName gives an hour with its zone, since the clock shows one of them twice a year.
func (f figures) periodName(p *billing.Period) string {
	if f.By == billing.Hour {
		return p.Start.Format(minuteLayout + " MST")
	}
	return span(p.Start, p.End)
}

func remark(q billing.Quality) string { return strings.Join(q.Marks(), ", ") }

// markTime is empty if the reading is that of the statement's own edge.
func markTime(m billing.Mark, edge time.Time) string {
	switch {
	case m.Estimated:
		return "estimated"
	case m.Time.Sub(edge).Abs() < time.Minute:
		return ""
	}
	return m.Time.Format(minuteLayout)
}

// part is empty for a meter that counts in full.
func part(r *billing.Reading) string {
	switch percent := r.Percent.String(); percent {
	case "100":
		return ""
	case "-100":
		return "subtracted"
	default:
		return percent + "%"
	}
}
