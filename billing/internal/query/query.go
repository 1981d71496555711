package query

import (
	"slices"
	"time"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/validate"
)

// Query returns the samples that the job needs.
func (r *Request) Query() history.Query {
	return history.Query{
		Meters: r.meterTags(),
		Fields: r.fields(),
		From:   r.start(),
		To:     r.Setup.Range.To,
		Margin: validate.Margin,
		// A source may hold each sample twice, so it is asked for twice the neighbours that
		// validation needs.
		Neighbours: 2 * validate.Neighbours,
		Census:     r.censusFields(),
	}
}

// hasAccounts reports whether the accounts are known in advance. If they are not, every meter that
// is found in the samples becomes an account.
func (r *Request) hasAccounts() bool {
	return len(r.Setup.Accounts) > 0
}

// meterTags returns the names and aliases of the needed meters in order, or nil for all meters.
func (r *Request) meterTags() []string {
	if !r.hasAccounts() {
		return nil
	}

	var tags []string
	for meter := range r.neededMeters() {
		tags = append(tags, r.Setup.Tags(meter)...)
	}
	slices.Sort(tags)
	return tags
}

// fields returns the needed fields, each once and in order. Imported energy is always needed, and
// so is power, against which validation checks the energy counter.
func (r *Request) fields() []string {
	fields := []string{allocate.ImportField, history.PowerField}

	// Without accounts, every pulse counter that is logged is reported.
	if !r.hasAccounts() {
		for number := 1; number <= allocate.MaxPulseCounters; number++ {
			fields = append(fields, allocate.PulseCounterField(number))
		}
	}
	for _, account := range r.neededAccountsAndPools() {
		for _, supply := range account.Supplies {
			fields = append(fields, supply.Fields()...)
		}
	}

	slices.Sort(fields)
	return slices.Compact(fields)
}

// start returns the time from which every sample is needed. That is the start of the range, unless
// the job has to look further back.
func (r *Request) start() time.Time {
	start := r.Setup.Range.From

	// Even a short range must show whether a meter has stood still for its last week.
	lastWeek := r.Setup.Range.To.Add(-validate.Week)
	if lastWeek.Before(start) {
		start = lastWeek
	}

	// The energy that an issued bill has missed lies before the range.
	for _, account := range r.neededAccountsAndPools() {
		for _, supply := range account.Supplies {
			issued := r.Issued[supply]
			if issued != nil && issued.Start().Before(start) {
				start = issued.Start()
			}
		}
	}
	return start
}

// censusFields returns the fields by which the job notices meters that the config does not know.
// It returns nil if there can be no such meters, or if the job is narrowed and so ignores them.
func (r *Request) censusFields() []string {
	if !r.hasAccounts() || r.isNarrowed() {
		return nil
	}

	// A device that only counts pulses has no energy, so it is noticed by its first counter.
	const firstCounter = 1
	return []string{allocate.ImportField, allocate.PulseCounterField(firstCounter)}
}
