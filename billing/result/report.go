// Package result holds the output of billing.
//
// A [Report] has a [Statement] for each account. A statement shows each counter as a [Reading], each
// charge as a [Line], and anything unusual as a [Finding]. Every figure has a [Quality].
package result

import (
	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/config"
)

// Report is the result of a billing job. All its times are on the local clock.
type Report struct {
	Timezone, Currency string
	// Decimals is the number of decimal places of every amount.
	Decimals int
	config.Range

	// Statements are in the order of the accounts. An account that was not open in the range has
	// no statement.
	Statements []Statement

	// The remaining fields are meant for the landlord, and not for the tenants.

	// Pools has a statement for each pool, which shows what the pool costs as a whole.
	Pools []Statement
	// Warnings name, in English, the things that the landlord should check.
	Warnings []string
	// Unbilled lists the energy that no account pays for, in order of meter.
	Unbilled []Unbilled
	// Balance has an entry for each meter that feeds other meters, in order of meter.
	Balance []Balance
}

// Unbilled is energy of one meter that no account pays for. The energy of a submeter is listed
// under the submeter, and not again under its parent.
type Unbilled struct {
	Meter string
	// Energy is in kWh.
	Energy decimal.Decimal
}

// Balance compares a meter with its children, which are the meters that it feeds.
// All its figures are in kWh.
type Balance struct {
	Meter string
	// Energy is what the meter itself counted, and Remainder is Energy less Children.
	// Both are nil if NoData is set.
	Energy, Remainder *decimal.Decimal
	// Children is what the children counted together.
	Children decimal.Decimal
	// Quality is doubtful if the children exceed the parent by more than 2%.
	Quality
}
