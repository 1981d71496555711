package report

import (
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
)

// billAndCreditNote returns a bill whose name a spreadsheet would take for a formula, and its credit note.
func billAndCreditNote() []bill.Summary {
	issued := bill.Summary{
		Number:      "2024-0001",
		Issued:      billing.Date{Year: 2024, Month: time.April, Day: 2},
		Name:        "=A\x1b",
		Start:       time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC),
		End:         time.Date(2024, time.April, 1, 0, 0, 0, 0, time.UTC),
		Currency:    "EUR",
		Decimals:    2,
		Total:       decimal.NewFromInt(122),
		Tax:         decimal.NewFromInt(22),
		CancelledBy: "2024-0002",
	}

	note := issued
	note.Number = "2024-0002"
	note.Total = issued.Total.Neg()
	note.Tax = issued.Tax.Neg()
	note.Cancels = issued.Number
	note.CancelledBy = ""
	return []bill.Summary{issued, note}
}

func listed(t *testing.T, writer Writer, summaries []bill.Summary) string {
	var out strings.Builder
	require.NoError(t, writer.WriteList(&out, summaries))
	return out.String()
}

func TestListAsJSON(t *testing.T) {
	const common = `"issued": "2024-04-02", "name": "=A\u001b", "currency": "EUR",
		"from": "2024-03-01T00:00:00Z", "to": "2024-04-01T00:00:00Z"`

	require.JSONEq(t, `{"bills": [
		{"number": "2024-0001", `+common+`, "net": "100.00", "tax": "22.00", "total": "122.00", "cancelled_by": "2024-0002"},
		{"number": "2024-0002", `+common+`, "net": "-100.00", "tax": "-22.00", "total": "-122.00", "cancels": "2024-0001"}
	]}`, listed(t, Writer{Format: FormatJSON}, billAndCreditNote()))

	require.JSONEq(t, `{"bills": []}`, listed(t, Writer{Format: FormatJSON}, nil))
}

func TestListAsCSV(t *testing.T) {
	rows := strings.Split(listed(t, Writer{Format: FormatCSV, DecimalComma: true}, billAndCreditNote()), "\n")

	require.Equal(t, "number;issued;name;from;to;net;tax;total;currency;cancels;cancelled_by;replaces;supplementary", rows[0])
	require.Equal(t, "2024-0002;2024-04-02;'=A\x1b;2024-03-01T00:00:00Z;2024-04-01T00:00:00Z;"+
		"-100,00;-22,00;-122,00;EUR;2024-0001;;;false", rows[2])
}

func TestListAsATable(t *testing.T) {
	table := listed(t, Writer{Format: FormatTable}, billAndCreditNote())

	const firstRow = `2024-0001 +2024-04-02 +=A +2024-03-01 to 2024-03-31 +100.00 +22.00 +122.00 +EUR`
	require.Regexp(t, firstRow+` +cancelled by 2024-0002\n`, table)
	require.Contains(t, table, "cancels 2024-0001")
}
