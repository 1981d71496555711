package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/wattline/wattline/internal/report"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/store"
)

// checkIssue refuses flags that do not go with --issue, or without it.
func (f *reportFlags) checkIssue(flags *pflag.FlagSet) error {
	for _, name := range []string{"issue", "cancel", "output"} {
		if flag := flags.Lookup(name); flag.Changed && flag.Value.String() == "" {
			return usage("--%s must not be empty", name)
		}
	}
	issue, _ := filepath.Abs(f.issue) // they serve only to compare
	output, _ := filepath.Abs(f.output)
	switch {
	case f.issue == "" && (f.accepted != nil || f.cancel != ""):
		return usage("--accept and --cancel need --issue")
	case f.issue == "":
	case f.output != "" && issue == output:
		return usage("--output and --issue need a folder each, since copies are replaced and bills are not")
	case f.cancel == "" && f.config == "":
		return usage("--issue needs --config, since only accounts get bills")
	case f.cancel != "" && slices.ContainsFunc([]string{"month", "from", "to", "account", "accept"}, flags.Changed):
		return usage("--cancel takes no range or account; issue the range again afterwards")
	}
	return nil
}

func (a *app) cancelBill(ctx context.Context, f *reportFlags) (err error) {
	if _, err := os.Stat(f.issue); err != nil {
		return usage("--issue: %v", err)
	}
	bills, err := a.openStore(ctx, f.issue)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, bills.Close()) }()
	note, err := bills.Cancel(f.cancel, time.Now())
	if err != nil {
		return err
	}
	return a.write(f, report.TenantDocument(note))
}

// openStore opens a folder of issued bills, whose PDFs are the tenants' copies.
func (a *app) openStore(ctx context.Context, folder string) (*store.Store, error) {
	pdf := report.Writer{Format: "pdf", Warn: a.warn}
	renderPDF := func(out io.Writer, b *bill.Bill) error {
		return pdf.Write(out, report.TenantDocument(b))
	}
	return store.Open(ctx, folder, store.Options{RenderPDF: renderPDF, Warn: a.warn})
}
