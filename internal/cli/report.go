package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wattline/wattline/internal/report"
	"github.com/wattline/wattline/internal/report/bill"
)

// reportOptions holds the flags of "wattline report". The steps of a report are in reportrun.go,
// and those of issuing are in issue.go.
type reportOptions struct {
	app *app

	// These flags say what is billed.
	configPath string
	timezone   string
	accounts   []string
	span       spanFlags
	source     sourceFlags

	// These flags say how the report is written.
	format       string
	decimalComma bool
	outputFolder string

	// These flags are for issuing. Bills are issued only if issueFolder is set.
	issueFolder  string
	accepted     []string
	cancelNumber string
	isDryRun     bool
	isListing    bool
}

func newReportCommand(a *app) *cobra.Command {
	o := &reportOptions{app: a}
	cmd := &cobra.Command{
		Use:   "report [FILE]...",
		Short: "Turn stored counters into usage and bills",
		Long: `Turn stored counters into usage and bills. Without --config it reports each meter's
usage, with no money. It exits 1 if an account has no data, or if its bill is held back.

For InfluxDB, set INFLUX_TOKEN, or INFLUX_USERNAME and INFLUX_PASSWORD, if it needs them.`,
		Example: `  wattline report --config billing.toml --month 2024-03 --influx-url http://localhost:8086 --database energy
  wattline report --timezone Europe/Rome --from 2024-03-01 --by day --input readings.lp
  wattline report --config billing.toml --month last --format pdf --output drafts --input 2024-*.lp.gz
  wattline report --config billing.toml --month last --issue bills --input 2024-*.lp.gz --dry-run
  wattline report --config billing.toml --month last --issue bills --input 2024-*.lp.gz
  wattline report --issue bills --list --format csv
  wattline report --issue bills --cancel 2024-0007`,
		Args: cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, files []string) error {
			// A shell expands "--input *.lp" to one value of the flag, and the rest as arguments.
			o.source.files = append(o.source.files, files...)
			return o.run(cmd.Context(), cmd.Flags())
		},
	}
	o.addFlags(cmd.Flags())
	return cmd
}

func (o *reportOptions) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&o.configPath, "config", "", "the file of tariffs and accounts")
	flags.StringVar(&o.timezone, "timezone", "",
		"the zone of days and bands, such as Europe/Rome; the config's, or else this machine's")
	flags.StringArrayVar(&o.accounts, "account", nil,
		"report only this account, or without a config this meter; may be repeated")
	o.span.addFlags(flags)
	o.source.addFlags(flags)

	flags.StringVar(&o.format, "format", report.FormatTable, strings.Join(report.Formats, ", "))
	flags.BoolVar(&o.decimalComma, "decimal-comma", false, "write CSV with semicolons and decimal commas")
	flags.StringVar(&o.outputFolder, "output", "",
		"write each tenant's copy to a file in this folder, and print the landlord's part")

	flags.StringVar(&o.issueFolder, "issue", "", "number the bills, and store them for good in this folder")
	flags.StringArrayVar(&o.accepted, "accept", nil,
		"issue this account's bill although it is marked, or else its open adjustments; may be repeated")
	flags.StringVar(&o.cancelNumber, "cancel", "", "take back the issued bill of this number, by a credit note")
	flags.BoolVar(&o.isDryRun, "dry-run", false, "show the bills that --issue would issue, and store nothing")
	flags.BoolVar(&o.isListing, "list", false, "list the bills and credit notes in the folder of --issue")
}

// run checks the flags, and then does the one thing that they ask for.
func (o *reportOptions) run(ctx context.Context, flags *pflag.FlagSet) error {
	writer, err := o.newWriter()
	if err != nil {
		return err
	}
	if err := o.checkIssueFlags(flags); err != nil {
		return err
	}

	switch {
	case o.isListing:
		return o.listBills(ctx, writer)
	case o.cancelNumber != "":
		return o.cancelBill(ctx, writer)
	case o.isIssuing():
		return o.issueRange(ctx, writer)
	default:
		return o.reportRange(ctx, writer)
	}
}

// newWriter checks the flags that say how the report is written, and returns a writer for them.
func (o *reportOptions) newWriter() (report.Writer, error) {
	format, err := choose("format", o.format, report.Formats...)
	if err != nil {
		return report.Writer{}, err
	}
	if o.decimalComma && format != report.FormatCSV {
		return report.Writer{}, usage("--decimal-comma needs --format csv")
	}

	if o.isListing && !slices.Contains(report.ListFormats, format) {
		return report.Writer{}, usage("--list needs one of these formats: %s", strings.Join(report.ListFormats, ", "))
	}

	goesToTerminal := o.outputFolder == "" && isTerminal(o.app.stdout)
	if format == report.FormatPDF && goesToTerminal {
		return report.Writer{}, usage("a terminal cannot show a PDF; add > bills.pdf")
	}
	return report.Writer{Format: format, DecimalComma: o.decimalComma, Warn: o.app.log.Warn}, nil
}

// loadConfig reads the file of --config, and applies --timezone to it. Without a file, the config
// has no accounts, and its zone is by default this machine's.
func (o *reportOptions) loadConfig() (*report.Config, error) {
	config := &report.Config{}
	config.Timezone = "Local"

	if o.configPath != "" {
		var err error
		config, err = report.LoadConfig(o.configPath)
		if err != nil {
			return nil, err
		}
	}

	if o.timezone != "" {
		config.Timezone = o.timezone
		if _, err := config.Zone(); err != nil {
			// The error starts with the key "timezone", so two dashes make it name the flag.
			return nil, fmt.Errorf("--%w", err)
		}
	}
	return config, nil
}

// isPartial reports whether the user has asked for only some of the accounts.
func (o *reportOptions) isPartial() bool {
	return len(o.accounts) > 0
}

// write prints a document. With --output, it puts the tenants' copies of some of its bills in that
// folder instead, and prints only the landlord's part.
func (o *reportOptions) write(writer report.Writer, document *report.Document, toSend []*bill.Bill) error {
	if o.outputFolder == "" {
		return writer.Write(o.app.stdout, document)
	}

	if err := writer.WriteEach(o.outputFolder, toSend); err != nil {
		return err
	}
	return document.WriteLandlordsPart(o.app.stdout)
}
