package influx_test

import (
	"fmt"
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

// The end-to-end tests use a real server. These need one that fails.

const (
	hostile = `a' OR 1=1; DROP DATABASE "energy`
	rows    = `{"results":[{"series":[{"tags":{"meter":"m","model":"DMK22"},"columns":["time","e"],"values":[[1709251200000000001,1.5],[1709251260000000000,null]]%s}]%s}]}` + "\n"
	noRows  = `{"results":[{"statement_id":0}]}`
)

func read(t *testing.T, source influx.Source, handler http.HandlerFunc) (samples []billing.Sample, err error) {
	server := httptest.NewServer(handler)
	defer server.Close()
	source.URL, source.Database, source.Measurements = server.URL, "energy", []string{"lovato"}
	start := time.Unix(1709251200, 0)
	query := billing.Query{Meters: []string{hostile}, Fields: []string{"e"}, From: start, To: start.Add(time.Hour), Neighbours: 2}
	err = source.Read(t.Context(), query, func(_ billing.Series, s billing.Sample) error {
		samples = append(samples, s)
		return nil
	})
	return samples, err
}

func TestNamesAreBoundAndEmptyChunkedRepliesAskedAgain(t *testing.T) {
	samples, err := read(t, influx.Source{Token: "secret"}, func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(t, "Token secret", r.Header.Get("Authorization"))
		assert.NotContains(t, r.FormValue("q"), "DROP")
		assert.JSONEq(t, fmt.Sprintf(`{"meter0":%q}`, hostile), r.FormValue("params"))
		switch {
		case strings.Contains(r.FormValue("q"), "time < '2024-03-01T01:00:00.000000001Z'"):
			_, _ = fmt.Fprintf(w, rows+rows, `,"partial":true`, `,"partial":true`, "", "")
		case r.FormValue("chunked") == "": // as InfluxDB 3 does
			_, _ = fmt.Fprint(w, noRows)
		}
	})
	require.NoError(t, err)
	want := billing.Sample{Time: time.Unix(1709251200, 1), Value: 1.5, Model: "DMK22"}
	require.Equal(t, []billing.Sample{want, want}, samples)
}

func TestBrokenRepliesAreErrors(t *testing.T) {
	whole := fmt.Sprintf(rows, "", "")
	for body, want := range map[string]string{
		fmt.Sprintf(rows, `,"partial":true`, ""): "max-row-limit",
		fmt.Sprintf(rows, "", `,"partial":true`): "not whole",
		whole[:len(whole)/2]:                     "not whole",
		"":                                       "empty",
		strings.Replace(whole, "1.5", `"1,5"`, 1): "numbers",
		strings.Replace(whole, ",null", "", 1):    "differ in length",
		"{}":                                      "no result",
		"<html>":                                  "not whole",
		whole + `{"results":[{"error":"max-select-point limit exceeded"}]}`: "max-select-point",
		`{"error":"database not found"}`:                                    "database not found",
	} {
		_, err := read(t, influx.Source{}, func(w http.ResponseWriter, _ *http.Request) { _, _ = fmt.Fprint(w, body) })
		require.ErrorContains(t, err, want, body)
	}
	_, err := read(t, influx.Source{}, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", "5000")
		_, _ = fmt.Fprint(w, whole)
	})
	require.ErrorIs(t, err, influx.ErrPartial)
	_, err = read(t, influx.Source{Timeout: 50 * time.Millisecond}, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	require.ErrorContains(t, err, "no answer for 50ms")
}

func TestSecretsReachNoMessage(t *testing.T) {
	_, err := read(t, influx.Source{Username: "ann", Password: "hunter2"}, func(w http.ResponseWriter, r *http.Request) {
		_, password, _ := r.BasicAuth()
		http.Error(w, "wrong: "+password+" "+r.Header.Get("Authorization"), http.StatusUnauthorized)
	})
	require.ErrorContains(t, err, "HTTP 401 Unauthorized: wrong: *** Basic ***")
	require.Equal(t, influx.ErrURL, (&influx.Source{URL: "http://ann:hunter2@127.0.0.1:1"}).Check())
}

func TestWhatAServerRefusesIsAskedAnotherWay(t *testing.T) {
	bounds := regexp.MustCompile(`time >= '(.*?)' AND time < '(.*?)'`)
	samples, err := read(t, influx.Source{}, func(w http.ResponseWriter, r *http.Request) {
		times := bounds.FindStringSubmatch(r.FormValue("q"))
		from, _ := time.Parse(time.RFC3339, times[1])
		end, _ := time.Parse(time.RFC3339, times[2])
		switch at := time.Unix(1709251200, 1); {
		case r.FormValue("params") != "":
			http.Error(w, `{"error":"Bind parameter '$meter0' was referenced, but its value is undefined"}`, http.StatusBadRequest)
		case !assert.Contains(t, r.FormValue("q"), `"meter" = 'a\' OR 1=1; DROP DATABASE "energy')`), from.After(at), !end.After(at):
			_, _ = fmt.Fprint(w, noRows)
		case end.Sub(from) > 20*time.Minute:
			http.Error(w, "Query would scan 500 Parquet files, exceeding the file limit", http.StatusInternalServerError)
		default:
			_, _ = fmt.Fprintf(w, rows, "", "")
		}
	})
	require.NoError(t, err)
	require.Len(t, samples, 1)
}

func TestARedirectIsNamedAndNotFollowed(t *testing.T) {
	_, err := read(t, influx.Source{}, func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, "/moved/query?p=secret", http.StatusPermanentRedirect)
	})
	require.Regexp(t, `redirects to http://127.0.0.1:\d+/moved/query, `, err)
}

func TestMessagePackThatIsCutAnywhereIsAnError(t *testing.T) {
	type object = map[string]any
	head := msgp.AppendString(msgp.AppendMapHeader(nil, 1), "results")
	head = msgp.AppendString(msgp.AppendMapHeader(msgp.AppendArrayHeader(head, 1), 1), "series")
	whole := msgp.AppendMapHeader(msgp.AppendArrayHeader(head, 1), 3)
	for _, part := range []any{"tags", object{"meter": "m"}, "columns", []any{"time", "e"}, "values", []any{[]any{int64(1709251200e9), 1.5}, []any{int64(1709251260e9), nil}}} {
		whole, _ = msgp.AppendIntf(whole, part)
	}
	for size := len(whole); size > 0; size-- {
		samples, err := read(t, influx.Source{}, func(w http.ResponseWriter, r *http.Request) {
			if !strings.Contains(r.FormValue("q"), "time < '2024-03-01T01:00:00.000000001Z'") {
				_, _ = fmt.Fprint(w, noRows)
				return
			}
			w.Header().Set("Content-Type", "application/x-msgpack")
			_, _ = w.Write(whole[:size])
		})
		if size < len(whole) {
			require.ErrorIs(t, err, influx.ErrPartial, size)
		} else {
			require.Equal(t, []billing.Sample{{Time: time.Unix(1709251200, 0), Value: 1.5}}, samples, err)
		}
	}
}
