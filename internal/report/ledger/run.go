package ledger

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/facts"
	"github.com/wattline/wattline/internal/report/readings"
)

// Request asks for the bills of one range to be issued.
type Request struct {
	// Config is today's config, and ConfigText is the text that it was loaded from.
	Config     *billing.Config
	ConfigText string
	Range      billing.Range
	// Only names the accounts that get a bill for the range. Nil means all of them.
	Only []string
	// Accepted names the accounts whose bills are issued even if they are marked. If such an account
	// gets no bill for the range, its open adjustments are issued as a supplementary bill.
	Accepted []string
	// Now is the time of issue.
	Now time.Time
}

// RequestError reports a mistake in a [Request]. It may wrap a [*billing.ConfigError].
type RequestError struct {
	Err error
}

func (e *RequestError) Error() string { return e.Err.Error() }

// Unwrap returns the cause.
func (e *RequestError) Unwrap() error { return e.Err }

// Outcome is what comes of a run, or of a cancellation.
type Outcome struct {
	// Report is that of the run's range. Its warnings include those about the issued bills. It is nil
	// for a cancellation.
	Report *billing.Report
	// Bills are what the user is shown. For each account that is its stored bill if the range is
	// already issued, and otherwise its draft. Then come the range's stored bills whose accounts have
	// since been renamed, removed or closed, and last the drafts of supplementary bills.
	Bills []*bill.Bill
	// ToIssue are those drafts among the Bills that get a number. Changes has them with their
	// numbers, in the same order.
	ToIssue []*bill.Bill
	// HeldBack has a message for each draft that is held back, which says why.
	HeldBack []string

	Changes Changes
}

// Run is one run of issuing. Make it with [Ledger.NewRun], fetch the samples of [Run.Queries], and
// then call [Run.Settle] once.
type Run struct {
	ledger  *Ledger
	request Request
	zone    *time.Location
	// span is the range of the request, on the clock of zone.
	span Span

	// facts are the stored facts, merged with those of today's config.
	facts *facts.Facts
	// accounts holds the accounts of today's config, by name.
	accounts map[string]*billing.Account
	// entriesOf holds the entries of each account, by today's name of the account.
	entriesOf map[string][]*Entry
	// isAccepted holds today's name of each accepted account.
	isAccepted map[string]bool

	// current computes the bills of the run's own range, and query names the samples that those need.
	current *calculation
	query   billing.Query
	// reviews has one for each issued period.
	reviews []*review

	// source holds the samples that were fetched. It is set by [Run.Settle].
	source   billing.History
	outcome  Outcome
	warnings []string
}

// NewRun checks a request, and works out which samples the run needs. A mistake in the request
// gives a [*RequestError]. After a run, the ledger must not be used for another one.
func (l *Ledger) NewRun(request Request) (*Run, error) {
	r := &Run{ledger: l, request: request}
	r.outcome.Changes.Readings = map[*Period]*readings.Archive{}

	if err := r.readConfig(); err != nil {
		return nil, &RequestError{Err: err}
	}
	r.groupEntries()
	if err := r.checkAccepted(); err != nil {
		return nil, &RequestError{Err: err}
	}
	if err := r.prepareRange(); err != nil {
		return nil, err
	}
	if err := r.prepareReviews(); err != nil {
		return nil, err
	}
	return r, nil
}

// readConfig checks today's config, and merges its facts with the stored ones.
func (r *Run) readConfig() error {
	config := r.request.Config

	// Billing refuses a pool that has neither a tariff nor an invoice. Here its invoices may all have
	// been tidied away, and the stored ones then stand in.
	checked := *config
	checked.Pools = slices.Clone(config.Pools)
	for i := range checked.Pools {
		pool := &checked.Pools[i]
		if facts.IsInvoiced(pool) && pool.Invoices == nil && r.hasStoredInvoices(pool) {
			pool.Invoices = []billing.Invoice{}
		}
	}
	if _, err := billing.NewJob(checked, r.request.Range); err != nil {
		return err
	}

	r.zone, _ = config.Zone() // The job has checked it.
	r.span = spanOfRange(r.request.Range).in(r.zone)
	r.accounts = map[string]*billing.Account{}
	for i := range config.Accounts {
		r.accounts[config.Accounts[i].Name] = &config.Accounts[i]
	}

	var err error
	r.facts, err = facts.Merge(r.ledger.facts, config)
	return err
}

func (r *Run) hasStoredInvoices(pool *billing.Pool) bool {
	names := append([]string{pool.Name}, pool.Aliases...)
	return slices.ContainsFunc(names, func(name string) bool { return len(r.ledger.facts.InvoicesOf(name)) > 0 })
}

// todaysName returns the name that an account has today. That is the given name if no alias leads
// away from it, whether or not the config still has that account.
func (r *Run) todaysName(account string) string {
	return r.facts.AccountAliases.Resolve(account)
}

func (r *Run) hasAccount(name string) bool {
	return r.accounts[name] != nil
}

// groupEntries sorts the ledger's entries by account.
func (r *Run) groupEntries() {
	r.entriesOf = map[string][]*Entry{}
	for _, entry := range r.ledger.entries {
		name := r.todaysName(entry.Name)
		r.entriesOf[name] = append(r.entriesOf[name], entry)
	}
}

// checkAccepted checks that each accepted name is in the config, on a stored bill, or has items.
func (r *Run) checkAccepted() error {
	r.isAccepted = map[string]bool{}
	for _, accepted := range r.request.Accepted {
		name := r.todaysName(accepted)
		isKnown := r.hasAccount(name) || len(r.entriesOf[name]) > 0 || len(r.facts.Items[name]) > 0
		if !isKnown {
			return fmt.Errorf("--accept: the config has no account %q, and no stored bill has that name", accepted)
		}
		r.isAccepted[name] = true
	}
	return nil
}

// prepareRange sets up the calculation of the run's own range.
func (r *Run) prepareRange() error {
	config := r.facts.ApplyTo(r.request.Config, r.request.Range)
	following, err := r.follow(&config, r.span, r.format1BillsToFollow())
	if err != nil {
		return err
	}

	r.current, err = newCalculation(config, r.request.Range, following)
	if err != nil {
		return &RequestError{Err: err}
	}
	r.query, err = r.current.query(r.request.Only)
	if err != nil {
		return &RequestError{Err: fmt.Errorf("--account: %w", err)}
	}
	return nil
}

// Queries returns the samples that the run needs. The first query is that of the run's own range.
// One more follows for each open period. One history must then hold the samples of them all.
func (r *Run) Queries() []billing.Query {
	queries := []billing.Query{r.query}
	for _, v := range r.reviews {
		if v.openQuery != nil {
			queries = append(queries, *v.openQuery)
		}
	}
	return queries
}

// Settle computes the bills of the range, and decides what is issued. The source holds the samples
// of [Run.Queries]. If the range overlaps a live bill, the error is an [*OverlapError].
func (r *Run) Settle(ctx context.Context, source billing.History) (*Outcome, error) {
	r.source = source

	// Work out what every period costs now: first the issued ones, and then the run's own range.
	if err := r.reviewPeriods(ctx); err != nil {
		return nil, err
	}
	drafts, err := r.computeDrafts(ctx)
	if err != nil {
		return nil, err
	}
	if err := r.joinEnds(ctx, drafts); err != nil {
		return nil, err
	}

	// Put the differences from what has been billed on the new bills, and see which may be issued.
	open := r.openAdjustments()
	if err := r.decide(drafts, open); err != nil {
		return nil, err
	}
	if err := r.addSupplementaryBills(open); err != nil {
		return nil, err
	}

	// Record the new bills, with all that is needed to compute them again.
	if err := r.freezePeriod(ctx, drafts); err != nil {
		return nil, err
	}
	if err := r.ledger.issue(r.outcome.ToIssue, r.request.Now.In(r.zone), &r.outcome.Changes); err != nil {
		return nil, err
	}
	r.groupEntries()
	r.outcome.Changes.Facts = r.factsToStore()

	// Name all that is still unbilled.
	if err := r.warnOfAllThatIsLeft(open); err != nil {
		return nil, err
	}
	r.outcome.Report.Warnings = append(r.outcome.Report.Warnings, r.warnings...)
	return &r.outcome, nil
}

// factsToStore returns the facts that the folder must keep, once the new bills are in the ledger.
func (r *Run) factsToStore() *facts.Facts {
	var uses []facts.Use
	for _, period := range r.ledger.periods {
		use := facts.Use{
			From:        period.Terms.Range.From,
			To:          period.Terms.Range.To,
			Zone:        period.zone,
			Meters:      period.State.Meters,
			SamplesFrom: period.State.Window.From,
			SamplesTo:   period.State.Window.To,
		}

		for _, entry := range period.bills {
			cost := entry.cost()
			use.IsOpen = use.IsOpen || cost.IsOpen
			for _, share := range cost.Shares {
				if !slices.Contains(use.Pools, share.Pool) {
					use.Pools = append(use.Pools, share.Pool)
				}
			}
		}
		uses = append(uses, use)
	}

	issuesBills := len(r.outcome.ToIssue) > 0
	return r.facts.ToStore(uses, r.billedUntil(), issuesBills)
}

// billedUntil returns the end of the latest range that this run, or any before it, has billed.
func (r *Run) billedUntil() time.Time {
	until := earlier(r.span.To, r.request.Now)
	for _, entry := range r.ledger.entries {
		until = later(until, entry.Range.To)
	}
	return until.In(r.zone)
}

// warnf adds a warning for the landlord.
func (r *Run) warnf(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

func isConfigError(err error) bool {
	_, is := errors.AsType[*billing.ConfigError](err)
	return is
}
