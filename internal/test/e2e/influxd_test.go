//go:build e2e && linux

package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/test/rig"
)

// Each server has this database and this user.
const (
	influxDatabase = "energy"
	influxUser     = "ann"
	influxPassword = "hunter2"
)

// influxServer is a real InfluxDB 1 on a loopback port.
type influxServer struct {
	url string
	// folder holds the server's data.
	folder string
}

// startInflux starts a server. The settings are added to the section [http] of its config.
func startInflux(t testing.TB, httpSettings string) *influxServer {
	address := rig.FreeAddress(t)
	db := &influxServer{url: "http://" + address, folder: t.TempDir()}

	config := fmt.Sprintf(`reporting-disabled = true
reporting-enabled = false
bind-address = %[1]q
[meta]
dir = "%[2]s/meta"
[data]
dir = "%[2]s/data"
wal-dir = "%[2]s/wal"
[monitor]
store-enabled = false
[http]
bind-address = %[3]q
%[4]s`, rig.FreeAddress(t), db.folder, address, httpSettings)
	influxd := start(t, nil, "influxd", "run", "-config", tempFile(t, config))

	answersPing := func() bool {
		response, err := httpClient.Get(db.url + "/ping")
		return err == nil && response.Body.Close() == nil
	}
	await(t, answersPing, "influxd does not start\n%s", &influxd.stderr)

	db.query(t, fmt.Sprintf("CREATE USER %s WITH PASSWORD '%s' WITH ALL PRIVILEGES", influxUser, influxPassword))
	db.query(t, "CREATE DATABASE "+influxDatabase)
	return db
}

// flags returns the flags with which wattline report reads from the server.
func (db *influxServer) flags() []string {
	return []string{"--influx-url", db.url, "--database", influxDatabase}
}

// post sends a request that must succeed, and returns the body of the reply.
func (db *influxServer) post(t testing.TB, path string, arguments url.Values, body string) []byte {
	arguments.Set("db", influxDatabase)
	arguments.Set("u", influxUser)
	arguments.Set("p", influxPassword)

	response, err := httpClient.Post(db.url+path+"?"+arguments.Encode(), "text/plain", strings.NewReader(body))
	require.NoError(t, err)
	reply, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.NoError(t, response.Body.Close())

	require.Less(t, response.StatusCode, http.StatusMultipleChoices, "%s", reply)
	return reply
}

// write stores line protocol.
func (db *influxServer) write(t testing.TB, lines string) {
	db.post(t, "/write", url.Values{}, lines)
}

// influxSeries is one table in the reply to a query. The first column of its rows is the time.
type influxSeries struct {
	Tags   map[string]string
	Values [][]json.RawMessage
}

// query runs one statement of InfluxQL, which must succeed.
func (db *influxServer) query(t testing.TB, statement string) []influxSeries {
	body := db.post(t, "/query", url.Values{"q": {statement}}, "")

	var reply struct {
		Results []struct {
			Error  string
			Series []influxSeries
		}
	}
	require.NoError(t, json.Unmarshal(body, &reply))
	require.Empty(t, reply.Results[0].Error, statement)
	return reply.Results[0].Series
}

// numberOf returns a value of a row, which must be a number.
func numberOf(t testing.TB, value json.RawMessage) float64 {
	number, err := strconv.ParseFloat(string(value), 64)
	require.NoError(t, err)
	return number
}

// behindCoreLimit starts a proxy for the server. Like InfluxDB 3 Core, the proxy refuses a query that
// covers more than 72 hours.
func (db *influxServer) behindCoreLimit(t *testing.T) *influxServer {
	target, err := url.Parse(db.url)
	require.NoError(t, err)
	forward := httputil.NewSingleHostReverseProxy(target)

	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		covered, isBounded := timeCoveredBy(r.FormValue("q"))
		if !isBounded || covered > 72*time.Hour {
			http.Error(w, "too many Parquet files", http.StatusInternalServerError)
			return
		}
		forward.ServeHTTP(w, r)
	}))
	t.Cleanup(proxy.Close)
	return &influxServer{url: proxy.URL, folder: db.folder}
}

var timeCondition = regexp.MustCompile(`time >= '(.*?)' AND time < '(.*?)'`)

// timeCoveredBy returns the length of the range that a statement asks for.
func timeCoveredBy(statement string) (covered time.Duration, isBounded bool) {
	match := timeCondition.FindStringSubmatch(statement)
	if match == nil {
		return 0, false
	}
	from, fromErr := time.Parse(time.RFC3339, match[1])
	end, endErr := time.Parse(time.RFC3339, match[2])
	return end.Sub(from), fromErr == nil && endErr == nil
}
