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
	"github.com/wattline/wattline/internal/report/ledger"
	"github.com/wattline/wattline/internal/shared/tomlfile"
)

const measurementHint = "if name_override renames the readings, give that name as --measurement"

// reportRange computes the bills of the range, and writes them as drafts.
func (o *reportOptions) reportRange(ctx context.Context, writer report.Writer) (err error) {
	run, err := newReportRun(o)
	if err != nil {
		return usageError{err}
	}
	defer func() { err = errors.Join(err, run.samples.Close()) }()

	job, err := run.newJob()
	if err != nil {
		return usageError{err}
	}
	// Only a chart needs each day's use.
	job.Daily = writer.Format == report.FormatHTML || writer.Format == report.FormatPDF

	if err := run.readSamples(ctx, job.Query()); err != nil {
		return err
	}
	result, err := job.Run(ctx, &run.samples)
	if err != nil {
		return run.explain(err)
	}
	document, err := run.newDocument(result)
	if err != nil {
		return err
	}

	if err := o.write(writer, document, document.Bills); err != nil {
		return err
	}
	return run.logProblems(ctx, document, nil)
}

// reportRun holds what the steps of a report pass on to each other, whether or not bills are issued.
type reportRun struct {
	options *reportOptions
	config  *report.Config
	span    billing.Range

	// These fields are set by readSamples. query is that of the report's own range.
	query   billing.Query
	source  sampleSource
	samples spool.Spool
}

// newReportRun loads the config, and works out the range. Every error is a mistake in the flags or
// in the config. The caller must close the run's samples.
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
	return &reportRun{options: o, config: config, span: span}, nil
}

// newJob makes the job that the flags and the config ask for. Every error is a mistake in one of those.
func (r *reportRun) newJob() (*billing.Job, error) {
	job, err := billing.NewJob(r.config.Config, r.span)
	if err != nil {
		return nil, r.config.Locate(err)
	}
	if r.options.isPartial() {
		if err := job.Only(r.options.accounts...); err != nil {
			return nil, fmt.Errorf("--account: %w", err)
		}
	}
	return job, nil
}

// readSamples fetches the samples of some queries, from files or from InfluxDB. The first query is
// that of the report's own range.
func (r *reportRun) readSamples(ctx context.Context, queries ...billing.Query) error {
	r.query = queries[0]

	source, err := r.options.source.open(r.options.app, queries)
	if err != nil {
		return err
	}
	r.source = source
	return source.read(ctx, r.samples.Add)
}

// explain makes a usage error of a mistake in the config or the flags, with its line if it has one.
// It returns any other error as it is.
func (r *reportRun) explain(err error) error {
	_, isConfigError := errors.AsType[*billing.ConfigError](err)
	_, isRequestError := errors.AsType[*ledger.RequestError](err)
	if isConfigError || isRequestError {
		return usageError{r.config.Locate(err)}
	}
	return err
}

// newDocument makes a draft of each statement of a report.
func (r *reportRun) newDocument(result *billing.Report) (*report.Document, error) {
	wantsEveryMeter := r.query.Meters == nil
	if wantsEveryMeter && len(result.Statements) == 0 && len(r.options.accepted) == 0 {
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
