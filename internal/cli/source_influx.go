package cli

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/billing/influx"
	"github.com/wattline/wattline/internal/shared/progress"
	"github.com/wattline/wattline/internal/shared/textfile"
)

const credentialsHint = "set INFLUX_TOKEN, or INFLUX_USERNAME and INFLUX_PASSWORD"

// influxSource is a sampleSource that queries an InfluxDB server.
type influxSource struct {
	server  influx.Source
	queries []billing.Query
	bar     *progress.Bar
}

// newInfluxSource takes the server from the flags, and the credentials from the environment.
func newInfluxSource(f *sourceFlags, queries []billing.Query, bar *progress.Bar) (sampleSource, error) {
	server := influx.Source{
		URL:             f.influxURL,
		Database:        f.database,
		RetentionPolicy: f.retentionPolicy,
		Measurements:    f.measurements,
		Timeout:         f.timeout,
		Token:           strings.TrimSpace(os.Getenv("INFLUX_TOKEN")),
		Username:        influxUsername(),
		Password:        os.Getenv("INFLUX_PASSWORD"),
		Progress: func(done, total int) {
			bar.Show(int64(done), int64(total), "reading from InfluxDB")
		},
	}
	if err := server.Check(); err != nil {
		return nil, usage("--influx-url: %v; to log in, %s", err, credentialsHint)
	}

	server.TLS = &tls.Config{InsecureSkipVerify: f.skipVerify}
	if f.caPath != "" {
		authorities, err := loadAuthorities(f.caPath)
		if err != nil {
			return nil, usage("--tls-ca: %v", err)
		}
		server.TLS.RootCAs = authorities
	}
	return &influxSource{server: server, queries: queries, bar: bar}, nil
}

// influxUsername reads the user's name from the environment, where it has two spellings.
func influxUsername() string {
	name := os.Getenv("INFLUX_USERNAME")
	if name == "" {
		return os.Getenv("INFLUX_USER")
	}
	return name
}

// loadAuthorities reads the certificates of a PEM file.
func loadAuthorities(path string) (*x509.CertPool, error) {
	pem, err := textfile.ReadBytes(path, textfile.MaxSize)
	if err != nil {
		return nil, err
	}

	authorities := x509.NewCertPool()
	hasCertificate := authorities.AppendCertsFromPEM(pem)
	if !hasCertificate {
		return nil, fmt.Errorf("%s holds no PEM certificate", path)
	}
	return authorities, nil
}

func (s *influxSource) read(ctx context.Context, sink billing.Sink) error {
	defer s.bar.Clear()

	// A sink is fastest if its samples come in order of time.
	byStart := func(a, b billing.Query) int { return a.From.Compare(b.From) }
	for _, query := range slices.SortedStableFunc(slices.Values(s.queries), byStart) {
		if err := s.server.Read(ctx, query, sink); err != nil {
			return withInfluxRemedy(err)
		}
	}
	return nil
}

// withInfluxRemedy adds what the user can do about a certificate that is not trusted, or a login
// that is refused. It returns any other error, or nil, as it is.
func withInfluxRemedy(err error) error {
	_, isUntrusted := errors.AsType[*tls.CertificateVerificationError](err)
	if isUntrusted {
		return fmt.Errorf("%w; give its authority as --tls-ca, or --insecure-skip-verify", err)
	}

	status, hasStatus := errors.AsType[*influx.StatusError](err)
	isLoginRefused := hasStatus && (status.Code == http.StatusUnauthorized || status.Code == http.StatusForbidden)
	if isLoginRefused {
		return fmt.Errorf("%w; %s", err, credentialsHint)
	}
	return err
}

func (s *influxSource) meterNames(ctx context.Context) []string {
	names, _ := s.server.Meters(ctx, s.queries[0]) // The report does not depend on them.
	return names
}
