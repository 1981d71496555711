package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/billing/spool"
	"github.com/wattline/wattline/internal/report"
	"github.com/wattline/wattline/internal/report/store"
	"github.com/wattline/wattline/internal/shared/tomlfile"
)

const measurementHint = "if name_override renames the readings, give that name as --measurement"

// reportRange computes the bills of the range, issues them if --issue is given, and writes them.
func (o *reportOptions) reportRange(ctx context.Context, writer report.Writer) (err error) {
	run, err := newReportRun(o)
	if err != nil {
		return usageError{err}
	}
	defer func() { err = errors.Join(err, run.close()) }()

	// Only a chart needs each day's use. Every issued bill has a chart, in its PDF.
	drawsCharts := writer.Format == report.FormatHTML || writer.Format == report.FormatPDF
	run.job.Daily = drawsCharts || o.isIssuing()

	if o.isIssuing() {
		if err := run.loadPreviousBills(ctx); err != nil {
			return err
		}
	}
	if err := run.readSamples(ctx); err != nil {
		return err
	}
	document, err := run.computeBills(ctx)
	if err != nil {
		return err
	}

	var heldBack []string
	if o.isIssuing() {
		heldBack, err = run.issueBills(ctx, document)
		if err != nil {
			return err
		}
	}

	if err := o.write(writer, document); err != nil {
		return err
	}
	return run.logProblems(ctx, document, heldBack)
}

// reportRun holds what the steps of reportRange pass on to each other.
type reportRun struct {
	options *reportOptions
	config  *report.Config
	span    billing.Range
	job     *billing.Job

	// store is set by loadPreviousBills. It stays nil unless bills are issued.
	store *store.Store

	// These fields are set by readSamples.
	query   billing.Query
	source  sampleSource
	samples spool.Spool
}

// newReportRun makes the job that the flags and the config ask for. Every error is a mistake in one
// of those.
func newReportRun(o *reportOptions) (*reportRun, error) {
	config, err := o.loadConfig()
	if err != nil {
		return nil, err
	}
	zone, err := config.Zone()
	if err != nil {
		return nil, config.Locate(err)
	}
	span, err := o.span.resolve(zone, time.Now())
	if err != nil {
		return nil, err
	}
	if err := o.checkAccepted(config.Accounts); err != nil {
		return nil, err
	}

	job, err := billing.NewJob(config.Config, span)
	if err != nil {
		return nil, config.Locate(err)
	}
	if o.isPartial() {
		if err := job.Only(o.accounts...); err != nil {
			return nil, fmt.Errorf("--account: %w", err)
		}
	}
	return &reportRun{options: o, config: config, span: span, job: job}, nil
}

// close drops the samples, and unlocks the store.
func (r *reportRun) close() error {
	err := r.samples.Close()
	if r.store != nil {
		err = errors.Join(err, r.store.Close())
	}
	return err
}

// readSamples fetches the samples that the job needs, from files or from InfluxDB.
func (r *reportRun) readSamples(ctx context.Context) error {
	r.query = r.job.Query()

	source, err := r.options.source.open(r.options.app, r.query)
	if err != nil {
		return err
	}
	r.source = source
	return source.read(ctx, r.samples.Add)
}

// computeBills runs the job on the samples, and returns its bills as drafts.
func (r *reportRun) computeBills(ctx context.Context) (*report.Document, error) {
	result, err := r.job.Run(ctx, &r.samples)
	_, isConfigError := errors.AsType[*billing.ConfigError](err)
	if isConfigError {
		return nil, usageError{r.config.Locate(err)}
	}
	if err != nil {
		return nil, err
	}

	wantsEveryMeter := r.query.Meters == nil
	if wantsEveryMeter && len(result.Statements) == 0 {
		return nil, fmt.Errorf("no data: the source has no energy counter with a meter tag in %s; %s",
			strings.Join(r.options.source.measurements, " or "), measurementHint)
	}

	document := r.config.Document(result)
	document.ForTenants = r.options.isPartial()
	return document, nil
}

// logProblems repeats on standard error what must not be overlooked in a file that is sent on. It
// returns errReported if an account has no data, or if a bill is held back.
func (r *reportRun) logProblems(ctx context.Context, document *report.Document, heldBack []string) error {
	log := r.options.app.log
	for _, warning := range document.Warnings {
		log.Warn(warning)
	}

	lacksData := false
	for _, b := range document.Bills {
		if b.NoData {
			log.Error(fmt.Sprintf("account %q has no data for a meter that it depends on, so it has no bill", b.Name))
			lacksData = true
		}
	}
	if lacksData {
		r.logUnknownMeters(ctx)
	}

	for _, reason := range heldBack {
		log.Error(reason)
	}

	if lacksData || len(heldBack) > 0 {
		return errReported
	}
	return nil
}

// logUnknownMeters helps to find a misspelt name. For each meter that the job needs and the source
// does not have, it logs the nearest name that the source does have.
func (r *reportRun) logUnknownMeters(ctx context.Context) {
	log := r.options.app.log

	known := r.source.meterNames(ctx)
	if len(known) == 0 {
		log.Error("the source has no meter at all in this range; " + measurementHint)
		return
	}

	hasSamples := map[string]bool{}
	for _, series := range r.samples.Series() {
		hasSamples[series.Meter] = true
	}

	for _, meter := range r.query.Meters {
		if hasSamples[meter] || slices.Contains(known, meter) {
			continue
		}
		nearest := tomlfile.Nearest(meter, known)
		log.Error(fmt.Sprintf("unknown meter %q; the nearest name in the source is %q", meter, nearest))
	}
}
