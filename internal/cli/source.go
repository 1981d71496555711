package cli

import (
	"context"
	"time"

	"github.com/spf13/pflag"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/shared/progress"
)

// sampleSource is where a report's samples come from: files, or an InfluxDB server. It is made for
// some queries, of which the first is that of the report's own range.
type sampleSource interface {
	// read passes the samples that the queries ask for to the sink.
	read(ctx context.Context, sink billing.Sink) error

	// meterNames returns the meters that the source has, including those that no query
	// asks for. Call it after read. The names serve only for a hint, so a failure gives none.
	meterNames(ctx context.Context) []string
}

// sourceFlags choose and configure a sampleSource.
type sourceFlags struct {
	measurements []string

	// These flags are for files.
	files     []string
	precision string

	// These flags are for InfluxDB.
	influxURL       string
	database        string
	retentionPolicy string
	caPath          string
	skipVerify      bool
	timeout         time.Duration
}

func (f *sourceFlags) addFlags(flags *pflag.FlagSet) {
	flags.StringSliceVar(&f.measurements, "measurement", catalog.PluginNames(),
		"the measurements of the readings, if name_override has changed them")

	flags.StringArrayVar(&f.files, "input", nil,
		"a file of line protocol or annotated CSV, plain or gzipped, or - for standard input; more may follow")
	flags.StringVar(&f.precision, "precision", "ns", "that of the files' timestamps: ns, us, ms or s")

	flags.StringVar(&f.influxURL, "influx-url", "", "the InfluxDB server, such as http://localhost:8086")
	flags.StringVar(&f.database, "database", "", "its database or bucket")
	flags.StringVar(&f.retentionPolicy, "retention-policy", "", "its retention policy, if not the default")
	flags.StringVar(&f.caPath, "tls-ca", "", "a PEM file of the authority that signed its certificate")
	flags.BoolVar(&f.skipVerify, "insecure-skip-verify", false, "trust any certificate")
	flags.DurationVar(&f.timeout, "timeout", time.Minute, "the longest wait for the next part of its reply")
}

// open checks the flags, and returns the source that they name. It reads no samples yet.
func (f *sourceFlags) open(a *app, queries []billing.Query) (sampleSource, error) {
	hasFiles := len(f.files) > 0
	usesOnlyFiles := hasFiles && f.influxURL == "" && f.database == ""
	usesOnlyInflux := !hasFiles && f.influxURL != "" && f.database != ""
	if !usesOnlyFiles && !usesOnlyInflux {
		return nil, usage("give either --input, or both --influx-url and --database")
	}
	if len(f.measurements) == 0 || f.timeout <= 0 {
		return nil, usage("--measurement must not be empty, and --timeout must be above 0")
	}

	// A read that is over sooner than this shows no progress bar.
	const progressDelay = 2 * time.Second
	bar := progress.New(a.stderr, isTerminal(a.stderr), progressDelay)

	if usesOnlyFiles {
		return newFileSource(a, f, coveringQuery(queries), bar)
	}
	return newInfluxSource(f, queries, bar)
}
