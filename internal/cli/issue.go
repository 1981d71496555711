package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/wattline/wattline/internal/report"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/ledger"
	"github.com/wattline/wattline/internal/report/store"
)

// issueRange computes the bills of the range, issues them with their adjustments, and writes them.
// The folder stays locked throughout, so that no other process can issue a bill in between.
func (o *reportOptions) issueRange(ctx context.Context, writer report.Writer) (err error) {
	run, err := newReportRun(o)
	if err != nil {
		return usageError{err}
	}
	defer func() { err = errors.Join(err, run.samples.Close()) }()

	// Opening the store makes its folder, which a mistake in the config must not leave behind.
	if _, err := os.Stat(o.issueFolder); err != nil {
		if _, err := run.newJob(); err != nil {
			return usageError{err}
		}
	}
	folder, err := o.openStore(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, folder.Close()) }()
	isNewFolder := folder.Ledger().IsEmpty()

	outcome, err := run.settle(ctx, folder.Ledger())
	if err != nil {
		return run.explain(err)
	}
	document, err := run.newDocument(outcome.Report)
	if err != nil {
		return err
	}

	if isNewFolder && len(outcome.ToIssue) > 0 {
		o.app.log.Info("starting a new folder of bills in " + o.issueFolder)
	}
	if err := o.commit(ctx, folder, outcome); err != nil {
		return err
	}

	document.Bills = outcome.Bills
	if err := o.write(writer, document, billsToSend(outcome)); err != nil {
		return withIssuedNumbers(err, outcome)
	}
	return run.logProblems(ctx, document, outcome.HeldBack)
}

// settle reads the samples that the ledger needs, and has it decide what is issued.
func (r *reportRun) settle(ctx context.Context, issued *ledger.Ledger) (*ledger.Outcome, error) {
	run, err := issued.NewRun(ledger.Request{
		Config:     &r.config.Config,
		ConfigText: r.config.Text(),
		Range:      r.span,
		Only:       r.options.accounts,
		Accepted:   r.options.accepted,
		Now:        time.Now(),
	})
	if err != nil {
		return nil, err
	}

	if err := r.readSamples(ctx, run.Queries()...); err != nil {
		return nil, err
	}
	return run.Settle(ctx, &r.samples)
}

// commit stores an outcome, and puts the issued bills in the place of their drafts. In a dry run it
// stores nothing, and the drafts stay without a number.
func (o *reportOptions) commit(ctx context.Context, folder *store.Store, outcome *ledger.Outcome) error {
	if o.isDryRun {
		o.app.log.Info(fmt.Sprintf("this is a dry run, so nothing is stored; new bills without --dry-run: %d",
			len(outcome.ToIssue)))
		return nil
	}

	issued, err := folder.Commit(ctx, &outcome.Changes)
	if err != nil {
		return err
	}
	for i, draft := range outcome.ToIssue {
		*draft = *issued[i]
	}
	return nil
}

// withIssuedNumbers adds to an error which bills have been issued before it, so that none is forgotten.
func withIssuedNumbers(err error, outcome *ledger.Outcome) error {
	issued := outcome.ToIssue
	if len(issued) == 0 || !issued[0].IsIssued() {
		return err
	}
	return fmt.Errorf("%w. The bills from %s to %s are issued, and are in the folder of --issue",
		err, issued[0].Number, issued[len(issued)-1].Number)
}

// billsToSend returns the bills that get a tenant's copy. One that is held back gets none, so that
// it cannot be sent by mistake.
func billsToSend(outcome *ledger.Outcome) []*bill.Bill {
	var toSend []*bill.Bill
	for _, b := range outcome.Bills {
		if b.IsIssued() || slices.Contains(outcome.ToIssue, b) {
			toSend = append(toSend, b)
		}
	}
	return toSend
}

// cancelBill takes back the bill of --cancel, and writes its credit note.
func (o *reportOptions) cancelBill(ctx context.Context, writer report.Writer) (err error) {
	folder, err := o.openExistingStore(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, folder.Close()) }()

	outcome, err := folder.Ledger().Cancel(o.cancelNumber, time.Now())
	if errors.Is(err, ledger.ErrNoSuchBill) {
		return fmt.Errorf("%s has no bill %.40q", o.issueFolder, o.cancelNumber)
	}
	if err != nil {
		return err
	}
	if err := o.commit(ctx, folder, outcome); err != nil {
		return err
	}

	creditNote := outcome.Bills[0]
	return o.write(writer, report.TenantDocument(creditNote), outcome.Bills)
}

// listBills writes a row for each bill and credit note in the folder.
func (o *reportOptions) listBills(ctx context.Context, writer report.Writer) (err error) {
	folder, err := o.openExistingStore(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, folder.Close()) }()

	return writer.WriteList(o.app.stdout, folder.Ledger().Summaries())
}

// openExistingStore is like openStore, but it never makes a folder whose name is misspelt.
func (o *reportOptions) openExistingStore(ctx context.Context) (*store.Store, error) {
	if _, err := os.Stat(o.issueFolder); err != nil {
		return nil, usage("--issue: %v", err)
	}
	return o.openStore(ctx)
}

// openStore opens the folder of --issue. The PDF that it stores with a bill is the tenant's copy.
func (o *reportOptions) openStore(ctx context.Context) (*store.Store, error) {
	pdfWriter := report.Writer{Format: report.FormatPDF, Warn: o.app.log.Warn}
	renderPDF := func(out io.Writer, b *bill.Bill) error {
		return pdfWriter.Write(out, report.TenantDocument(b))
	}

	return store.Open(ctx, o.issueFolder, store.Options{
		RenderPDF:  renderPDF,
		Warn:       o.app.log.Warn,
		IsReadOnly: o.isDryRun || o.isListing,
	})
}
