package report

import (
	"encoding/csv"
	"io"
	"strings"
	"time"
	"unicode"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
)

var csvHead = []string{"account", "record", "description", "start", "end", "quantity", "unit", "price", "days", "month_days", "amount", "currency", "remark"}

// csvRow is one record. Its numbers have a decimal point.
type csvRow struct {
	record, description                     string
	start, end                              time.Time
	quantity, unit, price, days, of, amount string
	remark                                  string
}

func (f figures) writeCSV(w io.Writer, decimalComma bool) error {
	out, number := csv.NewWriter(w), func(n string) string { return n }
	if decimalComma {
		out.Comma, number = ';', strings.NewReplacer(".", ",").Replace
	}
	_ = out.Write(csvHead) // the writer keeps its first error for the end
	write := func(account string, rows []csvRow) {
		for _, r := range rows {
			currency := ""
			if r.amount != "" {
				currency = f.Currency
			}
			_ = out.Write([]string{
				inert(account), r.record, inert(r.description), r.start.Format(time.RFC3339), r.end.Format(time.RFC3339),
				number(r.quantity), inert(r.unit), number(r.price), r.days, r.of, number(r.amount), inert(currency), r.remark,
			})
		}
	}
	for i := range f.Statements {
		write(f.Statements[i].Name, f.csvRows(&f.Statements[i]))
	}
	write("", f.landlordsCSVRows())
	out.Flush()
	return out.Error()
}

func (f figures) csvRows(s *billing.Statement) (rows []csvRow) {
	for _, r := range s.Readings {
		for i, m := range []billing.Mark{r.Opening, r.Closing} {
			rows = append(rows, csvRow{
				record: [...]string{"opening", "closing"}[i], description: r.Meter + ", " + r.Description, start: m.Time, end: m.Time,
				quantity: quantity(&m.Value), unit: r.Unit, remark: remark(billing.Quality{Estimated: m.Estimated}),
			})
		}
	}
	for _, p := range s.Periods {
		row := csvRow{record: "period", description: "Energy", start: p.Start, end: p.End, quantity: quantity(p.Energy), unit: "kWh", remark: remark(p.Quality)}
		if len(p.Counters) == 0 || s.Energy != nil {
			rows = append(rows, row)
		}
		for _, c := range p.Counters {
			row.description, row.quantity, row.unit = c.Name, quantity(c.Quantity), c.Unit
			rows = append(rows, row)
		}
	}
	for _, l := range s.Lines {
		days, of, _ := strings.Cut(share(&l), "/")
		rows = append(rows, csvRow{"line", l.Description, l.Start, l.End, f.lineQuantity(&l), l.Unit, f.money(&l.Price), days, of, f.money(&l.Amount), ""})
	}
	rows = append(rows, csvRow{
		record: "total", description: "Total", start: s.Start, end: s.End, quantity: quantity(s.Energy), unit: "kWh", amount: f.money(s.Total), remark: remark(s.Quality),
	})
	for _, note := range s.Notes {
		rows = append(rows, csvRow{record: "note", description: note, start: s.Start, end: s.End})
	}
	return rows
}

func (f figures) landlordsCSVRows() (rows []csvRow) {
	energy := func(record, meter string, kWh *decimal.Decimal, q billing.Quality) {
		rows = append(rows, csvRow{record: record, description: meter, start: f.From, end: f.To, quantity: quantity(kWh), unit: "kWh", remark: remark(q)})
	}
	for _, b := range f.Balance {
		energy("balance", b.Meter, b.Energy, b.Quality)
		energy("children", b.Meter, &b.Children, b.Quality)
		energy("remainder", b.Meter, b.Remainder, b.Quality)
	}
	for _, u := range f.Unbilled {
		energy("unbilled", u.Meter, &u.Energy, billing.Quality{})
	}
	for _, warning := range f.Warnings {
		rows = append(rows, csvRow{record: "warning", description: warning, start: f.From, end: f.To})
	}
	return rows
}

// inert keeps a spreadsheet from taking text for a formula.
func inert(text string) string {
	if strings.IndexAny(strings.TrimLeftFunc(text, unicode.IsSpace), "=+-@") == 0 || strings.IndexAny(text, "\t\r") == 0 {
		return "'" + text
	}
	return text
}
