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
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
)

type influx struct {
	*process
	url, folder string
}

var client = http.Client{Timeout: patience}

// startInflux starts a server with a database "energy". settings go in its [http] section.
func startInflux(t testing.TB, settings string) *influx {
	address := rig.FreeAddress(t)
	db := &influx{url: "http://" + address, folder: t.TempDir()}
	db.process = start(t, nil, "influxd", "run", "-config", file(t, fmt.Sprintf(`reporting-disabled = true
reporting-enabled = false
bind-address = %q
[meta]
dir = "%[2]s/meta"
[data]
dir = "%[2]s/data"
wal-dir = "%[2]s/wal"
[monitor]
store-enabled = false
[http]
bind-address = %q
%s`, rig.FreeAddress(t), db.folder, address, settings)))
	require.Eventually(t, func() bool {
		response, err := client.Get(db.url + "/ping")
		return err == nil && response.Body.Close() == nil
	}, patience, 50*time.Millisecond, "influxd does not start")
	db.query(t, "CREATE USER ann WITH PASSWORD 'hunter2' WITH ALL PRIVILEGES")
	db.query(t, "CREATE DATABASE energy")
	return db
}

// asCore returns the flags of a proxy that, like InfluxDB 3 Core, refuses a query that is unbounded or spans over 72 hours.
func (db *influx) asCore(t *testing.T) []string {
	target, err := url.Parse(db.url)
	require.NoError(t, err)
	bounds, forward := regexp.MustCompile(`time >= '(.*?)' AND time < '(.*?)'`), httputil.NewSingleHostReverseProxy(target)
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if times := bounds.FindStringSubmatch(r.FormValue("q")); times != nil {
			from, _ := time.Parse(time.RFC3339, times[1])
			if end, _ := time.Parse(time.RFC3339, times[2]); end.Sub(from) <= 72*time.Hour {
				forward.ServeHTTP(w, r)
				return
			}
		}
		http.Error(w, "too many Parquet files", http.StatusInternalServerError)
	}))
	t.Cleanup(proxy.Close)
	return []string{"--influx-url", proxy.URL, "--database", "energy"}
}

func (db *influx) post(t testing.TB, path string, values url.Values, body string) []byte {
	values["db"], values["u"], values["p"] = []string{"energy"}, []string{"ann"}, []string{"hunter2"}
	response, err := client.Post(db.url+path+"?"+values.Encode(), "text/plain", strings.NewReader(body))
	require.NoError(t, err)
	reply, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.NoError(t, response.Body.Close())
	require.Less(t, response.StatusCode, http.StatusMultipleChoices, "%s", reply)
	return reply
}

type series struct {
	Tags   map[string]string
	Values [][]json.RawMessage
}

func (db *influx) query(t testing.TB, statement string) []series {
	var reply struct {
		Results []struct {
			Error  string
			Series []series
		}
	}
	require.NoError(t, json.Unmarshal(db.post(t, "/query", url.Values{"q": {statement}}, ""), &reply))
	require.Empty(t, reply.Results[0].Error, statement)
	return reply.Results[0].Series
}

func (db *influx) write(t testing.TB, lines string) { db.post(t, "/write", url.Values{}, lines) }

func (db *influx) flags() []string { return []string{"--influx-url", db.url, "--database", "energy"} }

func lineProtocol(history billing.Memory) string {
	var text strings.Builder
	for series, samples := range history {
		for _, s := range samples {
			measurement := map[bool]string{false: "lovato", true: "imeconto"}[series.Meter == "bakery"]
			fmt.Fprintf(&text, "%s,meter=%s,model=%s %s=%.2f %d\n", measurement, series.Meter, s.Model, series.Field, s.Value, s.Time.UnixNano())
		}
	}
	return text.String()
}

func simulatedMarch(t *testing.T) billing.Memory {
	rome, err := time.LoadLocation("Europe/Rome")
	require.NoError(t, err)
	return sim.History(time.Date(2024, time.March, 1, 0, 0, 0, 0, rome))
}

func TestEverySourceGivesTheSameBill(t *testing.T) {
	history := simulatedMarch(t)
	// This meter's nearest true readings are weeks outside the month, behind many zeros.
	far := billing.Series{Meter: `O'Neil\ "far"`, Field: "active_energy_import"}
	for i, value := range append(append([]float64{1000, 1001}, make([]float64, 100)...), 2000, 2001) {
		when := time.Date(2024, time.January, 10, i, 0, 0, 0, time.UTC)
		if value >= 2000 {
			when = when.AddDate(0, 4, 0)
		}
		history[far] = append(history[far], billing.Sample{Time: when, Value: value, Model: "DMK22"})
	}
	// This one is away for weeks, and comes back with another reading in the month.
	back := billing.Series{Meter: "back", Field: "active_energy_import"}
	for hour := range 24 * 150 {
		if when := time.Date(2023, time.December, 1, hour, 0, 0, 0, time.UTC); hour < 24*20 || hour > 24*100 {
			history[back] = append(history[back], billing.Sample{Time: when, Value: float64(5000 + hour*(1+hour/2400)), Model: "DMK22"})
		}
	}
	// One is beyond reach, and another reads zero for months around the range.
	for hour := range 50 {
		gone, idle := billing.Series{Meter: "gone", Field: "active_energy_import"}, billing.Series{Meter: "idle", Field: "counter_7"}
		history[gone] = append(history[gone], billing.Sample{Time: time.Date(2020, time.May, 1, hour, 0, 0, 0, time.UTC), Value: float64(hour), Model: "DMK22"})
		history[idle] = append(history[idle], billing.Sample{Time: time.Date(2023, time.September, 1+8*hour, 0, 0, 0, 0, time.UTC), Value: float64(hour * (hour/40 + 2/(hour+1))), Model: "DMECD"})
	}
	again := history[back][1000] // and this point is written twice
	again.Value += 0.25
	history[back] = append(history[back], again)
	lines, db := lineProtocol(history), startInflux(t, "auth-enabled = true")
	db.write(t, lines)
	t.Setenv("INFLUX_USERNAME", "ann")
	t.Setenv("INFLUX_PASSWORD", "hunter2")
	export := file(t, "")
	output(t, root+"/.tools/influx_inspect", "export", "-datadir", db.folder+"/data", "-waldir", db.folder+"/wal", "-database", "energy", "-compress", "-out", export)

	italy, err := os.ReadFile(root + "/examples/billing-italy.toml")
	require.NoError(t, err)
	config := file(t, string(italy)+"[[account]]\nname = 'far'\nmeters = ['''O'Neil \"far\"''']\nvalues = {area = 50}")
	for _, choice := range [][]string{{"--config", config}, {"--timezone", "Europe/Rome"}} {
		args := append([]string{"report", "--month", "2024-03", "--by", "day", "--format", "json"}, choice...)
		want := output(t, wattline, append(args, "--input", file(t, lines))...)
		require.Contains(t, want, "its 999 kWh are spread evenly")
		require.Equal(t, want, output(t, wattline, append(args, "--input", export)...))
		require.Equal(t, want, output(t, wattline, append(args, db.asCore(t)...)...))
	}

	t.Setenv("INFLUX_PASSWORD", "wrong-hunter")
	refused := start(t, nil, wattline, append([]string{"report", "--month", "2024-03"}, db.flags()...)...)
	require.EqualError(t, refused.Wait(), "exit status 1")
	require.Contains(t, refused.log.String(), "HTTP 401")
	require.NotContains(t, refused.log.String(), "hunter")
}

func TestRowLimitGivesNoSmallerBill(t *testing.T) {
	lines, db := lineProtocol(simulatedMarch(t)), startInflux(t, "max-row-limit = 100")
	db.write(t, lines)
	args := []string{"report", "--month", "2024-03", "--timezone", "UTC"}
	require.Equal(t, output(t, wattline, append(args, "--input", file(t, lines))...), output(t, wattline, append(args, db.flags()...)...))
}
