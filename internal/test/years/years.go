// Package years plays random years of a landlord's billing against a product, and checks the bills
// against what the true loads cost.
//
// The landlord issues each month of 2024 while readings, invoices and declarations arrive late,
// tenants move, and bills are cancelled. The main law is that what an account has been billed, plus
// the open adjustments that the warnings name, equals what it owes with full knowledge.
//
// That law rests on four assumptions, which every year keeps:
//   - The config of a run gives the month of that run its true terms.
//   - Every month is issued in the end.
//   - A reading expires only after a run has seen it, with every month that needs it issued.
//   - The bills of a renamed account are added together under all its names.
//
// The package is model-written from the documentation, without sight of the billing code. It must
// not import that code, or it would no longer be an independent check.
package years

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/history"
)

// Product is a folder of issued bills, which starts empty.
type Product interface {
	// Issue is like: wattline report --config C --from F --to T --input R --issue DIR --accept NAME...
	Issue(Run) (Outcome, error)
	// Cancel is like: wattline report --issue DIR --cancel NUMBER
	Cancel(number string) error
}

// Run is the input of one issuing run.
type Run struct {
	// Config is the text of billing.toml.
	Config string
	// Readings is all that the database holds at this moment, in the field active_energy_import.
	// Runs share their samples, so a product must not change them.
	Readings history.Memory
	// From and To are the ends of one month in Europe/Rome. To is exclusive.
	From, To time.Time
	// Accept holds the names that are given to --accept.
	Accept []string
}

// Outcome is the result of one issuing run.
type Outcome struct {
	// Bills holds every bill and credit note in the folder after the run, in order of number.
	Bills []Bill
	// Warnings holds the warnings of the run, with no prefix such as "W!".
	Warnings []string
	// HeldBack has one message for each bill that is held back. That is not an error of Issue.
	HeldBack []string
}

// Bill is a stored bill or credit note.
type Bill struct {
	Number, Name string
	Start, End   time.Time
	// Total is negative on a credit note of a positive bill.
	Total decimal.Decimal
	// Cancels is set on a credit note, to the number of the bill that it cancels.
	Cancels string
	// IsAdjustment is set on a bill that has only adjustments or items, and on its credit note.
	IsAdjustment bool
}

// Play plays the year of a seed. If a law is broken or the product fails, it returns an error that
// tells the whole story of the year.
//
// The landlord reacts to what the product does, so a seed gives the same runs for as long as the
// product gives the same outcomes.
func Play(seed uint64, product Product) (Stats, error) {
	return newLandlord(seed).play(product)
}
