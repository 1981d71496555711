package influx_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tinylib/msgp/msgp"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/billing/influx"
)

// The end-to-end tests read from a real InfluxDB. These tests need a server that misbehaves.

// hostileName is a meter's name that would end the statement if it were not quoted.
const hostileName = `a' OR 1=1; DROP DATABASE "energy`

// Every test asks for the first hour of March 2024.
var hourStart = time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)

// The replies hold firstSample, and one more row whose value is null.
var firstSample = billing.Sample{Time: time.Unix(hourStart.Unix(), 1), Value: 1.5, Model: "DMK22"}

const (
	tableKeys = `"tags":{"meter":"m","model":"DMK22"},"columns":["time","e"],` +
		`"values":[[1709251200000000001,1.5],[1709251260000000000,null]]`

	wholeChunk         = `{"results":[{"series":[{` + tableKeys + `}]}]}` + "\n"
	partialTableChunk  = `{"results":[{"series":[{` + tableKeys + `,"partial":true}]}]}` + "\n"
	partialResultChunk = `{"results":[{"series":[{` + tableKeys + `}],"partial":true}]}` + "\n"
	chunkWithoutRows   = `{"results":[{"statement_id":0}]}`
)

// read asks a server with the given handler for one hour of the field "e" of one meter.
func read(t *testing.T, source influx.Source, handler http.HandlerFunc) ([]billing.Sample, error) {
	server := httptest.NewServer(handler)
	defer server.Close()
	source.URL = server.URL
	source.Database = "energy"
	source.Measurements = []string{"lovato"}

	query := billing.Query{
		Meters:     []string{hostileName},
		Fields:     []string{"e"},
		From:       hourStart,
		To:         hourStart.Add(time.Hour),
		Neighbours: 2,
	}
	var samples []billing.Sample
	err := source.Read(t.Context(), query, func(_ billing.Series, sample billing.Sample) error {
		samples = append(samples, sample)
		return nil
	})
	return samples, err
}

// asksForTheHour tells a query for the billed hour from those that search for its neighbours.
func asksForTheHour(r *http.Request) bool {
	return strings.Contains(r.FormValue("q"), "time < '2024-03-01T01:00:00.000000001Z'")
}

var timeCondition = regexp.MustCompile(`time >= '(.*?)' AND time < '(.*?)'`)

// askedRange returns the time that a request's statement covers.
func askedRange(t *testing.T, r *http.Request) (from, end time.Time) {
	match := timeCondition.FindStringSubmatch(r.FormValue("q"))
	from, err := time.Parse(time.RFC3339, match[1])
	assert.NoError(t, err)
	end, err = time.Parse(time.RFC3339, match[2])
	assert.NoError(t, err)
	return from, end
}

func send(w io.Writer, body string) {
	_, _ = io.WriteString(w, body) // The client may have hung up, which the test notices by itself.
}

func TestNamesAreBoundAndEmptyChunkedRepliesAreAskedAgain(t *testing.T) {
	samples, err := read(t, influx.Source{Token: "secret"}, func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(t, "Token secret", r.Header.Get("Authorization"))
		assert.NotContains(t, r.FormValue("q"), "DROP")
		assert.JSONEq(t, fmt.Sprintf(`{"meter0":%q}`, hostileName), r.FormValue("params"))

		// Like InfluxDB 3, this server sends nothing if a chunked reply has no rows.
		switch {
		case asksForTheHour(r):
			send(w, partialTableChunk+partialResultChunk+wholeChunk)
		case r.FormValue("chunked") == "":
			send(w, chunkWithoutRows)
		}
	})

	require.NoError(t, err)
	require.Equal(t, []billing.Sample{firstSample, firstSample, firstSample}, samples)
}

func TestBrokenRepliesAreErrors(t *testing.T) {
	tests := []struct {
		name string
		body string
		want string
	}{
		{name: "partial table", body: partialTableChunk, want: "max-row-limit"},
		{name: "partial result", body: partialResultChunk, want: "not whole"},
		{name: "cut off", body: wholeChunk[:len(wholeChunk)/2], want: "not whole"},
		{name: "empty", body: "", want: "empty"},
		{name: "text for a number", body: strings.Replace(wholeChunk, "1.5", `"1,5"`, 1), want: "numbers"},
		{name: "short row", body: strings.Replace(wholeChunk, ",null", "", 1), want: "differ in length"},
		{name: "row without a time", body: strings.Replace(wholeChunk, "1709251200000000001", "null", 1), want: "no time"},
		{name: "other JSON", body: "{}", want: "no result"},
		{name: "web page", body: "<html>", want: "not whole"},
		{
			name: "error after rows",
			body: wholeChunk + `{"results":[{"error":"max-select-point limit exceeded"}]}`,
			want: "max-select-point",
		},
		{name: "error", body: `{"error":"database not found"}`, want: "database not found"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := read(t, influx.Source{}, func(w http.ResponseWriter, _ *http.Request) {
				send(w, test.body)
			})
			require.ErrorContains(t, err, test.want)
		})
	}
}

func TestBodyShorterThanAnnouncedIsPartial(t *testing.T) {
	_, err := read(t, influx.Source{}, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", "5000")
		send(w, wholeChunk)
	})
	require.ErrorIs(t, err, influx.ErrPartial)
}

func TestSilentServerTimesOut(t *testing.T) {
	_, err := read(t, influx.Source{Timeout: 50 * time.Millisecond}, func(_ http.ResponseWriter, r *http.Request) {
		<-r.Context().Done()
	})
	require.ErrorContains(t, err, "no answer for 50ms")
}

func TestSecretsReachNoMessage(t *testing.T) {
	source := influx.Source{Username: "ann", Password: "hunter2"}
	_, err := read(t, source, func(w http.ResponseWriter, r *http.Request) {
		_, password, _ := r.BasicAuth()
		http.Error(w, "wrong: "+password+" "+r.Header.Get("Authorization"), http.StatusUnauthorized)
	})
	require.ErrorContains(t, err, "HTTP 401 Unauthorized: wrong: *** Basic ***")

	passwordInURL := influx.Source{URL: "http://ann:hunter2@127.0.0.1:1"}
	require.Equal(t, influx.ErrURL, passwordInURL.Check())
}

func TestWhatAServerRefusesIsAskedAnotherWay(t *testing.T) {
	// This server takes no parameters, and finds too many files for more than 20 minutes.
	samples, err := read(t, influx.Source{}, func(w http.ResponseWriter, r *http.Request) {
		if r.FormValue("params") != "" {
			const refusal = `{"error":"Bind parameter '$meter0' was referenced, but its value is undefined"}`
			http.Error(w, refusal, http.StatusBadRequest)
			return
		}
		assert.Contains(t, r.FormValue("q"), `"meter" = 'a\' OR 1=1; DROP DATABASE "energy')`)

		from, end := askedRange(t, r)
		holdsSample := !from.After(firstSample.Time) && end.After(firstSample.Time)
		switch {
		case !holdsSample:
			send(w, chunkWithoutRows)
		case end.Sub(from) > 20*time.Minute:
			const refusal = "Query would scan 500 Parquet files, exceeding the file limit"
			http.Error(w, refusal, http.StatusInternalServerError)
		default:
			send(w, wholeChunk)
		}
	})

	require.NoError(t, err)
	require.Equal(t, []billing.Sample{firstSample}, samples)
}

func TestRedirectIsNamedAndNotFollowed(t *testing.T) {
	_, err := read(t, influx.Source{}, func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, "/moved/query?p=secret", http.StatusPermanentRedirect)
	})
	require.Regexp(t, `redirects to http://127.0.0.1:\d+/moved/query, `, err)
}

// messagePackChunk returns a chunk with the value 1.5 at the start of the hour, and then a null.
// It is built by hand, because the columns must come before the values, and a Go map has no order.
func messagePackChunk(t *testing.T) []byte {
	var body []byte
	for _, key := range []string{"results", "series"} {
		body = msgp.AppendMapHeader(body, 1)
		body = msgp.AppendString(body, key)
		body = msgp.AppendArrayHeader(body, 1)
	}

	table := []any{
		"tags", map[string]any{"meter": "m"},
		"columns", []any{"time", "e"},
		"values", []any{
			[]any{hourStart.UnixNano(), 1.5},
			[]any{hourStart.Add(time.Minute).UnixNano(), nil},
		},
	}
	body = msgp.AppendMapHeader(body, uint32(len(table)/2))
	for _, keyOrValue := range table {
		var err error
		body, err = msgp.AppendIntf(body, keyOrValue)
		require.NoError(t, err)
	}
	return body
}

func TestMessagePackThatIsCutAnywhereIsAnError(t *testing.T) {
	readBody := func(body []byte) ([]billing.Sample, error) {
		return read(t, influx.Source{}, func(w http.ResponseWriter, r *http.Request) {
			if !asksForTheHour(r) {
				send(w, chunkWithoutRows)
				return
			}
			w.Header().Set("Content-Type", "application/x-msgpack")
			send(w, string(body))
		})
	}
	whole := messagePackChunk(t)

	samples, err := readBody(whole)
	require.NoError(t, err)
	require.Equal(t, []billing.Sample{{Time: time.Unix(hourStart.Unix(), 0), Value: 1.5}}, samples)

	for length := 1; length < len(whole); length++ {
		_, err := readBody(whole[:length])
		require.ErrorIs(t, err, influx.ErrPartial, "cut after %d bytes", length)
	}
}
