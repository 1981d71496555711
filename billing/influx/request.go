package influx

import (
	"bytes"
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/tinylib/msgp/msgp"
)

// ErrURL means that [Source.URL] cannot be used. It does not repeat the URL, which may hold a password.
var ErrURL = errors.New("expected a URL such as http://localhost:8086, with no user, password or query in it")

// Check returns [ErrURL] unless the URL can be used.
func (s *Source) Check() error {
	_, err := s.endpoint()
	return err
}

func (s *Source) endpoint() (*url.URL, error) {
	u, err := url.Parse(s.URL)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.RawQuery != "" || strings.Contains(s.URL, "@") {
		return nil, ErrURL
	}
	return u.JoinPath("query"), nil
}

func (c *connection) query(ctx context.Context, statement string, parameters map[string]string, emit func(*batch) error) error {
	values := url.Values{"db": {c.Database}, "q": {statement}, "epoch": {"ns"}, "chunked": {"true"}}
	if c.RetentionPolicy != "" {
		values.Set("rp", c.RetentionPolicy)
	}
	if len(parameters) > 0 {
		encoded, _ := json.Marshal(parameters) // strings always can be
		values.Set("params", string(encoded))
	}
	err := c.get(ctx, values, emit)
	if errors.Is(err, errEmpty) { // InfluxDB 3 sends no chunk for no rows, but does say so when asked in one piece
		values.Del("chunked")
		err = c.get(ctx, values, emit)
	}
	return err
}

func (c *connection) get(ctx context.Context, values url.Values, emit func(*batch) error) error {
	u, err := c.endpoint()
	if err != nil {
		return err
	}
	u.RawQuery = values.Encode()
	timeout := cmp.Or(c.Timeout, time.Minute)
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(timeout, func() { cancel(fmt.Errorf("no answer for %v", timeout)) })
	defer watchdog.Stop()

	request, err := http.NewRequestWithContext(ctx, http.MethodGet, u.String(), nil)
	if err != nil {
		return ErrURL
	}
	if c.Token != "" {
		request.Header.Set("Authorization", "Token "+c.Token)
	} else if c.Username+c.Password != "" {
		request.SetBasicAuth(c.Username, c.Password)
	}
	if c.packs.Load() {
		request.Header.Set("Accept", messagePack)
	}
	response, err := c.client.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return cmp.Or(context.Cause(ctx), failed.Err) // without the query, which is long
	}
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }() // it was only read
	if response.StatusCode != http.StatusOK {
		return refusal(response)
	}
	c.packs.Store(strings.HasPrefix(strings.TrimPrefix(response.Header.Get("X-Influxdb-Version"), "v"), "1."))
	err = readReply(response.Body, response.Header.Get("Content-Type") == messagePack, func() { watchdog.Reset(timeout) }, func(b *batch) error {
		watchdog.Stop() // waiting for its turn is no fault of the server's
		return emit(b)
	})
	if err != nil {
		return cmp.Or(context.Cause(ctx), err)
	}
	return nil
}

// StatusError is a reply with an HTTP status other than 200.
type StatusError struct {
	Code    int
	Message string
}

func (e *StatusError) Error() string {
	return strings.TrimSuffix(fmt.Sprintf("HTTP %d %s: %s", e.Code, http.StatusText(e.Code), e.Message), ": ")
}

func refusal(response *http.Response) error {
	const longest = 64 << 10
	if target, err := response.Location(); err == nil {
		target.User, target.RawQuery = nil, ""
		return &StatusError{response.StatusCode, fmt.Sprintf("it redirects to %v, which is not followed; if that is your server, give its URL", target)}
	}
	body, _ := io.ReadAll(io.LimitReader(response.Body, longest)) // the status says enough
	var parts struct{ Error, Message string }
	if text := new(bytes.Buffer); response.Header.Get("Content-Type") == messagePack {
		if _, err := msgp.UnmarshalAsJSON(text, body); err == nil {
			body = text.Bytes()
		}
	}
	if json.Unmarshal(body, &parts) != nil && len(body) < longest {
		parts.Error = strings.TrimSpace(string(body))
	}
	return &StatusError{response.StatusCode, cmp.Or(parts.Error, parts.Message)}
}

// explained is an error whose text is safe to show.
type explained struct {
	text string
	error
}

func (e explained) Error() string { return e.text }
func (e explained) Unwrap() error { return e.error }

var unmapped = regexp.MustCompile(`(?i)(database|retention policy) not found|dbrp`)

// explain names the server, and blanks any secret that it has echoed.
func (s *Source) explain(err error) error {
	if errors.Is(err, ErrURL) {
		return err
	}
	hide := func(text string) string {
		basic := base64.StdEncoding.EncodeToString([]byte(s.Username + ":" + s.Password))
		for _, secret := range []string{basic, s.Token, s.Password} {
			if secret != "" {
				text = strings.ReplaceAll(text, secret, "***")
			}
		}
		return text
	}
	text := fmt.Sprintf("InfluxDB at %s: %.400s", s.URL, hide(err.Error()))
	if unmapped.MatchString(text) {
		text += "; on InfluxDB 2.0 to 2.3, a bucket needs a mapping first: influx v1 dbrp create"
	}
	if refused, ok := errors.AsType[*StatusError](err); ok {
		refused.Message = hide(refused.Message)
	}
	return explained{text, err}
}
