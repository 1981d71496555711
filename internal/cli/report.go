package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/billing/spool"
	"github.com/wattline/wattline/internal/report"
	"github.com/wattline/wattline/internal/report/bill"
	"github.com/wattline/wattline/internal/report/store"
	"github.com/wattline/wattline/internal/shared/tomlfile"
)

const measurementHint = "if name_override renames the readings, give that name as --measurement"

type reportFlags struct {
	sourceFlags
	report.Writer
	config, timezone    string
	month, from, to, by string
	accounts, accepted  []string
	output              string
	issue, cancel       string
}

func (a *app) reportCommand() *cobra.Command {
	var f reportFlags
	c := &cobra.Command{
		Use:   "report [FILE]...",
		Short: "Turn stored counters into usage and bills",
		Long: `Turn stored counters into usage and bills. Without --config it reports each meter's
usage, with no money. It exits 1 if an account has no data, or if its bill is held back.

For InfluxDB, set INFLUX_TOKEN, or INFLUX_USERNAME and INFLUX_PASSWORD, if it needs them.`,
		Example: `  wattline report --config billing.toml --month 2024-03 --influx-url http://localhost:8086 --database energy
  wattline report --timezone Europe/Rome --from 2024-03-01 --by day --input readings.lp
  wattline report --config billing.toml --month last --format pdf --output drafts --input 2024-*.lp.gz
  wattline report --config billing.toml --month last --issue bills --input 2024-*.lp.gz
  wattline report --issue bills --cancel 2024-0007`,
		Args: cobra.ArbitraryArgs,
		RunE: func(c *cobra.Command, files []string) (err error) {
			f.inputs = append(f.inputs, files...)
			if f.Writer, err = a.writer(f.Writer, f.output); err != nil {
				return err
			}
			if err := f.checkIssue(c.Flags()); err != nil {
				return err
			}
			if f.cancel != "" {
				return a.cancelBill(c.Context(), &f)
			}
			return a.report(c.Context(), &f)
		},
	}
	flags := c.Flags()
	flags.StringVar(&f.config, "config", "", "the file of tariffs and accounts")
	flags.StringVar(&f.timezone, "timezone", "", "the zone of days and bands, such as Europe/Rome; the config's, or else this machine's")
	flags.StringVar(&f.month, "month", "", "the month, such as 2024-03; last; or this, up to now")
	flags.StringVar(&f.from, "from", "", "the start, such as 2024-03-01 or 2024-03-01T06:00")
	flags.StringVar(&f.to, "to", "", "the end, which is exclusive; by default now")
	flags.StringVar(&f.by, "by", "", "hour, day or month; by default the whole range")
	flags.StringArrayVar(&f.accounts, "account", nil, "report only this account, or without a config this meter; may be repeated")
	flags.StringVar(&f.Format, "format", "table", strings.Join(report.Formats, ", "))
	flags.BoolVar(&f.DecimalComma, "decimal-comma", false, "write CSV with semicolons and decimal commas")
	flags.StringVar(&f.output, "output", "", "write each tenant's copy to a file in this folder, and print the landlord's part")
	flags.StringVar(&f.issue, "issue", "", "number the bills, and store them for good in this folder")
	flags.StringArrayVar(&f.accepted, "accept", nil, "issue this account although it is doubtful or incomplete; may be repeated")
	flags.StringVar(&f.cancel, "cancel", "", "take back the issued bill of this number, by a credit note")
	f.addFlags(flags)
	return c
}

// writer checks how a report is to be written.
func (a *app) writer(w report.Writer, folder string) (_ report.Writer, err error) {
	w.Warn = a.warn
	switch w.Format, err = choose("format", w.Format, report.Formats...); {
	case err != nil:
	case w.DecimalComma && w.Format != "csv":
		err = usage("--decimal-comma needs --format csv")
	case w.Format == "pdf" && folder == "" && isTerminal(a.stdout):
		err = usage("a terminal cannot show a PDF; add > bills.pdf")
	}
	return w, err
}

func (a *app) warn(message string) { a.log.Warn(message) }

func (a *app) report(ctx context.Context, f *reportFlags) (err error) {
	config, job, span, err := f.job()
	if err != nil {
		return usageError{err}
	}
	job.Daily = f.Format == "html" || f.Format == "pdf" || f.issue != ""
	var bills *store.Store
	if f.issue != "" {
		if bills, err = a.openStore(ctx, f.issue); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, bills.Close()) }()
		if err := bills.LoadPreviousBills(job, span.From); err != nil {
			return err
		}
	}
	query := job.Query()
	var samples spool.Spool
	defer func() { err = errors.Join(err, samples.Close()) }()
	meters, err := a.fetch(ctx, &f.sourceFlags, query, samples.Add)
	if err != nil {
		return err
	}
	r, err := job.Run(ctx, &samples)
	switch _, invalid := errors.AsType[*billing.ConfigError](err); {
	case invalid:
		return usageError{config.Locate(err)}
	case err != nil:
		return err
	case len(r.Statements) == 0 && query.Meters == nil:
		return fmt.Errorf("no data: the source has no energy counter with a meter tag in %s; %s", strings.Join(f.measurements, " or "), measurementHint)
	}
	d := config.Document(r)
	d.ForTenants = f.accounts != nil
	var held []string
	if bills != nil {
		result, err := bills.Issue(ctx, store.Request{Range: d.Range, Drafts: d.Bills, Accounts: config.Accounts, IsPartial: f.accounts != nil, Accepted: f.accepted, Now: time.Now()})
		if err != nil {
			return err
		}
		d.Bills, held = result.Bills, result.HeldBack
	}
	if err := a.write(f, d); err != nil {
		return err
	}
	err = a.flag(d, query.Meters, samples.Series(), meters)
	for _, reason := range held {
		a.log.Error(reason)
		err = errReported
	}
	return err
}

// write prints a document or, given a folder, puts each tenant's copy there. A bill that is held back is not sent.
func (a *app) write(f *reportFlags, d *report.Document) error {
	if f.output == "" {
		return f.Write(a.stdout, d)
	}
	if err := f.WriteEach(f.output, slices.DeleteFunc(slices.Clone(d.Bills), func(b *bill.Bill) bool { return f.issue != "" && b.Number == "" })); err != nil {
		return err
	}
	return d.WriteLandlordsPart(a.stdout)
}

// flag repeats on standard error what must not be overlooked in a file that is sent on.
func (a *app) flag(d *report.Document, needed []string, found []billing.Series, others func() []string) (err error) {
	for _, warning := range d.Warnings {
		a.log.Warn(warning)
	}
	for _, s := range d.Bills {
		if s.NoData {
			a.log.Error(fmt.Sprintf("account %q has no data for a meter that it depends on, so it has no bill", s.Name))
			err = errReported
		}
	}
	if err == nil {
		return nil
	}
	known := others()
	if len(known) == 0 {
		a.log.Error("the source has no meter at all in this range; " + measurementHint)
	}
	for _, meter := range needed {
		if len(known) > 0 && !slices.Contains(known, meter) && !slices.ContainsFunc(found, func(s billing.Series) bool { return s.Meter == meter }) {
			a.log.Error(fmt.Sprintf("unknown meter %q; the nearest name in the source is %q", meter, tomlfile.Nearest(meter, known)))
		}
	}
	return err
}

func (f *reportFlags) job() (config *report.Config, job *billing.Job, span billing.Range, err error) {
	config = &report.Config{}
	if f.config != "" {
		if config, err = report.LoadConfig(f.config); err != nil {
			return nil, nil, span, err
		}
	}
	if f.timezone != "" || f.config == "" {
		config.Timezone = cmp.Or(f.timezone, "Local")
		if _, err := config.Zone(); err != nil {
			return nil, nil, span, fmt.Errorf("--%w", err)
		}
	}
	zone, err := config.Zone()
	if err != nil {
		return nil, nil, span, config.Locate(err)
	}
	if span, err = f.span(zone, time.Now()); err != nil {
		return nil, nil, span, err
	}
	for _, name := range f.accepted {
		if !slices.ContainsFunc(config.Accounts, func(a billing.Account) bool { return a.Name == name }) {
			return nil, nil, span, fmt.Errorf("--accept: the config has no account %q", name)
		}
	}
	job, err = billing.NewJob(config.Config, span)
	if err != nil || f.accounts == nil {
		return config, job, span, config.Locate(err)
	}
	if err := job.Only(f.accounts...); err != nil {
		return nil, nil, span, fmt.Errorf("--account: %w", err)
	}
	return config, job, span, nil
}
