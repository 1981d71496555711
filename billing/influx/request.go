package influx

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// defaultTimeout applies if [Source.Timeout] is zero.
const defaultTimeout = time.Minute

// Check returns [ErrURL] unless the URL can be used.
func (s *Source) Check() error {
	_, err := s.endpoint()
	return err
}

// endpoint returns the address of the server's /query.
func (s *Source) endpoint() (*url.URL, error) {
	address, err := url.Parse(s.URL)
	if err != nil {
		return nil, ErrURL
	}

	isHTTP := address.Scheme == "http" || address.Scheme == "https"
	// Messages repeat the URL, so it must have no place in which a password could stand.
	mayHoldSecret := address.RawQuery != "" || strings.Contains(s.URL, "@")
	if !isHTTP || address.Host == "" || mayHoldSecret {
		return nil, ErrURL
	}
	return address.JoinPath("query"), nil
}

// query sends one statement, and passes the batches of its reply to emit.
func (c *connection) query(ctx context.Context, stmt statement, emit func(*batch) error) error {
	arguments := url.Values{
		"db":      {c.source.Database},
		"q":       {stmt.text},
		"epoch":   {"ns"}, // Times come as Unix nanoseconds.
		"chunked": {"true"},
	}
	if c.source.RetentionPolicy != "" {
		arguments.Set("rp", c.source.RetentionPolicy)
	}
	if len(stmt.parameters) > 0 {
		encoded, _ := json.Marshal(stmt.parameters) // A map of strings can always be encoded.
		arguments.Set("params", string(encoded))
	}

	err := c.get(ctx, arguments, emit)
	if errors.Is(err, errEmptyReply) {
		// InfluxDB 3 sends no chunk if there are no rows, and that looks like a reply that was cut off.
		// Asked for a reply in one piece, it says that there are none.
		arguments.Del("chunked")
		return c.get(ctx, arguments, emit)
	}
	return err
}

// get makes one HTTP request, and passes the batches of its reply to emit. It gives up if the server
// is silent for longer than the timeout, however long the whole reply takes.
func (c *connection) get(ctx context.Context, arguments url.Values, emit func(*batch) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)

	timeout := cmp.Or(c.source.Timeout, defaultTimeout)
	silence := time.AfterFunc(timeout, func() {
		cancel(fmt.Errorf("no answer for %v", timeout))
	})
	defer silence.Stop()

	request, err := c.newRequest(ctx, arguments)
	if err != nil {
		return err
	}
	response, err := c.client.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		// The url.Error itself would repeat the whole statement, which is long.
		return causeOf(ctx, failed.Err)
	}
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }() // Closing a body that was only read cannot lose anything.

	if response.StatusCode != http.StatusOK {
		return newStatusError(response)
	}
	c.speaksMessagePack.Store(isVersion1(response)) // Later requests then ask for the faster format.

	restartTimeout := func() {
		silence.Reset(timeout)
	}
	emitWithoutTimeout := func(b *batch) error {
		silence.Stop() // The batch may have to wait for its turn, which is no fault of the server's.
		return emit(b)
	}
	isMessagePack := response.Header.Get("Content-Type") == messagePackType
	if err := readReply(response.Body, isMessagePack, emitWithoutTimeout, restartTimeout); err != nil {
		return causeOf(ctx, err)
	}
	return nil
}

// newRequest returns a request for /query with the source's credentials.
func (c *connection) newRequest(ctx context.Context, arguments url.Values) (*http.Request, error) {
	address, err := c.source.endpoint()
	if err != nil {
		return nil, err
	}
	address.RawQuery = arguments.Encode()

	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address.String(), nil)
	if err != nil {
		return nil, ErrURL // The original error could repeat the URL.
	}

	switch {
	case c.source.Token != "":
		request.Header.Set("Authorization", "Token "+c.source.Token)
	case c.source.Username != "" || c.source.Password != "":
		request.SetBasicAuth(c.source.Username, c.source.Password)
	}
	if c.speaksMessagePack.Load() {
		request.Header.Set("Accept", messagePackType)
	}
	return request, nil
}

// isVersion1 reports whether a response comes from InfluxDB 1, which calls itself "1.8" or "v1.8".
func isVersion1(response *http.Response) bool {
	version := strings.TrimPrefix(response.Header.Get("X-Influxdb-Version"), "v")
	return strings.HasPrefix(version, "1.")
}

// causeOf returns the reason why ctx was cancelled, such as the timeout. If it was not, causeOf returns err.
func causeOf(ctx context.Context, err error) error {
	if cause := context.Cause(ctx); cause != nil {
		return cause
	}
	return err
}
