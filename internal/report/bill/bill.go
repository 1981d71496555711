// Package bill holds a bill as data, and its JSON form. It neither draws pages nor touches files.
//
// A statement is what the package billing computes for one account. A [Bill] is a statement with
// all else that is printed on it: the issuer, the address, the language and, once it is issued, a
// number and dates. A credit note is a bill that takes back another in full.
//
// The JSON form is public, and issued bills are stored in it, so its keys must never change.
// schema.go lists them. [WriteReportJSON] writes a whole report, [Bill.Encode] writes one issued
// bill, and [Decode] reads that back.
package bill

import (
	"cmp"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing"
)

// Bill is a statement with everything that its page shows.
type Bill struct {
	*billing.Statement

	// Report is the report that the statement was computed in. It gives the bill its time zone,
	// currency, decimals, range and pools. Its other fields are no part of the bill.
	Report *billing.Report

	// Language is a code such as "it". It is empty if the config names none.
	Language string
	// Issuer is nil if the config names none.
	Issuer *billing.Issuer
	// Address and TaxID are those of the tenant.
	Address []string
	TaxID   string

	// Number, such as "2024-0007", and Issued are set when the bill is issued.
	Number string
	Issued billing.Date
	// Due is the last day to pay, or the zero date if there is none.
	Due billing.Date
	// Cancels is set on a credit note. It is the number of the bill that the note takes back.
	Cancels string
	// Replaces holds the numbers of the cancelled bills whose time this one bills again.
	Replaces []string
	// IsSupplementary is set on a bill that has only adjustments and items, and on its credit note.
	// Such a bill has the dates of what it corrects, and is not the bill for any range.
	IsSupplementary bool

	// IsFormat1 is set on a bill that was read from a file of format 1. No terms are stored for it.
	IsFormat1 bool
}

// OfAccounts makes a draft of each statement of a report, with its account's address and language.
func OfAccounts(config *billing.Config, report *billing.Report) []*Bill {
	accounts := map[string]billing.Account{}
	for _, account := range config.Accounts {
		accounts[account.Name] = account
	}

	var bills []*Bill
	for i := range report.Statements {
		statement := &report.Statements[i]
		account := accounts[statement.Name] // It is zero in a report of meters, which has no accounts.

		bills = append(bills, &Bill{
			Statement: statement,
			Report:    report,
			Language:  cmp.Or(account.Language, config.Language),
			Issuer:    config.Issuer,
			Address:   account.Address,
			TaxID:     account.TaxID,
		})
	}
	return bills
}

// Tax returns the sum of the bill's tax lines, and of its adjustments to tax lines. A share of a
// pool counts as net, even if the pool's own tariff has a tax.
func (b *Bill) Tax() decimal.Decimal {
	var tax decimal.Decimal
	for i := range b.Lines {
		if ChargedKind(&b.Lines[i]) == billing.TaxLine {
			tax = tax.Add(b.Lines[i].Amount)
		}
	}
	return tax
}

// ChargedKind returns what a line charges for. For an adjustment, that is the kind of the line that
// it corrects.
func ChargedKind(line *billing.Line) billing.Kind {
	if line.Kind == billing.AdjustmentLine {
		return billing.Kind(line.Basis.Adjusts)
	}
	return line.Kind
}

// IsIssued reports whether the bill has been given a number.
func (b *Bill) IsIssued() bool {
	return b.Number != ""
}

// IsCreditNote reports whether the bill takes back another.
func (b *Bill) IsCreditNote() bool {
	return b.Cancels != ""
}

// OfPools returns what each pool of a report costs, as a bill, so that a pool can be written in the
// same way as an account.
func OfPools(report *billing.Report) []*Bill {
	var bills []*Bill
	for i := range report.Pools {
		bills = append(bills, &Bill{Statement: &report.Pools[i], Report: report})
	}
	return bills
}
