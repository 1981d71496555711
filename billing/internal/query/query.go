// Package query works out what a run has to do: which accounts and pools it bills, which meters it reads, and which samples it needs.
package query

import (
	"maps"
	"slices"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/distinct"
	"github.com/wattline/wattline/billing/internal/late"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/internal/validate"
)

// Request is what a job is asked to bill.
type Request struct {
	Setup *setup.Setup
	// Chosen are the accounts that the job is narrowed to. It is nil for all accounts.
	Chosen []*setup.Account
	// Issued holds the bills that the new ones follow.
	Issued late.Bills
}

// Query returns the samples that the job needs.
func (r *Request) Query() history.Query {
	// Twice the neighbours leave enough where a source holds each sample twice.
	q := history.Query{From: r.Setup.Range.From, To: r.Setup.Range.To, Margin: validate.Margin, Neighbours: 2 * validate.Neighbours, Fields: []string{allocate.ImportField, history.PowerField}}
	if weekBefore := q.To.Add(-validate.Week); weekBefore.Before(q.From) {
		q.From = weekBefore
	}
	if len(r.Setup.Accounts) == 0 {
		for number := 1; number <= allocate.MaxPulseCounters; number++ {
			q.Fields = append(q.Fields, allocate.PulseCounterField(number))
		}
	} else {
		for meter := range r.scope() {
			q.Meters = append(q.Meters, r.Setup.Tags(meter)...)
		}
	}
	if len(r.Setup.Accounts) > 0 && r.Chosen == nil {
		q.Census = []string{allocate.ImportField, allocate.PulseCounterField(1)}
	}
	for _, a := range setup.WithPoolCosts(r.billed(), r.shared()) {
		for _, s := range a.Supplies {
			if q.Fields = append(q.Fields, s.Fields()...); r.Issued[s] != nil && r.Issued[s].Start().Before(q.From) {
				q.From = r.Issued[s].Start()
			}
		}
	}
	slices.Sort(q.Meters)
	slices.Sort(q.Fields)
	q.Fields = slices.Compact(q.Fields)
	return q
}

// shared returns the pools that the chosen accounts take part in.
func (r *Request) shared() []*setup.Pool {
	return slices.DeleteFunc(slices.Clone(r.Setup.Pools), func(p *setup.Pool) bool { return r.Chosen != nil && !slices.ContainsFunc(r.Chosen, p.Includes) })
}

// billed returns the accounts whose statements are needed: the chosen ones, and those whose usage their shares depend on.
func (r *Request) billed() []*setup.Account {
	if r.Chosen == nil {
		return r.Setup.Accounts
	}
	accounts := slices.Clone(r.Chosen)
	for _, p := range r.shared() {
		if p.By == setup.ByUsage {
			accounts = distinct.Append(accounts, p.Members...)
		}
	}
	return accounts
}

// scope returns the meters that are read: those of the billed accounts, and those that they are held against.
func (r *Request) scope() map[string]bool {
	own, parents := setup.MetersOf(setup.WithPoolCosts(r.billed(), r.shared())), r.Setup.Parents()
	families := maps.Clone(own)
	for child, parent := range parents {
		families[parent] = families[parent] || own[child] || r.Chosen == nil
	}
	for child, parent := range parents {
		if families[parent] {
			own[child], own[parent] = true, true
		}
	}
	for _, name := range r.Setup.MeterNames() {
		if r.Chosen == nil {
			own[name] = true
		}
	}
	return own
}
