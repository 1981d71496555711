package report

import (
	"encoding/csv"
	"io"
	"strings"
	"time"
	"unicode"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
)

var csvHead = []string{"account", "record", "description", "start", "end", "quantity", "unit", "price", "days", "month_days", "amount", "currency", "remark"}

// csvRow is one record. Its numbers have a decimal point.
type csvRow struct {
	record, description                     string
	start, end                              time.Time
	quantity, unit, price, days, of, amount string
	remark                                  string
}

func (d *Document) writeCSV(w io.Writer, decimalComma bool) error {
	out, number := csv.NewWriter(w), func(n string) string { return n }
	if decimalComma {
		out.Comma, number = ';', strings.NewReplacer(".", ",").Replace
	}
	_ = out.Write(csvHead) // the writer keeps its first error for the end
	write := func(account, money string, rows []csvRow) {
		for _, r := range rows {
			currency := ""
			if r.amount != "" {
				currency = money
			}
			_ = out.Write([]string{
				inert(account), r.record, inert(r.description), r.start.Format(time.RFC3339), r.end.Format(time.RFC3339),
				number(r.quantity), inert(r.unit), number(r.price), r.days, r.of, number(r.amount), inert(currency), inert(r.remark),
			})
		}
	}
	for _, b := range d.Bills {
		write(b.Name, b.Report.Currency, csvRows(b))
	}
	write("", d.Currency, d.landlordsCSVRows())
	out.Flush()
	return out.Error()
}

func csvRows(b *bill.Bill) (rows []csvRow) {
	if b.Number != "" {
		rows = append(rows, csvRow{record: "number", description: b.Number, start: b.Start, end: b.End})
	}
	for _, r := range b.Readings {
		for i, m := range []billing.Mark{r.Opening, r.Closing} {
			rows = append(rows, csvRow{
				record: [...]string{"opening", "closing"}[i], description: r.Meter + ", " + r.Description, start: m.Time, end: m.Time,
				quantity: bill.FormatQuantity(&m.Value), unit: r.Unit, remark: remark(billing.Quality{Estimated: m.Estimated}),
			})
		}
	}
	for _, p := range b.Periods {
		row := csvRow{record: "period", description: "Energy", start: p.Start, end: p.End, quantity: bill.FormatQuantity(p.Energy), unit: "kWh", remark: remark(p.Quality)}
		if len(p.Counters) == 0 || b.Energy != nil {
			rows = append(rows, row)
		}
		for _, c := range p.Counters {
			row.description, row.quantity, row.unit = c.Name, bill.FormatQuantity(c.Quantity), c.Unit
			rows = append(rows, row)
		}
	}
	for _, l := range b.Lines {
		days, of, _ := strings.Cut(daysOf(&l), "/")
		rows = append(rows, csvRow{"line", l.Description, l.Start, l.End, b.FormatInUnitOf(&l, l.Quantity), l.Unit, b.FormatMoney(&l.Price), days, of, b.FormatMoney(&l.Amount), line{view{Bill: b}, &l}.detail()})
	}
	rows = append(rows, csvRow{
		record: "total", description: "Total", start: b.Start, end: b.End, quantity: bill.FormatQuantity(b.Energy), unit: "kWh", amount: b.FormatMoney(b.Total), remark: remark(b.Quality),
	})
	for _, note := range b.Notes {
		rows = append(rows, csvRow{record: "note", description: note, start: b.Start, end: b.End})
	}
	return rows
}

func (d *Document) landlordsCSVRows() (rows []csvRow) {
	energy := func(record, meter string, kWh *decimal.Decimal, q billing.Quality) {
		rows = append(rows, csvRow{record: record, description: meter, start: d.From, end: d.To, quantity: bill.FormatQuantity(kWh), unit: "kWh", remark: remark(q)})
	}
	for _, b := range d.Balance {
		energy("balance", b.Meter, b.Energy, b.Quality)
		energy("children", b.Meter, &b.Children, b.Quality)
		energy("remainder", b.Meter, b.Remainder, b.Quality)
	}
	for _, u := range d.Unbilled {
		energy("unbilled", u.Meter, &u.Energy, billing.Quality{})
	}
	for _, p := range bill.OfPools(d.Report) {
		rows = append(rows, csvRow{record: "pool", description: p.Name, start: d.From, end: d.To, quantity: bill.FormatQuantity(p.Energy), unit: "kWh", amount: p.FormatMoney(p.Total), remark: remark(p.Quality)})
	}
	for _, warning := range d.Warnings {
		rows = append(rows, csvRow{record: "warning", description: warning, start: d.From, end: d.To})
	}
	return rows
}

func remark(q billing.Quality) string { return strings.Join(q.Marks(), ", ") }

// inert keeps a spreadsheet from taking text for a formula.
func inert(text string) string {
	if strings.IndexAny(strings.TrimLeftFunc(text, unicode.IsSpace), "=+-@") == 0 || strings.IndexAny(text, "\t\r") == 0 {
		return "'" + text
	}
	return text
}
