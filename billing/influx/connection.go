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
	// concurrentQueries is how many queries run at the same time.
	concurrentQueries = 4
	// bufferedBatches is how many batches a query may hold while it waits for its turn.
	// A batch takes under 160 KB.
	bufferedBatches = 64

	// shortestSlice ends the halving of a query that covers too many files: a range of this length
	// or less is not halved again. It covers two files of InfluxDB 3 Core, if no sample came late.
	shortestSlice = 20 * time.Minute
)

// connection holds what one call of a [Source] has learned about the server.
type connection struct {
	source *Source
	client http.Client

	// refusesParameters is set once the server has shown that it takes no bound parameters,
	// as InfluxDB 3 does before version 3.7.
	refusesParameters atomic.Bool
	// speaksMessagePack is set once the server has shown that it is InfluxDB 1.
	speaksMessagePack atomic.Bool

	// fieldsWithSamples holds the fields of which a sample has been found. Only the caller's
	// goroutine uses it.
	fieldsWithSamples map[string]bool
}

// connect prepares a connection. It sends nothing yet.
func (s *Source) connect() *connection {
	transport := &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		TLSClientConfig:     s.TLS,
		MaxIdleConnsPerHost: concurrentQueries,
	}
	if address, err := url.Parse(s.URL); err == nil {
		// Compression costs the server half as much time again, and saves nothing on one machine.
		transport.DisableCompression = allow.IsLoopback(address.Hostname())
	}

	return &connection{
		source:            s,
		client:            http.Client{Transport: transport, CheckRedirect: refuseRedirect},
		fieldsWithSamples: map[string]bool{},
	}
}

// refuseRedirect stops the client at a redirect, which could lead the credentials to another server.
func refuseRedirect(*http.Request, []*http.Request) error {
	return http.ErrUseLastResponse
}

func (c *connection) close() {
	c.client.CloseIdleConnections()
}

// runningQuery is a selection that a goroutine is fetching.
type runningQuery struct {
	// batches is closed when the query has ended.
	batches chan *batch
	// err may be read once batches is closed.
	err error
}

// fetchAll fetches several selections at a time, but passes their batches to take in the order of
// the selections, each with the index of its selection. It calls take from the caller's goroutine,
// and stops at the first error.
func (c *connection) fetchAll(ctx context.Context, selections []selection, take func(int, *batch) error) error {
	ctx, cancel := context.WithCancel(ctx)
	var goroutines sync.WaitGroup
	defer func() {
		cancel()
		goroutines.Wait()
	}()

	// The queue holds the query whose turn it is, and then those that run ahead of their turn.
	var queue []*runningQuery
	notStarted := selections
	for index := range selections {
		for len(queue) < concurrentQueries && len(notStarted) > 0 {
			queue = append(queue, c.start(ctx, &goroutines, notStarted[0]))
			notStarted = notStarted[1:]
		}
		current := queue[0]
		queue = queue[1:]

		for b := range current.batches {
			if err := take(index, b); err != nil {
				return err
			}
		}
		if current.err != nil {
			return c.source.explain(current.err)
		}
	}
	return nil
}

// start fetches a selection in a new goroutine.
func (c *connection) start(ctx context.Context, goroutines *sync.WaitGroup, sel selection) *runningQuery {
	query := &runningQuery{batches: make(chan *batch, bufferedBatches)}
	enqueue := func(b *batch) error {
		select {
		case query.batches <- b:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}

	goroutines.Go(func() {
		defer close(query.batches)
		query.err = c.fetch(ctx, sel, enqueue)
	})
	return query
}

// fetch passes the batches of one selection to emit. It tries again after two refusals of InfluxDB 3,
// which both come before any row. If the server takes no bound parameters, fetch quotes the meters'
// names instead. If the query covers too many files, fetch halves its range of time.
func (c *connection) fetch(ctx context.Context, sel selection, emit func(*batch) error) error {
	bindNames := !c.refusesParameters.Load()
	stmt := sel.statement(c.source.Measurements, bindNames)
	err := c.query(ctx, stmt, emit)
	if err == nil || errors.Is(err, ErrPartial) {
		return err // After a partial reply, emit may have had rows already.
	}

	cause := strings.ToLower(err.Error())
	refusedParameters := len(stmt.parameters) > 0 && strings.Contains(cause, "parameter")
	if refusedParameters {
		c.refusesParameters.Store(true)
		return c.fetch(ctx, sel, emit)
	}

	coversTooManyFiles := strings.Contains(cause, "file limit")
	if coversTooManyFiles && sel.during.length() > shortestSlice {
		return c.fetchHalves(ctx, sel, emit)
	}
	return err
}

// fetchHalves fetches the first half of a selection's time, and then the second half.
func (c *connection) fetchHalves(ctx context.Context, sel selection, emit func(*batch) error) error {
	// The half is rounded up, so that no third part is left over.
	halves := sel.during.split(sel.during.length()/2 + time.Nanosecond)
	for _, half := range sel.over(halves) {
		if err := c.fetch(ctx, half, emit); err != nil {
			return err
		}
	}
	return nil
}
