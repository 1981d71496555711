package ledger

import (
	"context"
	"slices"

	"github.com/wattline/wattline/billing"
)

// calculation computes the statements of one range from one config. New bills and issued ones both
// go through it, so that the same input always gives the same amounts.
type calculation struct {
	config    billing.Config
	span      billing.Range
	following following
	job       *billing.Job
	// withDaily adds each day's usage, which only the chart of a new bill needs.
	withDaily bool
}

// newCalculation checks a config that has today's facts in it. Its error is that of [billing.NewJob].
func newCalculation(config billing.Config, span billing.Range, following following) (*calculation, error) {
	job, err := billing.NewJob(config, span)
	if err != nil {
		return nil, err
	}

	job.Follow(following.accounts, following.pools)
	return &calculation{config: config, span: span, following: following, job: job}, nil
}

// query returns the samples that the statements of some accounts need. Nil means all accounts.
func (c *calculation) query(accounts []string) (billing.Query, error) {
	if err := c.job.Only(accounts...); err != nil {
		return billing.Query{}, err
	}
	return c.job.Query(), nil
}

// edges returns the times, in Unix nanoseconds, at which the usage of some accounts is divided.
func (c *calculation) edges(accounts []string) ([]int64, error) {
	if err := c.job.Only(accounts...); err != nil {
		return nil, err
	}

	var edges []int64
	for _, edge := range c.job.Edges() {
		edges = append(edges, edge.UnixNano())
	}
	return edges, nil
}

// run returns the report for some accounts. Nil means all accounts.
func (c *calculation) run(ctx context.Context, accounts []string, history billing.History) (*billing.Report, error) {
	report, err := c.runJob(ctx, c.job, accounts, history)
	if err != nil {
		return nil, err
	}

	c.following.explainLateEnergy(report)
	if err := c.leaveOutLateEnergy(ctx, report, history); err != nil {
		return nil, err
	}
	return report, nil
}

func (c *calculation) runJob(
	ctx context.Context, job *billing.Job, accounts []string, history billing.History,
) (*billing.Report, error) {
	if err := job.Only(accounts...); err != nil {
		return nil, err
	}
	job.Daily = c.withDaily
	return job.Run(ctx, history)
}

// statementsByName returns the statement of each account of a report.
func statementsByName(report *billing.Report) map[string]*billing.Statement {
	statements := map[string]*billing.Statement{}
	for i := range report.Statements {
		statements[report.Statements[i].Name] = &report.Statements[i]
	}
	return statements
}

// statementsAndPools returns the statements of a report's accounts, and then those of its pools.
func statementsAndPools(report *billing.Report) []billing.Statement {
	return slices.Concat(report.Statements, report.Pools)
}

// windowOf returns the time of a query with its margins.
func windowOf(query *billing.Query) Span {
	return Span{From: query.From.Add(-query.Margin), To: query.To.Add(query.Margin)}
}
