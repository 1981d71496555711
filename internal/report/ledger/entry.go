package ledger

import (
	"strings"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/facts"
)

// Entry is what the rules need to know of an issued bill or credit note. All of it follows from the
// bill's own file. It is stored as well, because reading thousands of those files would be slow.
type Entry struct {
	Number string     `json:"number"`
	Issued facts.Date `json:"issued"`
	// Name is the name that the account had when the bill was issued.
	Name string `json:"name"`
	// Range is the range that the user asked for. Billed is shorter if the tenant moved in or out.
	Range  Span `json:"range"`
	Billed Span `json:"billed"`

	Currency string          `json:"currency"`
	Decimals int             `json:"decimals"`
	Total    decimal.Decimal `json:"total"`
	Tax      decimal.Decimal `json:"tax"`

	// These fields mean the same as in a [bill.Bill].
	Cancels         string   `json:"cancels,omitempty"`
	Replaces        []string `json:"replaces,omitempty"`
	IsSupplementary bool     `json:"supplementary,omitempty"`
	IsIncomplete    bool     `json:"incomplete,omitempty"`
	IsEstimated     bool     `json:"estimated,omitempty"`
	IsDoubtful      bool     `json:"doubtful,omitempty"`

	// Charges are what the bill asks for its own time, and its items.
	Charges []Charge `json:"charges,omitempty"`
	// Adjustments are what it asks for the charges of other bills, by the numbers of those bills.
	// A credit note and a bill of format 1 have neither.
	Adjustments map[string][]Charge `json:"adjustments,omitempty"`

	// order is the entry's place in the ledger.
	order int
	// cancelledBy is the number of the credit note that takes the bill back, if there is one.
	cancelledBy string
	// period is set on a bill for a range, unless that is of format 1.
	period *Period
	// isFormat1 is set if the bill has no stored terms. Such an entry is never stored.
	isFormat1 bool
	// poolInvoices holds, for a bill of format 1, the invoice lines of each pool that it has a share of.
	poolInvoices map[string][]billing.Line
}

// NewEntry returns the entry of a bill or a credit note that has its number.
func NewEntry(b *bill.Bill) *Entry {
	entry := &Entry{
		Number:          b.Number,
		Issued:          facts.Date{Date: b.Issued},
		Name:            b.Name,
		Range:           spanOfRange(b.Report.Range),
		Billed:          spanOfStatement(b.Statement),
		Currency:        b.Report.Currency,
		Decimals:        b.Report.Decimals,
		Total:           *b.Total,
		Tax:             b.Tax(),
		Cancels:         b.Cancels,
		Replaces:        b.Replaces,
		IsSupplementary: b.IsSupplementary,
		IsIncomplete:    b.Incomplete,
		IsEstimated:     b.Estimated,
		IsDoubtful:      b.Doubtful,
		isFormat1:       b.IsFormat1,
	}

	switch {
	case b.IsCreditNote():
		// It takes back all of its bill, which simply no longer counts.
	case b.IsFormat1:
		entry.poolInvoices = invoiceLinesOfPools(b.Report.Pools)
	default:
		entry.addLines(b.Lines)
	}
	return entry
}

// addLines sorts the lines of a bill into its own charges and its adjustments.
func (e *Entry) addLines(lines []billing.Line) {
	for i := range lines {
		line := &lines[i]

		// The late energy of a bill of format 1 has no cost to compare with. It counts as a charge of
		// the bill that it stands on.
		correction := line.Basis.Correction
		if correction == nil || correction.Cost == nil {
			e.Charges = addCharge(e.Charges, chargeOf(line))
			continue
		}

		if e.Adjustments == nil {
			e.Adjustments = map[string][]Charge{}
		}
		e.Adjustments[correction.Bill] = addCharge(e.Adjustments[correction.Bill], chargeOf(line))
	}
}

// isLive reports whether the entry is of a bill that has not been cancelled. A credit note is never live.
func (e *Entry) isLive() bool {
	return e.Cancels == "" && e.cancelledBy == ""
}

// isForRange reports whether the entry is of the bill for some range, be it live or cancelled.
func (e *Entry) isForRange() bool {
	return e.Cancels == "" && !e.IsSupplementary
}

// isLiveForRange reports whether the entry is of the bill that now counts for some range.
func (e *Entry) isLiveForRange() bool {
	return e.isLive() && e.isForRange()
}

// cost returns the latest computation of a bill that has a period.
func (e *Entry) cost() *Cost {
	return e.period.State.Costs[e.Name]
}

// money writes an amount in the bill's currency, for a message.
func (e *Entry) money(amount decimal.Decimal) string {
	return moneyText(amount, e.Decimals, e.Currency)
}

// moneyText writes an amount with at least some decimals, and with its currency if there is one.
func moneyText(amount decimal.Decimal, decimals int, currency string) string {
	text := amount.String()
	if amount.Equal(amount.Round(int32(decimals))) {
		text = amount.StringFixed(int32(decimals))
	}
	return strings.TrimSpace(text + " " + currency)
}

func (e *Entry) summary() bill.Summary {
	return bill.Summary{
		Number:          e.Number,
		Issued:          e.Issued.Date,
		Name:            e.Name,
		Start:           e.Billed.From,
		End:             e.Billed.To,
		Currency:        e.Currency,
		Decimals:        e.Decimals,
		Total:           e.Total,
		Tax:             e.Tax,
		Cancels:         e.Cancels,
		CancelledBy:     e.cancelledBy,
		Replaces:        e.Replaces,
		IsSupplementary: e.IsSupplementary,
	}
}
