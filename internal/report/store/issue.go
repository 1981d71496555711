package store

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
)

// LoadPreviousBills gives a job the live bills that end at start, where its range begins. The job
// then opens at their closing readings, and bills what they missed. Call it before the job's Query.
func (s *Store) LoadPreviousBills(job *billing.Job, start time.Time) error {
	var accounts, pools []billing.Statement
	for _, r := range s.records {
		if !r.isLive() || !r.end.Equal(start) {
			continue
		}

		previous, err := s.load(r.number)
		if err != nil {
			return err
		}
		accounts = append(accounts, *previous.Statement)
		pools = append(pools, previous.Report.Pools...)
	}

	job.Follow(accounts, pools)
	return nil
}

// Request asks for the bills of one report to be issued.
type Request struct {
	// Range is that of the report, and Drafts are its bills.
	Range  billing.Range
	Drafts []*bill.Bill
	// Accounts are all those of the config, even if the report covers only some of them.
	Accounts []billing.Account
	// IsPartial is set if the user has asked for only some of the accounts.
	IsPartial bool
	// Accepted names the accounts whose bills are issued even if they are doubtful or incomplete,
	// or do not close where the next bill opens.
	Accepted []string
	// Now is the time of issue.
	Now time.Time
}

func (r *Request) accepts(draft *bill.Bill) bool {
	return slices.Contains(r.Accepted, draft.Name)
}

// Result is what came of a [Request].
type Result struct {
	// Bills has one for each draft, in order: the stored bill if it was issued now or before, and
	// otherwise the draft itself. Unless the request is partial, they are followed by the range's
	// stored bills whose accounts have since been renamed, removed or closed.
	Bills []*bill.Bill
	// HeldBack has a message for each draft that is held back, which says why.
	HeldBack []string
}

// Issue numbers and stores each draft that is not issued yet, unless a rule holds it back.
// After an [*OverlapError] nothing has been stored. After any other error the bills that were
// stored before it stay issued, and the same request can be made again.
func (s *Store) Issue(ctx context.Context, request Request) (Result, error) {
	plan, err := planIssue(s.records, &request)
	if err != nil {
		return Result{}, err
	}

	var result Result
	for _, draft := range request.Drafts {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		if err := s.issueDraft(draft, plan, &request, &result); err != nil {
			return Result{}, err
		}
	}
	if request.IsPartial {
		return result, nil
	}

	for _, r := range plan.outdated {
		isListed := plan.existing[r.account] != nil
		if isListed || !r.wasIssuedFor(request.Range) {
			continue
		}

		stored, err := s.load(r.number)
		if err != nil {
			return Result{}, err
		}
		result.Bills = append(result.Bills, stored)
	}
	return result, nil
}

// issueDraft deals with one draft, and adds what came of it to the result.
func (s *Store) issueDraft(draft *bill.Bill, plan *issuePlan, request *Request, result *Result) error {
	existing := plan.existing[draft.Name]
	if existing != nil {
		stored, err := s.loadExisting(existing, draft)
		if err != nil {
			return err
		}
		result.Bills = append(result.Bills, stored)
		return nil
	}

	if showsOnlyUsage(draft) {
		result.Bills = append(result.Bills, draft)
		return nil
	}

	reason, err := s.holdReason(draft, plan, request)
	if err != nil {
		return err
	}
	if reason != "" {
		result.Bills = append(result.Bills, draft)
		result.HeldBack = append(result.HeldBack, fmt.Sprintf("the bill of %q is held back: %s", draft.Name, reason))
		return nil
	}

	warning := gapWarning(draft, plan.live[draft.Name])
	if warning != "" {
		s.options.Warn(warning)
	}
	stored, err := s.add(draft, request.Now)
	if err != nil {
		return err
	}
	result.Bills = append(result.Bills, stored)
	return nil
}

// loadExisting returns the stored bill of a draft, and warns if the two have different totals.
func (s *Store) loadExisting(existing *record, draft *bill.Bill) (*bill.Bill, error) {
	stored, err := s.load(existing.number)
	if err != nil {
		return nil, err
	}

	warning := changedTotalWarning(stored, draft)
	if warning != "" {
		s.options.Warn(warning)
	}
	return stored, nil
}

// holdReason returns why a draft must be held back, or "" if it can be issued.
func (s *Store) holdReason(draft *bill.Bill, plan *issuePlan, request *Request) (string, error) {
	reason := draftHoldReason(draft, plan.outdated, request)
	if reason != "" {
		return reason, nil
	}
	if request.accepts(draft) {
		return "", nil
	}

	for _, r := range plan.live[draft.Name] {
		if !r.start.Equal(draft.End) {
			continue
		}

		next, err := s.load(r.number)
		if err != nil {
			return "", err
		}
		reason = nextBillHoldReason(draft, next)
		if reason != "" {
			return reason, nil
		}
	}
	return "", nil
}

// Cancel takes back a bill by a credit note, so that its time can be issued again, and returns the
// note. For a bill that is already cancelled, it returns the stored note.
func (s *Store) Cancel(number string, now time.Time) (*bill.Bill, error) {
	r := s.records.find(number)
	switch {
	case r == nil:
		return nil, fmt.Errorf("%s has no bill %.40q", s.folder, number)
	case r.cancels != "":
		return nil, fmt.Errorf("%s is a credit note; to undo it, issue the range of %s again", number, r.cancels)
	case r.cancelledBy != "":
		return s.load(r.cancelledBy)
	}

	original, err := s.load(number)
	if err != nil {
		return nil, err
	}
	return s.add(creditNoteFor(original), now)
}
