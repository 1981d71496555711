package ledger

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"
)

// warnOfAllThatIsLeft names everything that should be billed and is not. The ledger must already
// have the bills of this run.
func (r *Run) warnOfAllThatIsLeft(open openAdjustments) error {
	runs := r.issuedRuns()

	r.warnOfOpenAdjustments(open)
	r.warnOfWorseCosts()
	r.warnOfBillsBeyondTenancy()
	r.warnOfUnfollowedBills()
	r.warnOfMissingBills(runs)
	r.warnOfUnbilledInvoices(runs)
	r.warnings = append(r.warnings, r.facts.Warnings(r.hasAccount)...)
	return r.warnOfUnevenPools(runs)
}

// warnOfOpenAdjustments gives the amount that each account has open.
func (r *Run) warnOfOpenAdjustments(open openAdjustments) {
	for _, name := range slices.Sorted(maps.Keys(open)) {
		for _, group := range r.byCurrency(open[name]) {
			var amount decimal.Decimal
			var subjects []string
			for _, a := range group.adjustments {
				amount = amount.Add(a.amount())
				subjects = append(subjects, a.subject())
			}

			r.warnf("%q has an open adjustment of %s, for %s. It goes on that account's next bill, "+
				"or --accept %q issues it now",
				name, moneyText(amount, group.decimals, group.currency), strings.Join(subjects, " and "), name)
		}
	}
}

// subject says in a message what an adjustment is for.
func (a *adjustment) subject() string {
	if a.corrects == nil {
		return fmt.Sprintf("the item %q of %v", a.lines[0].Description, a.span)
	}

	subject := fmt.Sprintf("%v on bill %s", a.span, a.corrects.Number)
	if a.doubt != "" {
		subject += " (doubtful: " + a.doubt + ")"
	}
	return subject
}

// warnOfWorseCosts names each live bill for which today's facts leave out more than was left out
// when it was issued.
func (r *Run) warnOfWorseCosts() {
	for _, v := range r.reviews {
		for _, entry := range filter(v.period.bills, (*Entry).isLive) {
			cost := entry.cost()
			switch {
			case cost.IsStale:
				r.warnf("bill %s of %q has no total with today's aliases, declarations and limits, "+
					"so it is not adjusted; check what has changed for its meters", entry.Number, entry.Name)
			case v.isRecomputed && cost.IsIncomplete && !entry.IsIncomplete:
				r.warnf("bill %s of %q is now incomplete, though it was not when it was issued; "+
					"a report for %v, without --issue, shows why", entry.Number, entry.Name, entry.Billed)
			}
		}
	}
}

// warnOfBillsBeyondTenancy names the latest live bill of each account that reaches outside the days
// which today's config gives that account.
func (r *Run) warnOfBillsBeyondTenancy() {
	for i := range r.request.Config.Accounts {
		account := &r.request.Config.Accounts[i]
		beyond := filter(r.entriesOf[account.Name], func(entry *Entry) bool {
			zone := r.zone
			if entry.period != nil {
				zone = entry.period.zone
			}
			return entry.isLiveForRange() && !tenancyWithin(account, entry.Billed, zone).equal(entry.Billed)
		})
		if len(beyond) == 0 {
			continue
		}

		latest := beyond[len(beyond)-1]
		r.warnf("bill %s of %q is for %v, which reaches beyond the move_in or move_out that the account has now. "+
			"If a move was entered late, --cancel that bill and issue it again. If this is a new tenant, give it its own name",
			latest.Number, latest.Name, latest.Billed)
	}
}
