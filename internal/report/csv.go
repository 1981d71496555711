package report

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/layout"
)

// csvHeader names the columns, which docs/billing-formats.md describes.
var csvHeader = []string{
	"account", "record", "description", "start", "end", "quantity", "unit",
	"price", "days", "month_days", "amount", "currency", "remark",
}

// csvRow is one row of the CSV format, without its account and currency. Its numbers have a decimal
// point, and a field that does not apply is empty.
type csvRow struct {
	// record is the kind of row, such as "line" or "total".
	record          string
	description     string
	start, end      time.Time
	quantity, unit  string
	price           string
	days, monthDays string
	amount          string
	remark          string
}

// renderCSV writes the rows of each bill, and then the landlord's, which have no account.
func (w Writer) renderCSV(out io.Writer, d *Document) error {
	encoder := csv.NewWriter(out)
	if w.DecimalComma {
		encoder.Comma = ';'
	}

	// The encoder keeps its first error, so that one check at the end is enough.
	_ = encoder.Write(csvHeader)
	for _, b := range d.Bills {
		for _, row := range billRows(b) {
			_ = encoder.Write(w.csvFields(row, b.Name, b.Report.Currency))
		}
	}
	for _, row := range landlordRows(d.Report) {
		_ = encoder.Write(w.csvFields(row, "", d.Currency))
	}

	encoder.Flush()
	return encoder.Error()
}

// csvFields returns the fields of a row, in the order of csvHeader.
func (w Writer) csvFields(row csvRow, account, currency string) []string {
	if row.amount == "" {
		currency = ""
	}
	return []string{
		escapeFormula(account),
		row.record,
		escapeFormula(row.description),
		row.start.Format(time.RFC3339),
		row.end.Format(time.RFC3339),
		w.csvNumber(row.quantity),
		escapeFormula(row.unit),
		w.csvNumber(row.price),
		row.days,
		row.monthDays,
		w.csvNumber(row.amount),
		escapeFormula(currency),
		escapeFormula(row.remark),
	}
}

func (w Writer) csvNumber(number string) string {
	if w.DecimalComma {
		return strings.ReplaceAll(number, ".", ",")
	}
	return number
}

// escapeFormula puts an apostrophe before a text that a spreadsheet would take for a formula.
func escapeFormula(text string) string {
	trimmed := strings.TrimLeftFunc(text, unicode.IsSpace)
	startsWithOperator := strings.IndexAny(trimmed, "=+-@") == 0
	startsWithControl := strings.IndexAny(text, "\t\r") == 0

	if startsWithOperator || startsWithControl {
		return "'" + text
	}
	return text
}

// billRows returns the rows of one bill: its number, readings, periods, lines, total and notes.
func billRows(b *bill.Bill) []csvRow {
	var rows []csvRow
	if b.IsIssued() {
		rows = append(rows, csvRow{record: "number", description: b.Number, start: b.Start, end: b.End})
	}
	for _, number := range b.Replaces {
		rows = append(rows, csvRow{record: "replaces", description: number, start: b.Start, end: b.End})
	}
	for _, reading := range b.Readings {
		rows = append(rows, counterValueRow("opening", &reading, reading.Opening))
		rows = append(rows, counterValueRow("closing", &reading, reading.Closing))
	}
	for _, period := range b.Periods {
		rows = append(rows, periodRows(b, &period)...)
	}
	for _, line := range b.Lines {
		rows = append(rows, lineRow(b, &line))
	}
	rows = append(rows, totalRow(b))
	for _, note := range b.Notes {
		rows = append(rows, csvRow{record: "note", description: note, start: b.Start, end: b.End})
	}
	return rows
}

// counterValueRow returns the row of a reading's opening or closing value.
func counterValueRow(record string, reading *billing.Reading, mark billing.Mark) csvRow {
	return csvRow{
		record:      record,
		description: reading.Meter + ", " + reading.Description,
		start:       mark.Time,
		end:         mark.Time,
		quantity:    bill.FormatQuantity(&mark.Value),
		unit:        reading.Unit,
		remark:      qualityRemark(billing.Quality{Estimated: mark.Estimated}),
	}
}

// periodRows returns a row for a period's energy, and one for each pulse counter. The energy is
// left out if the account has only pulse counters.
func periodRows(b *bill.Bill, period *billing.Period) []csvRow {
	var uses []billing.CounterUse
	hasOnlyCounters := len(period.Counters) > 0 && b.Energy == nil
	if !hasOnlyCounters {
		uses = append(uses, billing.CounterUse{Name: "Energy", Unit: "kWh", Quantity: period.Energy})
	}
	uses = append(uses, period.Counters...)

	var rows []csvRow
	for _, use := range uses {
		rows = append(rows, csvRow{
			record:      "period",
			description: use.Name,
			start:       period.Start,
			end:         period.End,
			quantity:    bill.FormatQuantity(use.Quantity),
			unit:        use.Unit,
			remark:      qualityRemark(period.Quality),
		})
	}
	return rows
}

func lineRow(b *bill.Bill, line *billing.Line) csvRow {
	row := csvRow{
		record:      "line",
		description: line.Description,
		start:       line.Start,
		end:         line.End,
		quantity:    b.FormatInUnitOf(line, line.Quantity),
		unit:        line.Unit,
		price:       b.FormatMoney(&line.Price),
		amount:      b.FormatMoney(&line.Amount),
		remark:      layout.LineDetail(b, line),
	}
	if line.MonthDays != 0 {
		row.days = strconv.Itoa(line.Days)
		row.monthDays = strconv.Itoa(line.MonthDays)
	}
	return row
}

func totalRow(b *bill.Bill) csvRow {
	return csvRow{
		record:      "total",
		description: "Total",
		start:       b.Start,
		end:         b.End,
		quantity:    bill.FormatQuantity(b.Energy),
		unit:        "kWh",
		amount:      b.FormatMoney(b.Total),
		remark:      qualityRemark(b.Quality),
	}
}

// landlordRows returns the rows of the balance, the unbilled energy, the pools and the warnings.
func landlordRows(report *billing.Report) []csvRow {
	energyRow := func(record, name string, kWh *decimal.Decimal, quality billing.Quality) csvRow {
		return csvRow{
			record:      record,
			description: name,
			start:       report.From,
			end:         report.To,
			quantity:    bill.FormatQuantity(kWh),
			unit:        "kWh",
			remark:      qualityRemark(quality),
		}
	}

	var rows []csvRow
	for _, balance := range report.Balance {
		rows = append(rows,
			energyRow("balance", balance.Meter, balance.Energy, balance.Quality),
			energyRow("children", balance.Meter, &balance.Children, balance.Quality),
			energyRow("remainder", balance.Meter, balance.Remainder, balance.Quality),
		)
	}
	for _, unbilled := range report.Unbilled {
		rows = append(rows, energyRow("unbilled", unbilled.Meter, &unbilled.Energy, billing.Quality{}))
	}
	for _, pool := range bill.OfPools(report) {
		row := energyRow("pool", pool.Name, pool.Energy, pool.Quality)
		row.amount = pool.FormatMoney(pool.Total)
		rows = append(rows, row)
	}
	for _, warning := range report.Warnings {
		rows = append(rows, csvRow{record: "warning", description: warning, start: report.From, end: report.To})
	}
	return rows
}

func qualityRemark(quality billing.Quality) string {
	return strings.Join(quality.Marks(), ", ")
}
