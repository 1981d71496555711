package bill

import (
	"io"
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
)

// Summary is what a bookkeeper needs of an issued bill or credit note. Its fields mean the same as
// those of a [Bill].
type Summary struct {
	Number     string
	Issued     billing.Date
	Name       string
	Start, End time.Time

	Currency   string
	Decimals   int
	Total, Tax decimal.Decimal

	// CancelledBy is the number of the credit note that takes back this bill, if there is one.
	Cancels, CancelledBy string
	Replaces             []string
	IsSupplementary      bool
}

// Amounts writes the total less the tax, the tax, and the total.
func (s *Summary) Amounts() (net, tax, total string) {
	net = formatExact(new(s.Total.Sub(s.Tax)), s.Decimals)
	tax = formatExact(&s.Tax, s.Decimals)
	total = formatExact(&s.Total, s.Decimals)
	return net, tax, total
}

// WriteListJSON writes a list of issued bills as JSON.
func WriteListJSON(w io.Writer, summaries []Summary) error {
	return writeIndented(w, jsonList{Bills: convertAll(summaries, encodeSummary)})
}

func encodeSummary(summary Summary) jsonSummary {
	net, tax, total := summary.Amounts()
	return jsonSummary{
		Number:        summary.Number,
		Issued:        date{summary.Issued},
		Name:          summary.Name,
		From:          summary.Start,
		To:            summary.End,
		Net:           figure(net),
		Tax:           figure(tax),
		Total:         figure(total),
		Currency:      summary.Currency,
		Cancels:       summary.Cancels,
		CancelledBy:   summary.CancelledBy,
		Replaces:      summary.Replaces,
		Supplementary: summary.IsSupplementary,
	}
}
