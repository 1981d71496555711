package cli

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/influxdata/line-protocol/v2/lineprotocol"
	"github.com/spf13/pflag"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/billing/influx"
	"github.com/wattline/wattline/billing/lpfile"
	"github.com/wattline/wattline/internal/shared/progress"
	"github.com/wattline/wattline/plugins/inputs/imeconto"
	"github.com/wattline/wattline/plugins/inputs/lovato"
)

// sourceFlags say where a report's samples come from.
type sourceFlags struct {
	inputs, measurements []string
	precision, authority string
	insecure             bool
	database             influx.Source
}

func (f *sourceFlags) addFlags(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.inputs, "input", nil, "a file of line protocol or annotated CSV, plain or gzipped, or - for standard input; more may follow")
	flags.StringVar(&f.precision, "precision", "ns", "that of the files' timestamps: ns, us, ms or s")
	flags.StringVar(&f.database.URL, "influx-url", "", "the InfluxDB server, such as http://localhost:8086")
	flags.StringVar(&f.database.Database, "database", "", "its database or bucket")
	flags.StringVar(&f.database.RetentionPolicy, "retention-policy", "", "its retention policy, if not the default")
	flags.StringVar(&f.authority, "tls-ca", "", "a PEM file of the authority that signed its certificate")
	flags.BoolVar(&f.insecure, "insecure-skip-verify", false, "trust any certificate")
	flags.DurationVar(&f.database.Timeout, "timeout", time.Minute, "the longest wait for the next part of its reply")
	flags.StringSliceVar(&f.measurements, "measurement", []string{lovato.Name, imeconto.Name}, "the measurements of the readings, if name_override has changed them")
}

// fetch passes the samples to sink. It returns a way to ask which meters the source has.
func (a *app) fetch(ctx context.Context, f *sourceFlags, q billing.Query, sink billing.Sink) (meters func() []string, err error) {
	bar := progress.New(a.stderr, isTerminal(a.stderr), 2*time.Second)
	defer bar.Clear()
	switch db := &f.database; {
	case (len(f.inputs) == 0) == (db.URL+db.Database == "") || (db.URL == "") != (db.Database == ""):
		return nil, usage("give either --input, or both --influx-url and --database")
	case len(f.measurements) == 0 || db.Timeout <= 0:
		return nil, usage("--measurement must not be empty, and --timeout must be above 0")
	case db.URL == "":
		return a.readFiles(ctx, f, q, sink, bar)
	default:
		return readDatabase(ctx, f, q, sink, bar)
	}
}

func readDatabase(ctx context.Context, f *sourceFlags, q billing.Query, sink billing.Sink, bar *progress.Bar) (func() []string, error) {
	const credentials = "set INFLUX_TOKEN, or INFLUX_USERNAME and INFLUX_PASSWORD"
	db := f.database
	if err := db.Check(); err != nil {
		return nil, usage("--influx-url: %v; to log in, %s", err, credentials)
	}
	db.Measurements, db.Token = f.measurements, strings.TrimSpace(os.Getenv("INFLUX_TOKEN"))
	db.Username, db.Password = cmp.Or(os.Getenv("INFLUX_USERNAME"), os.Getenv("INFLUX_USER")), os.Getenv("INFLUX_PASSWORD")
	db.Progress = func(done, total int) { bar.Show(int64(done), int64(total), "reading from InfluxDB") }
	db.TLS = &tls.Config{InsecureSkipVerify: f.insecure}
	if f.authority != "" {
		pem, err := os.ReadFile(f.authority)
		if db.TLS.RootCAs = x509.NewCertPool(); err != nil || !db.TLS.RootCAs.AppendCertsFromPEM(pem) {
			return nil, usage("--tls-ca: %v", cmp.Or(err, fmt.Errorf("%s holds no PEM certificate", f.authority)))
		}
	}
	err := db.Read(ctx, q, sink)
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		err = fmt.Errorf("%w; give its authority as --tls-ca, or --insecure-skip-verify", err)
	}
	if refused, ok := errors.AsType[*influx.StatusError](err); ok && (refused.Code == http.StatusUnauthorized || refused.Code == http.StatusForbidden) {
		err = fmt.Errorf("%w; %s", err, credentials)
	}
	return func() []string {
		names, _ := db.Meters(ctx, q) // they serve only for a hint
		return names
	}, err
}

func (a *app) readFiles(ctx context.Context, f *sourceFlags, q billing.Query, sink billing.Sink, bar *progress.Bar) (func() []string, error) {
	name, err := choose("precision", f.precision, "ns", "us", "ms", "s")
	if err != nil {
		return nil, err
	}
	reader := &lpfile.Reader{Query: q, Measurements: f.measurements, Sink: sink, Precision: map[string]lineprotocol.Precision{
		"ns": lineprotocol.Nanosecond, "us": lineprotocol.Microsecond, "ms": lineprotocol.Millisecond, "s": lineprotocol.Second,
	}[name]}
	reader.Warn = func(message string) {
		bar.Clear()
		a.log.Warn(message)
	}
	watched := &watchedReader{bar: bar}
	for _, path := range f.inputs {
		if info, err := os.Stat(path); err == nil && path != "-" {
			watched.total += info.Size()
		}
	}
	for _, path := range f.inputs {
		if err := a.readFile(ctx, reader, watched, path); err != nil {
			return nil, err
		}
	}
	return reader.Meters, nil
}

func (a *app) readFile(ctx context.Context, reader *lpfile.Reader, watched *watchedReader, path string) error {
	if path == "-" {
		watched.Reader, watched.total = cancellable(ctx, a.stdin), 0
		return reader.Read(ctx, "standard input", watched)
	}
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("cannot read the input: %w", err)
	}
	defer func() { _ = file.Close() }() // it was only read
	watched.Reader = file
	return reader.Read(ctx, path, watched)
}

// cancellable returns a reader that ends with ctx, even while r blocks.
func cancellable(ctx context.Context, r io.Reader) io.Reader {
	out, in := io.Pipe()
	stop := context.AfterFunc(ctx, func() { in.CloseWithError(ctx.Err()) })
	go func() {
		_, err := io.Copy(in, r)
		stop()
		in.CloseWithError(err)
	}()
	return out
}

// watchedReader shows how much has been read.
type watchedReader struct {
	io.Reader
	bar         *progress.Bar
	done, total int64
}

func (w *watchedReader) Read(buffer []byte) (int, error) {
	n, err := w.Reader.Read(buffer)
	w.done += int64(n)
	w.bar.Show(w.done, w.total, fmt.Sprintf("%d MB read", w.done/1e6))
	return n, err
}
