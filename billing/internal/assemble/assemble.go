// Package assemble puts the report together from measured usage and priced lines. Start reading at
// [Draft], whose methods add the parts in this order:
//
//  1. The statement of each account and each pool (statement.go, daily.go, invoice.go).
//  2. The landlord's part, which compares the meters with each other (landlord.go).
//  3. Each account's share of a pool's cost (poolkeys.go, poolshare.go).
//  4. Each account's items (item.go).
//  5. The notes, which put the findings into English (notes.go, wordings.go).
package assemble

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/measure"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/query"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/result"
)

// Draft is a report in the making. Call [Draft.AddStatement] for each account and pool of the plan,
// in the plan's order, then [Draft.AddSite], and then [Draft.Finish].
type Draft struct {
	plan      *query.Plan
	setup     *setup.Setup
	withDaily bool
	report    *result.Report

	// statements holds the statement of each account. The pointers are into report.Statements, which
	// has room for all of them from the start, and so is never moved.
	statements map[*setup.Account]*result.Statement
	// lateEnergy holds, for each account, the imported energy in kWh that its last issued bill has
	// missed. It counts in the account's key in a pool that goes by usage.
	lateEnergy map[*setup.Account]decimal.Decimal
	// paidEnergy holds, for each pool, the energy in kWh that its cost pays for. It is nil for a
	// pool of which that is not known.
	paidEnergy map[*setup.Pool]*decimal.Decimal
	// site is nil until [Draft.AddSite].
	site *allocate.Site
}

// NewDraft starts a report. If withDaily is set, each statement carries its use by day and band.
func NewDraft(plan *query.Plan, withDaily bool) *Draft {
	return &Draft{
		plan:      plan,
		setup:     plan.Setup,
		withDaily: withDaily,
		report: &result.Report{
			Timezone:   plan.Setup.Zone.String(),
			Currency:   plan.Setup.Currency,
			Decimals:   plan.Setup.Decimals,
			Range:      plan.Setup.Range,
			Statements: make([]result.Statement, 0, len(plan.Accounts)),
		},
		statements: map[*setup.Account]*result.Statement{},
		lateEnergy: map[*setup.Account]decimal.Decimal{},
		paidEnergy: map[*setup.Pool]*decimal.Decimal{},
	}
}

// AddStatement adds the statement of an account, or that of a pool's cost.
func (d *Draft) AddStatement(account *setup.Account, usage *measure.Usage, bills []price.Bill) {
	statement := d.newStatement(account, usage, bills)

	if account.Pool != nil {
		if account.Pool.Invoices != nil {
			d.addInvoices(&statement, account.Pool)
		}
		d.paidEnergy[account.Pool] = paidEnergyOf(account.Pool, &statement, usage)
		d.report.Pools = append(d.report.Pools, statement)
		return
	}

	index := len(d.report.Statements)
	d.report.Statements = append(d.report.Statements, statement)
	d.statements[account] = &d.report.Statements[index]
	d.lateEnergy[account] = lateEnergyOf(usage)
}

// AddSite adds what depends on all the meters: the landlord's part, and then the pools' shares.
// Its error is a [*config.Error] about a pool whose keys sum to zero.
func (d *Draft) AddSite(site *measure.Site) error {
	d.site = site.Meters

	d.warnOfOverbilling()
	d.addUnbilled()
	d.addBalances()
	d.report.Warnings = append(d.report.Warnings, site.Warnings...)

	// The shares come last, because they take over the quality flags that a balance has set.
	for i, pool := range d.plan.Pools {
		cost := &d.report.Pools[i] // The pools' statements were added in the plan's order.
		if err := d.sharePool(pool, cost); err != nil {
			return err
		}
	}
	return nil
}

// Finish adds the items, the notes and the last warnings, and returns the report. The unknown meters
// are those that have samples but are not in the config. Each of them gets a warning.
func (d *Draft) Finish(unknownMeters []string) *result.Report {
	for _, account := range d.plan.Accounts {
		d.addItems(account)
	}

	// The statements after the reported ones were made only because a pool is divided by their usage.
	d.report.Statements = d.report.Statements[:d.plan.Reported]

	for _, statement := range d.allStatements() {
		statement.Notes = notesOf(statement.Findings)
	}

	for _, meter := range unknownMeters {
		d.warnf("meter %q is logged, but the config does not know it", meter)
	}
	if len(d.report.Statements) == 0 {
		d.warnf("no account is open in this range")
	}
	d.warnOfUnpricedUsage()
	d.warnOfQuality()
	return d.report
}

// allStatements returns the statements of the accounts, and then those of the pools.
func (d *Draft) allStatements() []*result.Statement {
	var all []*result.Statement
	for i := range d.report.Statements {
		all = append(all, &d.report.Statements[i])
	}
	for i := range d.report.Pools {
		all = append(all, &d.report.Pools[i])
	}
	return all
}

// warnf adds a warning for the landlord.
func (d *Draft) warnf(format string, args ...any) {
	d.report.Warnings = append(d.report.Warnings, fmt.Sprintf(format, args...))
}
