package assemble

import (
	"slices"
	"time"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/result"
)

// warnOfOverbilling warns of each meter of the plan of which more than 100% is billed.
func (d *Draft) warnOfOverbilling() {
	for _, excess := range d.site.Overbillings() {
		// The site knows the meters of all accounts, even if the job is narrowed to some of them.
		if !d.plan.Meters[excess.Meter] {
			continue
		}

		firstDay := d.setup.TimeOf(excess.From).Format(time.DateOnly)
		d.warnf("on %s, %v%% of meter %q is billed, to the accounts %q",
			firstDay, excess.Percent, excess.Meter, excess.Accounts)
	}
}

// addUnbilled lists the energy that no account takes, and warns of it.
func (d *Draft) addUnbilled() {
	for _, unbilled := range d.site.Unbilled() {
		d.report.Unbilled = append(d.report.Unbilled, unbilled)
		d.warnf("%v kWh of meter %q are billed to nobody", unbilled.Energy, unbilled.Meter)
	}
}

// addBalances adds a row for each parent meter, which compares its energy with that of the meters
// that it feeds. If the parent has no data, the row has neither an energy nor a remainder.
func (d *Draft) addBalances() {
	for _, balance := range d.site.Balances() {
		row := result.Balance{
			Meter:    balance.Meter,
			Children: balance.Fed.Decimal(),
			Quality:  balance.Quality,
		}
		if !balance.NoData {
			energy := balance.Used.Decimal()
			remainder := energy.Sub(row.Children)
			row.Energy = &energy
			row.Remainder = &remainder
		}
		d.report.Balance = append(d.report.Balance, row)

		if balance.Doubtful {
			d.reportFailedBalance(&balance)
		}
	}
}

// reportFailedBalance warns that the children of a meter count more than the meter itself. Any of
// those meters may be the wrong one, so each statement that has one of them becomes doubtful.
func (d *Draft) reportFailedBalance(balance *allocate.Balance) {
	d.warnf("meter %q counts %v kWh, but the meters that it feeds count %v",
		balance.Meter, balance.Used.Decimal(), balance.Fed.Decimal())

	excess := balance.Fed - balance.Used
	finding := result.Finding{
		Kind:        result.BalanceFinding,
		Series:      history.Series{Meter: balance.Meter, Field: allocate.ImportField},
		Description: "energy",
		Unit:        "kWh",
		Start:       d.report.From,
		End:         d.report.To,
		Quantity:    excess.Decimal(),
		Times:       1,
		Quality:     result.Quality{Doubtful: true},
	}

	suspects := append([]string{balance.Meter}, balance.Children...)
	for _, statement := range d.allStatements() {
		if showsEnergyOfAny(statement, suspects) {
			addFinding(statement, finding)
		}
	}
}

// showsEnergyOfAny reports whether a statement shows the imported energy of any of the meters.
func showsEnergyOfAny(statement *result.Statement, meters []string) bool {
	for i := range statement.Readings {
		reading := &statement.Readings[i]
		if reading.Field == allocate.ImportField && slices.Contains(meters, reading.Meter) {
			return true
		}
	}
	return false
}

// warnOfUnpricedUsage repeats each finding about usage without a price as a warning, since the
// landlord has to mend the tariff.
func (d *Draft) warnOfUnpricedUsage() {
	for _, statement := range d.allStatements() {
		for i := range statement.Findings {
			finding := &statement.Findings[i]
			if finding.Kind == result.UnpricedFinding {
				d.warnf("%q: %s", statement.Name, sentenceFor(finding))
			}
		}
	}
}

// warnOfQuality warns of each account whose statement is doubtful or incomplete. A statement
// that has no data is not also warned of as incomplete.
func (d *Draft) warnOfQuality() {
	for i := range d.report.Statements {
		statement := &d.report.Statements[i]
		if statement.Doubtful {
			d.warnf("account %q has doubtful readings; check its notes before you send the bill", statement.Name)
		}
		if statement.Incomplete && !statement.NoData {
			d.warnf("account %q is incomplete: something is not known for part of the range; see its notes",
				statement.Name)
		}
	}
}
