package influx

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wattline/wattline/internal/shared/allow"
)

const (
	// sideBySide is the number of queries under way.
	sideBySide = 4
	// batchesAhead bounds what each holds while it waits for its turn: under 160 KB each.
	batchesAhead = 64
)

// connection is one use of a [Source].
type connection struct {
	*Source
	client http.Client
	// unbound is set once the server has shown that it takes no parameters, as InfluxDB 3 before 3.7.
	unbound atomic.Bool
	// packs is set once it has shown itself to be version 1.
	packs atomic.Bool
	// seen holds the fields that are known to have samples.
	seen map[string]bool
}

func (s *Source) connect() *connection {
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: s.TLS, MaxIdleConnsPerHost: sideBySide}
	if u, err := url.Parse(s.URL); err == nil {
		transport.DisableCompression = allow.IsLoopback(u.Hostname()) // it costs the server half as much again
	}
	// A redirect could lead the credentials elsewhere.
	return &connection{Source: s, seen: map[string]bool{}, client: http.Client{Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}}
}

func (c *connection) close() { c.client.CloseIdleConnections() }

// fetchAll runs selections side by side, and passes on their batches in order, each with the index of its selection.
func (c *connection) fetchAll(ctx context.Context, selections []selection, take func(int, *batch) error) error {
	type job struct {
		batches chan *batch
		err     error
	}
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	jobs := make([]*job, 0, len(selections))
	for i := range selections {
		for len(jobs) < min(i+sideBySide, len(selections)) {
			j, sel := &job{batches: make(chan *batch, batchesAhead)}, selections[len(jobs)]
			jobs = append(jobs, j)
			running.Go(func() {
				defer close(j.batches)
				j.err = c.fetch(ctx, sel, func(b *batch) error {
					select {
					case j.batches <- b:
						return nil
					case <-ctx.Done():
						return ctx.Err()
					}
				})
			})
		}
		for b := range jobs[i].batches {
			if err := take(i, b); err != nil {
				return err
			}
		}
		if err := jobs[i].err; err != nil {
			return c.explain(err)
		}
		jobs[i] = nil
	}
	return nil
}

// fetch mends what a server can refuse before it sends any row.
func (c *connection) fetch(ctx context.Context, sel selection, emit func(*batch) error) error {
	const shortestSlice = 20 * time.Minute // two of Core's files, if none came late
	statement, parameters := sel.statement(c.Measurements, !c.unbound.Load())
	err := c.query(ctx, statement, parameters, emit)
	if err == nil || errors.Is(err, ErrPartial) {
		return err
	}
	switch cause, length := strings.ToLower(err.Error()), sel.end.Sub(sel.from); {
	case len(parameters) > 0 && strings.Contains(cause, "parameter"):
		c.unbound.Store(true)
		return c.fetch(ctx, sel, emit)
	case length > shortestSlice && strings.Contains(cause, "file limit"):
		for _, half := range sel.split(length/2 + 1) {
			if err := c.fetch(ctx, half, emit); err != nil {
				return err
			}
		}
		return nil
	}
	return err
}
