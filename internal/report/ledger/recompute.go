package ledger

import (
	"context"
	"fmt"
	"slices"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/facts"
	"github.com/wattline/wattline/internal/report/readings"
)

// recompute computes a period's bills again, and replaces its state. The meters with the extended
// tags also get the known samples that lie beyond their stored ones.
//
// If today's facts do not fit the period's terms, the state stays as it is, and the run warns.
// An error would stop all issuing for the sake of one old period.
func (r *Run) recompute(ctx context.Context, v *review, extendedTags []string) error {
	period := v.period
	stored, err := r.archiveOf(period)
	if err != nil {
		return err
	}

	samples := &periodSamples{stored: stored, known: r.knownAround(period), isExtended: setOf(extendedTags)}
	if v.openQuery != nil {
		samples.isReadAgain = setOf(v.openQuery.Meters)
	}

	err = r.recomputeFrom(ctx, v, samples)
	if isConfigError(err) && period.hasLiveBill() {
		r.warnf("the bills for %v cannot be computed again, so nothing that has changed is billed: %v",
			period.Terms.Range, err)
	}
	if err != nil && !isConfigError(err) {
		return fmt.Errorf("cannot compute the bills for %v again: %w", period.Terms.Range, err)
	}
	return nil
}

// recomputeFrom does the work of [Run.recompute]. It changes the period only if it succeeds.
func (r *Run) recomputeFrom(ctx context.Context, v *review, samples *periodSamples) error {
	period := v.period
	accounts := period.accounts(func(*Entry) bool { return true })

	calculation, err := v.calculate()
	if err != nil {
		return err
	}
	report, err := calculation.run(ctx, accounts, samples)
	if err != nil {
		return err
	}

	archive := samples.stored
	renewedTags := samples.renewedTags()
	if len(renewedTags) > 0 {
		archive = archive.Clone()
		selection := selection{review: v, accounts: accounts, report: report, history: samples}
		if err := r.selectSamples(ctx, &selection, archive, renewedTags); err != nil {
			return err
		}
	}

	state, err := v.newState(accounts, report, samples.known)
	if err != nil {
		return err
	}
	v.carryOver(state)

	r.replaceState(v, state, archive)
	return nil
}

// replaceState gives an issued period a new state and its samples, and has the folder store them.
func (r *Run) replaceState(v *review, state *State, archive *readings.Archive) {
	period := v.period
	period.State = *state

	if archive != period.archive {
		period.archive = archive
		r.outcome.Changes.Readings[period] = archive
	}
	if !v.isRecomputed {
		v.isRecomputed = true
		r.outcome.Changes.Recomputed = append(r.outcome.Changes.Recomputed, period)
	}
}

// newState returns the state of a period whose bills, for these accounts, come to a report.
// The history has all samples that are known around the period.
func (v *review) newState(accounts []string, report *billing.Report, known billing.History) (*State, error) {
	query, err := v.calculation.query(accounts)
	if err != nil {
		return nil, err
	}

	// A tag that is no longer an alias stays in the list, since the period has its samples.
	tags := slices.Concat(query.Meters, v.period.State.Meters)
	slices.Sort(tags)

	state := &State{
		Costs:   map[string]*Cost{},
		Facts:   v.digests,
		Meters:  slices.Compact(tags),
		Window:  v.period.State.Window,
		Follows: v.following.summary(),
	}
	for i := range report.Pools {
		state.PoolEnds = append(state.PoolEnds, endsOf(&report.Pools[i])...)
	}

	var openAccounts []string
	statements := statementsByName(report)
	for _, account := range accounts {
		cost := costOf(statements[account], report.Pools)
		cost.IsStale = statements[account].NoData
		state.Costs[account] = cost
		if cost.IsOpen {
			openAccounts = append(openAccounts, account)
		}
	}

	// A digest says that the cost has taken those samples into account. If a closed period opens, the
	// source has not been read for it, so the next run must not find a digest.
	openQuery, err := v.queryOf(openAccounts)
	if err != nil || openQuery == nil || !v.hasRead(openQuery) {
		return state, err
	}
	state.Samples, err = sampleDigests(known, openQuery)
	return state, err
}

// hasRead reports whether this run has read all meters of a query from the source, for this period.
func (v *review) hasRead(query *billing.Query) bool {
	if v.openQuery == nil {
		return false
	}

	isRead := setOf(v.openQuery.Meters)
	return !slices.ContainsFunc(query.Meters, func(tag string) bool { return !isRead[tag] })
}

// carryOver completes the new state of a period from its old one. Each charge that has changed gets
// the reason for that. A bill that now has no total keeps its old cost, because missing data is
// never a correction.
func (v *review) carryOver(state *State) {
	old := &v.period.State
	for i := range v.config.Accounts {
		account := &v.config.Accounts[i]
		cost := state.Costs[account.Name]
		if cost == nil {
			continue
		}

		oldCost := *old.Costs[account.Name]
		if cost.IsStale {
			oldCost.IsStale = true
			oldCost.IsOpen = true
			state.Costs[account.Name] = &oldCost
			continue
		}
		cost.Charges = v.withReasons(account, cost.Charges, oldCost.Charges)
	}
}

// withReasons returns the charges that an account has now, each with the reason for its latest
// change. A charge that has vanished is among them, with figures of 0.
func (v *review) withReasons(account *billing.Account, now, before []Charge) []Charge {
	var charges []Charge
	for _, key := range keysOf(now, before) {
		charge := findCharge(now, key)
		oldCharge := findCharge(before, key)

		charge.Reason = oldCharge.Reason
		if !charge.equal(oldCharge) {
			charge.Reason = v.reasonForChange(account, key)
		}
		charges = append(charges, charge)
	}
	return charges
}

// reasonForChange returns why a charge of an account differs from the period's latest computation.
// If several things have changed at once, it names the one that the user did.
func (v *review) reasonForChange(account *billing.Account, key ChargeKey) billing.Reason {
	old := &v.period.State
	differs := func(before, now map[string]string) bool {
		return slices.ContainsFunc(facts.MetersOfAccount(account), func(meter string) bool {
			return before[meter] != now[meter]
		})
	}

	isPool := key.Kind == billing.PoolLine
	switch {
	case isPool && old.Facts.Invoices[key.Name] != v.digests.Invoices[key.Name]:
		return billing.InvoiceReason
	case v.following.paysNoLateEnergy[account.Name] && old.Follows != v.following.summary():
		return billing.CancelledReason
	case isPool:
		return billing.PoolReason
	case differs(old.Facts.Declarations, v.digests.Declarations):
		return billing.DeclarationReason
	case differs(old.Facts.Checks, v.digests.Checks), old.Facts.Limits != v.digests.Limits:
		return billing.ChecksReason
	default:
		return billing.ReadingsReason
	}
}
