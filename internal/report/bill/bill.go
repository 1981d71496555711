// Package bill holds a bill as data, and its JSON form.
package bill

import "github.com/wattline/wattline/billing"

// Bill is a statement with all that its page shows.
type Bill struct {
	*billing.Statement
	// Report is the one that it was made in. Its statements and its landlord's part do not count.
	Report *billing.Report
	// Language is a code, and Issuer may be nil.
	Language string
	Issuer   *billing.Issuer
	Address  []string
	TaxID    string
	// Number is empty unless it is issued. Due may be no date.
	Number      string
	Issued, Due billing.Date
	// Cancels is the number of the bill that a credit note takes back.
	Cancels string
}

// OfPools returns what each costs, as a bill.
func OfPools(r *billing.Report) (bills []*Bill) {
	for i := range r.Pools {
		bills = append(bills, &Bill{Statement: &r.Pools[i], Report: r})
	}
	return bills
}
