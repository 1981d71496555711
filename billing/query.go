package billing

import (
	"maps"
	"slices"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/validate"
)

// Query returns the samples that the job needs.
func (j *Job) Query() Query {
	// Twice the neighbours leave enough where a source holds each sample twice.
	q := Query{From: j.span.From, To: j.span.To, Margin: validate.Margin, Neighbours: 2 * validate.Neighbours, Fields: []string{allocate.ImportField, PowerField}}
	if weekBefore := q.To.Add(-validate.Week); weekBefore.Before(q.From) {
		q.From = weekBefore
	}
	if len(j.accounts) == 0 {
		for number := 1; number <= allocate.PulseCounters; number++ {
			q.Fields = append(q.Fields, allocate.CounterField(number))
		}
	} else {
		for meter := range j.scope() {
			q.Meters = append(q.Meters, j.tags(meter)...)
		}
	}
	if len(j.accounts) > 0 && j.chosen == nil {
		q.Census = []string{allocate.ImportField, allocate.CounterField(1)}
	}
	for _, a := range withCosts(j.billed(), j.shared()) {
		for _, s := range a.supplies {
			if q.Fields = append(q.Fields, s.Fields()...); s.issued != nil && s.issued.start().Before(q.From) {
				q.From = s.issued.start()
			}
		}
	}
	slices.Sort(q.Meters)
	slices.Sort(q.Fields)
	q.Fields = slices.Compact(q.Fields)
	return q
}

// shared returns the pools that the chosen accounts take part in.
func (j *Job) shared() []*pool {
	return slices.DeleteFunc(slices.Clone(j.pools), func(p *pool) bool { return j.chosen != nil && !slices.ContainsFunc(j.chosen, p.includes) })
}

// billed returns the accounts whose statements are needed: the chosen ones, and those whose usage their shares depend on.
func (j *Job) billed() []*account {
	if j.chosen == nil {
		return j.accounts
	}
	accounts := slices.Clone(j.chosen)
	for _, p := range j.shared() {
		if p.by == byUsage {
			accounts = appendNew(accounts, p.members...)
		}
	}
	return accounts
}

// withCosts adds those that stand for pools.
func withCosts(accounts []*account, pools []*pool) []*account {
	accounts = slices.Clone(accounts)
	for _, p := range pools {
		accounts = append(accounts, p.cost)
	}
	return accounts
}

// scope returns the meters that are read: those of the billed accounts, and those that they are held against.
func (j *Job) scope() map[string]bool {
	own, parents := metersOf(withCosts(j.billed(), j.shared())), j.parents()
	families := maps.Clone(own)
	for child, parent := range parents {
		families[parent] = families[parent] || own[child] || j.chosen == nil
	}
	for child, parent := range parents {
		if families[parent] {
			own[child], own[parent] = true, true
		}
	}
	for name := range j.meters {
		if j.chosen == nil {
			own[name] = true
		}
	}
	return own
}

func metersOf(accounts []*account) map[string]bool {
	meters := map[string]bool{}
	for _, a := range accounts {
		for _, s := range a.supplies {
			for _, t := range s.Terms {
				meters[t.Meter] = true
			}
		}
	}
	return meters
}
