package ledger

import (
	"slices"

	"github.com/wattline/wattline/billing"
)

// issuedRun is an earlier run, or this one, that has live bills for its range.
type issuedRun struct {
	span Span
	// order is the place in the ledger of the last of those bills.
	order int
	// period is nil for bills of format 1, all of which count as one run if they have the same range.
	period *Period
	bills  []*Entry

	// accounts holds the accounts of the period's terms, and isUncharged those that needed no bill.
	// Both have today's names.
	accounts    map[string]*billing.Account
	isUncharged map[string]bool
}

// issuedRuns returns the runs that have live bills, in order of their first bill.
func (r *Run) issuedRuns() []*issuedRun {
	var runs []*issuedRun
	for _, entry := range r.ledger.where((*Entry).isLiveForRange) {
		index := slices.IndexFunc(runs, func(issued *issuedRun) bool {
			return issued.period == entry.period && issued.span.equal(entry.Range)
		})
		if index < 0 {
			index = len(runs)
			runs = append(runs, r.newIssuedRun(entry))
		}
		runs[index].order = entry.order
		runs[index].bills = append(runs[index].bills, entry)
	}
	return runs
}

// newIssuedRun returns the run of a bill, with no bills yet.
func (r *Run) newIssuedRun(entry *Entry) *issuedRun {
	issued := &issuedRun{span: entry.Range, period: entry.period}
	if entry.period == nil {
		return issued
	}

	issued.accounts = map[string]*billing.Account{}
	for i := range entry.period.config.Accounts {
		account := &entry.period.config.Accounts[i]
		issued.accounts[r.todaysName(account.Name)] = account
	}
	issued.isUncharged = map[string]bool{}
	for _, name := range entry.period.Terms.Uncharged {
		issued.isUncharged[r.todaysName(name)] = true
	}
	return issued
}

// sameRanges groups the issued runs by their range, in order of issue.
func sameRanges(runs []*issuedRun) [][]*issuedRun {
	var groups [][]*issuedRun
	for _, issued := range runs {
		index := slices.IndexFunc(groups, func(group []*issuedRun) bool { return group[0].span.equal(issued.span) })
		if index < 0 {
			groups = append(groups, []*issuedRun{issued})
		} else {
			groups[index] = append(groups[index], issued)
		}
	}
	return groups
}
