package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/locale"
	"github.com/wattline/wattline/internal/shared/columns"
	"github.com/wattline/wattline/internal/shared/logging"
)

// ListFormats are the formats in which a list of issued bills can be written.
var ListFormats = []string{FormatTable, FormatCSV, FormatJSON}

// WriteList writes a row for each issued bill and credit note. The format must be one of [ListFormats].
func (w Writer) WriteList(out io.Writer, summaries []bill.Summary) error {
	var err error
	switch w.Format {
	case FormatCSV:
		err = w.writeListCSV(out, summaries)
	case FormatJSON:
		err = bill.WriteListJSON(out, summaries)
	default:
		_, err = io.WriteString(out, listTable(summaries))
	}

	if err != nil {
		return fmt.Errorf("cannot write the list: %w", err)
	}
	return nil
}

// writeListCSV has a column for each key of the JSON form.
func (w Writer) writeListCSV(out io.Writer, summaries []bill.Summary) error {
	rows := [][]string{{
		"number", "issued", "name", "from", "to", "net", "tax", "total", "currency",
		"cancels", "cancelled_by", "replaces", "supplementary",
	}}

	for _, summary := range summaries {
		net, tax, total := summary.Amounts()
		rows = append(rows, []string{
			summary.Number,
			summary.Issued.String(),
			escapeFormula(summary.Name),
			summary.Start.Format(time.RFC3339),
			summary.End.Format(time.RFC3339),
			w.csvNumber(net),
			w.csvNumber(tax),
			w.csvNumber(total),
			escapeFormula(summary.Currency),
			summary.Cancels,
			summary.CancelledBy,
			strings.Join(summary.Replaces, " "),
			strconv.FormatBool(summary.IsSupplementary),
		})
	}

	encoder := csv.NewWriter(out)
	if w.DecimalComma {
		encoder.Comma = ';'
	}
	return encoder.WriteAll(rows)
}

// listTable returns the list for a terminal.
func listTable(summaries []bill.Summary) string {
	if len(summaries) == 0 {
		return "No bill has been issued.\n"
	}

	rows := [][]string{{"Number", "Issued", "Account", "Period", "Net", "Tax", "Total", "", ""}}
	for _, summary := range summaries {
		net, tax, total := summary.Amounts()
		rows = append(rows, []string{
			summary.Number,
			summary.Issued.String(),
			logging.OneLine(summary.Name),
			locale.Plain.Span(summary.Start, summary.End),
			net,
			tax,
			total,
			logging.OneLine(summary.Currency),
			listRemark(&summary),
		})
	}
	return columns.Format("", "llllrrrll", rows)
}

// listRemark says how a bill is related to others.
func listRemark(summary *bill.Summary) string {
	var remarks []string
	switch {
	case summary.Cancels != "":
		remarks = append(remarks, "cancels "+summary.Cancels)
	case summary.IsSupplementary:
		remarks = append(remarks, "supplementary")
	case len(summary.Replaces) > 0:
		remarks = append(remarks, "replaces "+strings.Join(summary.Replaces, " and "))
	}

	if summary.CancelledBy != "" {
		remarks = append(remarks, "cancelled by "+summary.CancelledBy)
	}
	return strings.Join(remarks, ", ")
}
