package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/store"
)

// isIssuing reports whether the command works on a folder of issued bills.
func (o *reportOptions) isIssuing() bool {
	return o.issueFolder != ""
}

// checkIssueFlags refuses flags that need --issue and lack it, and those that do not go with it.
func (o *reportOptions) checkIssueFlags(flags *pflag.FlagSet) error {
	// An empty value, as from a shell variable that is not set, must not pass for an absent flag.
	for _, name := range []string{"issue", "cancel", "output"} {
		flag := flags.Lookup(name)
		if flag.Changed && flag.Value.String() == "" {
			return usage("--%s must not be empty", name)
		}
	}

	isCancelling := o.cancelNumber != ""
	if !o.isIssuing() {
		if isCancelling || len(o.accepted) > 0 {
			return usage("--accept and --cancel need --issue")
		}
		return nil
	}

	selectionFlags := []string{"month", "from", "to", "account", "accept"}
	selectsBills := slices.ContainsFunc(selectionFlags, flags.Changed)
	switch {
	case o.outputFolder != "" && isSamePath(o.outputFolder, o.issueFolder):
		return usage("--output and --issue need a folder each, since copies are replaced and bills are not")
	case !isCancelling && o.configPath == "":
		return usage("--issue needs --config, since only accounts get bills")
	case isCancelling && selectsBills:
		return usage("--cancel takes no range or account; issue the range again afterwards")
	default:
		return nil
	}
}

// isSamePath compares two paths, which need not exist. It does not follow links.
func isSamePath(first, second string) bool {
	// Abs fails only if there is no working directory, and then a relative path is useless anyway.
	firstAbsolute, _ := filepath.Abs(first)
	secondAbsolute, _ := filepath.Abs(second)
	return firstAbsolute == secondAbsolute
}

// checkAccepted checks that each --accept names one of the config's accounts.
func (o *reportOptions) checkAccepted(accounts []billing.Account) error {
	isAccount := map[string]bool{}
	for _, account := range accounts {
		isAccount[account.Name] = true
	}

	for _, name := range o.accepted {
		if !isAccount[name] {
			return fmt.Errorf("--accept: the config has no account %q", name)
		}
	}
	return nil
}

// openStore opens the folder of --issue. The PDF that it stores with a bill is the tenant's copy.
func (o *reportOptions) openStore(ctx context.Context) (*store.Store, error) {
	pdfWriter := report.Writer{Format: report.FormatPDF, Warn: o.app.log.Warn}
	renderPDF := func(out io.Writer, b *bill.Bill) error {
		return pdfWriter.Write(out, report.TenantDocument(b))
	}
	return store.Open(ctx, o.issueFolder, store.Options{RenderPDF: renderPDF, Warn: o.app.log.Warn})
}

// loadPreviousBills opens the store, and has the job continue from the bills that end where its
// range begins. The store stays locked until the run is closed, so that no other process can issue
// a bill in between.
func (r *reportRun) loadPreviousBills(ctx context.Context) error {
	issued, err := r.options.openStore(ctx)
	if err != nil {
		return err
	}
	r.store = issued
	return issued.LoadPreviousBills(r.job, r.span.From)
}

// issueBills issues the drafts of a document, and puts the stored bills in their place. It returns
// a message for each draft that is held back.
func (r *reportRun) issueBills(ctx context.Context, document *report.Document) (heldBack []string, err error) {
	result, err := r.store.Issue(ctx, store.Request{
		Range:     document.Range,
		Drafts:    document.Bills,
		Accounts:  r.config.Accounts,
		IsPartial: r.options.isPartial(),
		Accepted:  r.options.accepted,
		Now:       time.Now(),
	})
	if err != nil {
		return nil, err
	}

	document.Bills = result.Bills
	return result.HeldBack, nil
}

// cancelBill takes back the bill of --cancel, and writes its credit note.
func (o *reportOptions) cancelBill(ctx context.Context, writer report.Writer) (err error) {
	// Opening the store would make a folder whose name is misspelt.
	if _, err := os.Stat(o.issueFolder); err != nil {
		return usage("--issue: %v", err)
	}

	issued, err := o.openStore(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, issued.Close()) }()

	creditNote, err := issued.Cancel(o.cancelNumber, time.Now())
	if err != nil {
		return err
	}
	return o.write(writer, report.TenantDocument(creditNote))
}
