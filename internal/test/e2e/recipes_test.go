//go:build e2e && linux

package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gopkg.in/yaml.v3"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
)

// example returns a file that the packages ship, with pairs of old and new text, each of which it must hold.
func example(t testing.TB, name string, changes ...string) string {
	text, err := os.ReadFile(root + "/examples/" + name)
	require.NoError(t, err)
	for i := 0; i < len(changes); i += 2 {
		require.Contains(t, string(text), changes[i])
	}
	return strings.NewReplacer(changes...).Replace(string(text))
}

// liveAndDead is a config for a DMG700 named main, and a meter that is not there.
func liveAndDead(t *testing.T) string {
	return fmt.Sprintf("[[inputs.lovato]]\ncontroller = %q\ntimeout = '200ms'\n[[inputs.lovato.meter]]\nslave_id = 1\nname = 'main'\ngroups = ['all']\n[[inputs.lovato.meter]]\nslave_id = 2\nname = 'dead'\n",
		rig.RTU.Start(t, sim.Bus(sim.Wire{}, rig.Meter(t, 1, "DMG700"))).Controller)
}

func logTo(t *testing.T, output string) {
	start(t, nil, builtInTelegraf, "--config", file(t, agent(time.Second)+execdBlock(t, liveAndDead(t))+output))
}

func awaitText(t *testing.T, pattern string, text func() string) {
	t.Helper()
	for end := time.Now().Add(patience); !regexp.MustCompile(pattern).MatchString(text()); time.Sleep(100 * time.Millisecond) {
		require.True(t, time.Now().Before(end), "no %s in %.2000s", pattern, text())
	}
}

func TestMQTTHasTheTopicsOfHomeAssistant(t *testing.T) {
	address := rig.FreeAddress(t)
	host, port, _ := strings.Cut(address, ":")
	start(t, nil, "mosquitto", "-c", file(t, fmt.Sprintf("listener %s %s\nallow_anonymous true\n", port, host)))
	awaitListener(t, address)
	var messages log
	start(t, &messages, "mosquitto_sub", "-h", host, "-p", port, "-v", "-t", "#")
	logTo(t, example(t, "telegraf-mqtt.conf", "localhost:1883", address))
	var home struct {
		MQTT struct {
			Sensor []struct {
				Topic string `yaml:"state_topic"`
			}
		}
	}
	require.NoError(t, yaml.Unmarshal([]byte(example(t, "home-assistant.yaml")), &home))
	require.Len(t, home.MQTT.Sensor, 2)
	for _, sensor := range home.MQTT.Sensor {
		awaitText(t, `(?m)^`+sensor.Topic+` [0-9]{4,5}(\.[0-9]+)?$`, messages.String)
	}
	awaitText(t, "wattline/dead/up false", messages.String)
}

func TestPrometheusAlertsOnADeadMeter(t *testing.T) {
	target, address := rig.FreeAddress(t), rig.FreeAddress(t)
	logTo(t, example(t, "telegraf-prometheus.conf", "127.0.0.1:9273", target))
	start(t, nil, "prometheus", "--web.listen-address", address, "--storage.tsdb.path", t.TempDir(), "--config.file", file(t, fmt.Sprintf(
		"global: {scrape_interval: 1s, evaluation_interval: 1s}\nrule_files: [%q]\nscrape_configs: [{job_name: wattline, static_configs: [{targets: [%q]}]}]",
		file(t, example(t, "prometheus-alerts.yaml", "5m", "2s")), target)))
	query := func(expression string) func() string {
		return func() string {
			response, err := client.Get("http://" + address + "/api/v1/query?query=" + url.QueryEscape(expression))
			if err != nil {
				return err.Error()
			}
			defer func() { require.NoError(t, response.Body.Close()) }()
			body, _ := io.ReadAll(response.Body)
			return string(body)
		}
	}
	awaitText(t, `"2[23]\d[."]`, query(`lovato_voltage_l1{meter="main"}`))
	firing := query(`ALERTS{alertstate="firing"}`)
	awaitText(t, `"MeterDown"[^}]*"meter":"dead"`, firing)
	require.Equal(t, 1, strings.Count(firing(), "alertname"))
	require.Contains(t, query("lovato_status_stale")(), `"main"`)
}

func TestBenthos(t *testing.T) {
	var out log
	start(t, &out, root+"/.tools/benthos", "run", "--set", "http.enabled=false",
		file(t, example(t, "benthos.yaml", "/usr/bin/wattline", wattline, "/etc/wattline/wattline.conf", file(t, liveAndDead(t)), "10s", "1s")))
	awaitText(t, `(?s)(\{"kwh":[0-9]{4}[.0-9]*,"meter":"main","time":[0-9]{19}\}.*){2}`, out.String)
	require.NotContains(t, out.String(), `"meter":"dead"`)
}

func TestHarmonicsApartAndGrafanasAlerts(t *testing.T) {
	db := startInflux(t, "")
	// InfluxDB 1.6 lacks the route of version 2, so the same filters go on its own output.
	logTo(t, example(t, "telegraf-harmonics.conf", "influxdb_v2", "influxdb", "http://localhost:8181", db.url, "token =", "password =", `"${INFLUX_TOKEN}"`, `""`, "organization", "username", "bucket", "database"))
	fields := func() string {
		var text string
		for _, s := range db.query(t, `SHOW FIELD KEYS FROM "lovato", "lovato_harmonics"`) {
			text += fmt.Sprint(len(s.Values), " ")
		}
		return text
	}
	awaitText(t, fmt.Sprintf("^%d %d $", 512-9*30, 9*30), fields)

	var alerts struct {
		Groups []struct {
			Rules []struct {
				Data []struct{ Model struct{ Query string } }
			}
		}
	}
	require.NoError(t, yaml.Unmarshal([]byte(example(t, "grafana-alerts.yaml", "$timeFilter", "time > now() - 2m")), &alerts))
	db.write(t, "imeconto_status,meter=cached up=true,stale=true,duration=1")
	rules := alerts.Groups[0].Rules
	awaitText(t, `^\[{"Tags":{"meter":"cached"}[^}]*},{"Tags":{"meter":"dead"}[^}]*}]$`, func() string {
		text, _ := json.Marshal(db.query(t, rules[0].Data[0].Model.Query))
		return string(text)
	})
	require.Len(t, db.query(t, rules[1].Data[0].Model.Query), 2)
}
