// Package query works out what a billing job has to do: which accounts and pools it bills, which
// meters it reads, and which samples it needs.
//
// [Request.Query] names the samples before they are fetched. [Request.Plan] lays out the work once
// they are there.
package query

import (
	"maps"
	"slices"

	"github.com/wattline/wattline/billing/internal/distinct"
	"github.com/wattline/wattline/billing/internal/late"
	"github.com/wattline/wattline/billing/internal/setup"
)

// Request is what a job is asked to bill.
type Request struct {
	Setup *setup.Setup
	// Chosen are the accounts that the job is narrowed to. Nil means all accounts.
	Chosen []*setup.Account
	// Issued holds the issued bills that the new bills follow.
	Issued late.Bills
}

// isNarrowed reports whether the job is for some chosen accounts only.
func (r *Request) isNarrowed() bool {
	return r.Chosen != nil
}

// neededPools returns the pools whose cost is needed. For a narrowed job, these are the pools that
// a chosen account takes part in.
func (r *Request) neededPools() []*setup.Pool {
	if !r.isNarrowed() {
		return r.Setup.Pools
	}

	var pools []*setup.Pool
	for _, pool := range r.Setup.Pools {
		if slices.ContainsFunc(r.Chosen, pool.Includes) {
			pools = append(pools, pool)
		}
	}
	return pools
}

// neededAccounts returns the accounts whose statements are needed. For a narrowed job, the chosen
// accounts come first. After them come the other members of their pools that go by usage, since
// one member's share depends on the usage of all.
func (r *Request) neededAccounts() []*setup.Account {
	if !r.isNarrowed() {
		return r.Setup.Accounts
	}

	accounts := slices.Clone(r.Chosen)
	for _, pool := range r.neededPools() {
		if pool.By == setup.ByUsage {
			accounts = distinct.Append(accounts, pool.Members...)
		}
	}
	return accounts
}

// neededAccountsAndPools returns the needed accounts, and then the cost of each needed pool.
func (r *Request) neededAccountsAndPools() []*setup.Account {
	return setup.WithPoolCosts(r.neededAccounts(), r.neededPools())
}

// neededMeters returns the set of the meters that are read. These are the meters that are billed,
// and those that they are balanced against. A job that is not narrowed reads every meter that the
// config names.
func (r *Request) neededMeters() map[string]bool {
	meters := setup.MetersOf(r.neededAccountsAndPools())
	if !r.isNarrowed() {
		for _, name := range r.Setup.MeterNames() {
			meters[name] = true
		}
	}
	return withFamilies(meters, r.Setup.Parents())
}

// withFamilies returns the meters together with their families. A family is a parent and all its
// children, which must be read together to balance them. A meter can be in two families: as a
// child, and as a parent. The other families of the added meters are not added.
func withFamilies(meters map[string]bool, parentOf map[string]string) map[string]bool {
	isNeededParent := map[string]bool{}
	for child, parent := range parentOf {
		if meters[child] || meters[parent] {
			isNeededParent[parent] = true
		}
	}

	all := maps.Clone(meters)
	for child, parent := range parentOf {
		if isNeededParent[parent] {
			all[child] = true
			all[parent] = true
		}
	}
	return all
}
