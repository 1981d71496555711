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
	"github.com/wattline/wattline/internal/shared/tomlfile"
)

const measurementHint = "if name_override renames the readings, give that name as --measurement"

type reportFlags struct {
	sourceFlags
	config, timezone    string
	month, from, to, by string
	accounts            []string
	format, output      string
	decimalComma        bool
}

func (a *app) reportCommand() *cobra.Command {
	var f reportFlags
	c := &cobra.Command{
		Use:   "report [FILE]...",
		Short: "Turn stored counters into usage and bills",
		Long: `Turn stored counters into usage and bills. Without --config it reports each meter's
usage, with no money. It exits 1 if an account has no data.

For InfluxDB, set INFLUX_TOKEN, or INFLUX_USERNAME and INFLUX_PASSWORD, if it needs them.`,
		Example: `  wattline report --config billing.toml --month 2024-03 --influx-url http://localhost:8086 --database energy
  wattline report --timezone Europe/Rome --from 2024-03-01 --to 2024-04-01 --by day --input readings.lp
  wattline report --config billing.toml --month last --format html --input 2024-*.lp.gz > bills.html`,
		Args: cobra.ArbitraryArgs,
		RunE: func(c *cobra.Command, files []string) error {
			f.inputs = append(f.inputs, files...)
			return a.report(c.Context(), &f)
		},
	}
	flags := c.Flags()
	flags.StringVar(&f.config, "config", "", "the file of tariffs and accounts")
	flags.StringVar(&f.timezone, "timezone", "", "the zone of days and bands, such as Europe/Rome; the config's, or else this machine's")
	flags.StringVar(&f.month, "month", "", "the month, such as 2024-03, or last")
	flags.StringVar(&f.from, "from", "", "the start, such as 2024-03-01 or 2024-03-01T06:00")
	flags.StringVar(&f.to, "to", "", "the end, which is exclusive")
	flags.StringVar(&f.by, "by", "", "hour, day or month; by default the whole range")
	flags.StringArrayVar(&f.accounts, "account", nil, "report only this account, or without a config this meter; may be repeated")
	flags.StringVar(&f.format, "format", "table", strings.Join(report.Formats, ", "))
	flags.StringVar(&f.output, "output", "", "write each tenant's copy to a file in this folder, and print the landlord's part")
	flags.BoolVar(&f.decimalComma, "decimal-comma", false, "write CSV with semicolons and decimal commas")
	f.addFlags(flags)
	return c
}

func (a *app) report(ctx context.Context, f *reportFlags) (err error) {
	if f.format, err = choose("format", f.format, report.Formats...); err != nil {
		return err
	}
	if f.decimalComma && f.format != "csv" {
		return usage("--decimal-comma needs --format csv")
	}
	config, job, err := f.job()
	if err != nil {
		return usageError{err}
	}
	job.Daily = f.format == "html" || f.format == "pdf"
	query := job.Query()
	var samples spool.Spool
	defer func() { err = errors.Join(err, samples.Close()) }()
	meters, err := a.fetch(ctx, &f.sourceFlags, query, samples.Add)
	if err != nil {
		return err
	}
	r, err := job.Run(ctx, &samples)
	if _, invalid := errors.AsType[*billing.ConfigError](err); invalid {
		return usageError{config.Locate(err)}
	} else if err != nil {
		return err
	}
	if len(r.Statements) == 0 && query.Meters == nil {
		return fmt.Errorf("no data: the source has no energy counter with a meter tag in %s; %s", strings.Join(f.measurements, " or "), measurementHint)
	}
	d := config.Document(r)
	d.ForTenants = f.accounts != nil
	if err := a.write(report.Writer{Format: f.format, DecimalComma: f.decimalComma}, f.output, d); err != nil {
		return err
	}
	return a.flag(r, query.Meters, samples.Series(), meters)
}

// write prints a document or, given a folder, puts each tenant's copy there.
func (a *app) write(w report.Writer, folder string, d *report.Document) error {
	if w.Warn = a.warn; folder == "" {
		return w.Write(a.stdout, d)
	}
	if err := w.WriteEach(folder, d); err != nil {
		return err
	}
	return d.WriteLandlordsPart(a.stdout)
}

func (a *app) warn(message string) { a.log.Warn(message) }

// flag repeats on standard error what must not be overlooked in a file that is sent on.
func (a *app) flag(r *billing.Report, needed []string, found []billing.Series, others func() []string) (err error) {
	for _, warning := range r.Warnings {
		a.log.Warn(warning)
	}
	for _, s := range r.Statements {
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

func (f *reportFlags) job() (config *report.Config, _ *billing.Job, err error) {
	config = &report.Config{}
	if f.config != "" {
		if config, err = report.LoadConfig(f.config); err != nil {
			return nil, nil, err
		}
	}
	if f.timezone != "" || f.config == "" {
		config.Timezone = cmp.Or(f.timezone, "Local")
		if _, err := config.Zone(); err != nil {
			return nil, nil, fmt.Errorf("--%w", err)
		}
	}
	zone, err := config.Zone()
	if err != nil {
		return nil, nil, config.Locate(err)
	}
	span, err := f.span(zone, time.Now())
	if err != nil {
		return nil, nil, err
	}
	job, err := billing.NewJob(config.Config, span)
	if err != nil || f.accounts == nil {
		return config, job, config.Locate(err)
	}
	if err := job.Only(f.accounts...); err != nil {
		return nil, nil, fmt.Errorf("--account: %w", err)
	}
	return config, job, nil
}
