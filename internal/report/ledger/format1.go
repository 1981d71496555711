package ledger

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
)

// A bill of format 1 has no stored terms, so it cannot be computed again. What it has missed is its
// late energy. [billing.Job.Follow] puts that on the bill that starts where it ends, and from then
// on it counts as a part of that newer period. This file has all the code for that.

// following is what a range takes over from the bills of format 1 that end where it starts.
// All its names are those of the range's own config.
type following struct {
	// accounts and pools are the statements for [billing.Job.Follow].
	accounts, pools []billing.Statement
	// billOfAccount and billOfPool hold the bill that each of those statements comes from.
	billOfAccount, billOfPool map[string]*Entry

	// paysNoLateEnergy holds the accounts whose bill of format 1 has been cancelled. The bill that
	// replaces it has the full cost of its time, which includes the late energy.
	paysNoLateEnergy map[string]bool
}

// format1BillsToFollow returns the numbers of the live bills of format 1 that end where the run's
// range starts.
func (r *Run) format1BillsToFollow() []string {
	var numbers []string
	for _, entry := range r.format1BillsBefore(r.span) {
		if entry.isLive() {
			numbers = append(numbers, entry.Number)
		}
	}
	return numbers
}

// format1BillsBefore returns the bills of format 1, live or cancelled, that end where a range starts.
func (r *Run) format1BillsBefore(span Span) []*Entry {
	return r.ledger.where(func(entry *Entry) bool {
		return entry.isFormat1 && entry.isForRange() && entry.Billed.To.Equal(span.From)
	})
}

// follow loads the bills with these numbers, and gives them the names that a config has for their
// accounts, pools and meters.
func (r *Run) follow(config *billing.Config, span Span, numbers []string) (following, error) {
	if len(numbers) == 0 {
		return following{}, nil
	}

	accountNames := map[string]string{}
	for _, account := range config.Accounts {
		accountNames[r.todaysName(account.Name)] = account.Name
	}
	poolNames := map[string]string{}
	for _, pool := range config.Pools {
		poolNames[r.facts.PoolAliases.Resolve(pool.Name)] = pool.Name
	}

	f := following{billOfAccount: map[string]*Entry{}, billOfPool: map[string]*Entry{}}
	for _, number := range numbers {
		followed, err := r.ledger.storage.LoadBill(number)
		if err != nil {
			return following{}, err
		}

		account, isInConfig := accountNames[r.todaysName(followed.Name)]
		if isInConfig && f.billOfAccount[account] == nil {
			f.billOfAccount[account] = r.ledger.byNumber[number]
			f.accounts = append(f.accounts, r.renamed(*followed.Statement, account))
		}

		for _, statement := range followed.Report.Pools {
			pool, isInConfig := poolNames[r.facts.PoolAliases.Resolve(statement.Name)]
			if isInConfig && f.billOfPool[pool] == nil {
				f.billOfPool[pool] = r.ledger.byNumber[number]
				f.pools = append(f.pools, r.renamed(statement, pool))
			}
		}
	}

	f.paysNoLateEnergy = r.accountsWithCancelledBills(span, accountNames)
	return f, nil
}

// accountsWithCancelledBills returns the accounts that had a bill of format 1 before a range, and
// have no live one now. If no such bill is live at all, that holds for every account. The map gives
// the name that the range's config has for today's name of an account.
func (r *Run) accountsWithCancelledBills(span Span, accountNames map[string]string) map[string]bool {
	before := r.format1BillsBefore(span)
	hadBill := map[string]bool{}
	hasLiveBill := map[string]bool{}
	for _, entry := range before {
		hadBill[r.todaysName(entry.Name)] = true
		if entry.isLive() {
			hasLiveBill[r.todaysName(entry.Name)] = true
		}
	}

	isCancelled := map[string]bool{}
	for todaysName, name := range accountNames {
		lostItsBill := hadBill[todaysName] && !hasLiveBill[todaysName]
		if lostItsBill || len(hasLiveBill) == 0 {
			isCancelled[name] = true
		}
	}
	return isCancelled
}

// renamed returns a copy of an issued statement with another name, and with today's names of its meters.
func (r *Run) renamed(statement billing.Statement, name string) billing.Statement {
	statement.Name = name

	statement.Readings = slices.Clone(statement.Readings)
	for i := range statement.Readings {
		statement.Readings[i].Meter = r.facts.MeterAliases.Resolve(statement.Readings[i].Meter)
	}
	statement.Findings = slices.Clone(statement.Findings)
	for i := range statement.Findings {
		statement.Findings[i].Meter = r.facts.MeterAliases.Resolve(statement.Findings[i].Meter)
	}
	return statement
}

// summary returns a text that changes whenever the following does. It is empty if no bill is followed.
func (f *following) summary() string {
	if f.billOfAccount == nil {
		return ""
	}
	return fmt.Sprintf("accounts %q, pools %q, cancelled %q",
		slices.Sorted(maps.Keys(f.billOfAccount)),
		slices.Sorted(maps.Keys(f.billOfPool)),
		slices.Sorted(maps.Keys(f.paysNoLateEnergy)))
}

// explainLateEnergy has each line for late energy name the bill that has missed it, and its time.
func (f *following) explainLateEnergy(report *billing.Report) {
	explain := func(statement *billing.Statement, missedBy *Entry, missedIn Span) {
		for i := range statement.Lines {
			line := &statement.Lines[i]
			if line.Kind == billing.AdjustmentLine {
				correction := &billing.Correction{
					Bill:   missedBy.Number,
					Reason: billing.ReadingsReason,
					Price:  fixedPrice(line),
				}
				explainAdjustment(line, correction, missedIn.in(statement.Start.Location()))
			}
		}
	}

	for i := range report.Statements {
		missedBy := f.billOfAccount[report.Statements[i].Name]
		if missedBy != nil {
			explain(&report.Statements[i], missedBy, missedBy.Billed)
		}
	}
	for i := range report.Pools {
		missedBy := f.billOfPool[report.Pools[i].Name]
		if missedBy != nil {
			explain(&report.Pools[i], missedBy, missedBy.Range)
		}
	}
}

// leaveOutLateEnergy replaces the statements of the accounts whose bill of format 1 is cancelled.
// Their new statements come from a job that follows no bill, so they have no share of a pool's late
// energy either.
func (c *calculation) leaveOutLateEnergy(ctx context.Context, report *billing.Report, history billing.History) error {
	statements := statementsByName(report)

	var names []string
	for _, statement := range report.Statements {
		if c.following.paysNoLateEnergy[statement.Name] {
			names = append(names, statement.Name)
		}
	}
	if len(names) == 0 {
		return nil
	}

	job, err := billing.NewJob(c.config, c.span)
	if err != nil {
		return err
	}
	plain, err := c.runJob(ctx, job, names, history)
	if err != nil {
		return err
	}
	for _, statement := range plain.Statements {
		*statements[statement.Name] = statement
	}
	return nil
}

// warnOfUnfollowedBills names each marked bill of format 1 that ends where the run's range starts,
// if its account is not open then. No bill can take its late energy.
func (r *Run) warnOfUnfollowedBills() {
	for _, entry := range filter(r.format1BillsBefore(r.span), (*Entry).isLive) {
		account := r.accounts[r.todaysName(entry.Name)]
		isFollowed := account != nil && tenancyWithin(account, r.span, r.zone).contains(r.span.From)

		if !isFollowed && (entry.IsIncomplete || entry.IsEstimated) {
			r.warnf("bill %s of %q may lack late readings, but it is of format 1, and that account gets no next bill. "+
				"If the account was renamed, give it aliases = [%q]. Otherwise --cancel that bill, and issue it again",
				entry.Number, entry.Name, entry.Name)
		}
	}
}

// format1HoldReason returns why a draft cannot go before a live bill of format 1 that starts where
// it ends, or "". That bill cannot be adjusted, so the draft must close where it opens.
func (r *Run) format1HoldReason(draft *bill.Bill) (string, error) {
	for _, entry := range r.entriesOf[draft.Name] {
		if !entry.isFormat1 || !entry.isLive() || !entry.Billed.From.Equal(draft.End) {
			continue
		}

		next, err := r.ledger.storage.LoadBill(entry.Number)
		if err != nil {
			return "", err
		}
		reason := nextBillHoldReason(draft.Statement, new(r.renamed(*next.Statement, draft.Name)), next.Number)
		if reason != "" {
			return reason, nil
		}
	}
	return "", nil
}

// nextBillHoldReason returns why a draft cannot go before the statement of the bill with that
// number, or "". Each counter must open on the next bill at the value at which it closes on the
// draft, unless its meter was swapped at that moment.
func nextBillHoldReason(draft, next *billing.Statement, number string) string {
	for i, reading := range draft.Readings {
		// A counter has several readings if its meter was swapped, and only the last one closes it.
		isLast := firstReadingOf(draft.Readings[i+1:], reading.Series) == nil
		nextReading := firstReadingOf(next.Readings, reading.Series)
		if !isLast || nextReading == nil || isSwappedAtEnd(draft, reading.Series) {
			continue
		}

		closing, opening := reading.Closing.Value, nextReading.Opening.Value
		if !opening.Equal(closing) {
			return fmt.Sprintf("meter %q closes at %v, but bill %s opens at %v, "+
				"so energy would be billed twice or never. --cancel %s first, or --accept %q",
				reading.Meter, closing, number, opening, number, draft.Name)
		}
	}
	return ""
}

// firstReadingOf returns the first of the readings that is of this counter, or nil.
func firstReadingOf(readings []billing.Reading, counter billing.Series) *billing.Reading {
	for i := range readings {
		if readings[i].Series == counter {
			return &readings[i]
		}
	}
	return nil
}

func isSwappedAtEnd(draft *billing.Statement, counter billing.Series) bool {
	for _, finding := range draft.Findings {
		if finding.Kind == billing.SwapFinding && finding.Series == counter && finding.Start.Equal(draft.End) {
			return true
		}
	}
	return false
}

// invoiceLinesOfPools returns the invoice lines of each pool that has no tariff, by the pool's name.
func invoiceLinesOfPools(pools []billing.Statement) map[string][]billing.Line {
	lines := map[string][]billing.Line{}
	for _, pool := range pools {
		if pool.Tariff == "" {
			lines[pool.Name] = pool.Lines
		}
	}
	return lines
}
