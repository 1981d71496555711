// Package assemble puts the report together from measured usage and priced lines: the statements,
// the pools' shares, and the landlord's part. Start reading at [Draft].
package assemble

import (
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
	// statements point into the report, which has room for all of them from the start.
	statements map[*setup.Account]*result.Statement
	// lateEnergy is the imported energy that each account is billed for an earlier time.
	lateEnergy map[*setup.Account]decimal.Decimal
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
	}
}

// AddStatement adds the statement of an account, or that of a pool's cost.
func (d *Draft) AddStatement(account *setup.Account, usage *measure.Usage, bills []price.Bill) {
	statement := d.statement(account, usage, bills)

	if pool := account.Pool; pool != nil {
		if pool.Invoices != nil {
			d.addInvoices(&statement, pool)
		}
		d.report.Pools = append(d.report.Pools, statement)
		return
	}

	d.report.Statements = append(d.report.Statements, statement)
	d.statements[account] = &d.report.Statements[len(d.report.Statements)-1]
}

// AddSite adds what depends on all the meters: the balances, and then the pools' shares.
// Its error is a [*config.Error] about a pool whose keys sum to zero.
func (d *Draft) AddSite(site *measure.Site) error {
	d.site = site.Meters
	d.balance()
	d.report.Warnings = append(d.report.Warnings, site.Warnings...)

	for i, pool := range d.plan.Pools {
		if err := d.share(pool, &d.report.Pools[i]); err != nil {
			return err
		}
	}
	return nil
}

// Finish words the notes and the last warnings, and returns the report.
func (d *Draft) Finish(unknownMeters []string) *result.Report {
	report := d.report
	report.Statements = report.Statements[:d.plan.Reported]
	for _, statement := range allStatements(report) {
		statement.Notes = notesOf(statement.Findings)
	}

	for _, meter := range unknownMeters {
		warn(report, "meter %q is logged, but the config does not know it", meter)
	}
	warnOfMarks(report)
	return report
}
