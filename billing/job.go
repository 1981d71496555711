package billing

import (
	"context"
	"fmt"

	"github.com/wattline/wattline/billing/internal/assemble"
	"github.com/wattline/wattline/billing/internal/late"
	"github.com/wattline/wattline/billing/internal/measure"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/query"
	"github.com/wattline/wattline/billing/internal/setup"
)

// Job is a checked config and a range to bill. It is not safe for concurrent use.
type Job struct {
	// Daily adds the usage by day and band to each statement. That takes memory in a long range.
	Daily bool

	request query.Request
}

// NewJob checks a config and a range. A mistake in the config gives a [*ConfigError].
// The job keeps the config's slices and maps, so do not change them afterwards.
func NewJob(config Config, span Range) (*Job, error) {
	checked, err := setup.Check(config, span)
	if err != nil {
		return nil, err
	}
	request := query.Request{Setup: checked, Issued: late.Bills{}}
	return &Job{request: request}, nil
}

// Only narrows the job to the named accounts. If the config has no accounts, the names are those
// of meters, and the job is narrowed to their energy.
func (j *Job) Only(names ...string) error {
	chosen, err := j.request.Setup.Choose(names)
	if err != nil {
		return err
	}
	j.request.Chosen = chosen
	return nil
}

// Query returns the samples that the job needs.
func (j *Job) Query() Query {
	return j.request.Query()
}

// Run makes the report from the samples that [Job.Query] has asked for. An account without data is
// not an error, since its statement says so.
func (j *Job) Run(ctx context.Context, history History) (*Report, error) {
	plan := j.request.Plan(history)
	reader := measure.NewReader(plan, history)
	draft := assemble.NewDraft(plan, j.Daily)

	// Each account passes all steps before the next one starts, so that only the counters which
	// are still needed stay in memory.
	for _, account := range plan.AccountsAndPools() {
		usage, err := reader.MeasureAccount(ctx, account)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", account.Label(), err)
		}
		bills, err := price.Account(usage.Measured(), plan.Setup.Money())
		if err != nil {
			return nil, fmt.Errorf("%s: %w", account.Label(), err)
		}
		draft.AddStatement(account, usage, bills)
	}

	site, err := reader.MeasureSite(ctx)
	if err != nil {
		return nil, err
	}
	if err := draft.AddSite(site); err != nil {
		return nil, err
	}

	unknownMeters, err := reader.UnknownMeters()
	if err != nil {
		return nil, err
	}
	return draft.Finish(unknownMeters), nil
}
