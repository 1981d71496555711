//go:build e2e && linux

package e2e

import (
	"fmt"
	"io"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gopkg.in/yaml.v3"

	"github.com/wattline/wattline/internal/test/rig"
)

// logLiveAndDead starts a Telegraf that sends the meters of liveAndDeadConfig to an output.
func logLiveAndDead(t *testing.T, output string) {
	startTelegraf(t, builtInTelegraf, execdInput(t, liveAndDeadConfig(t)), output)
}

func TestMQTTHasTheTopicsOfHomeAssistant(t *testing.T) {
	address := rig.FreeAddress(t)
	host, port, _ := strings.Cut(address, ":")
	brokerConfig := fmt.Sprintf("listener %s %s\nallow_anonymous true\n", port, host)
	start(t, nil, "mosquitto", "-c", tempFile(t, brokerConfig))
	awaitListener(t, address)

	var messages liveText
	start(t, &messages, "mosquitto_sub", "-h", host, "-p", port, "-v", "-t", "#")
	logLiveAndDead(t, example(t, "telegraf-mqtt.conf", "localhost:1883", address))

	var homeAssistant struct {
		MQTT struct {
			Sensor []struct {
				Topic string `yaml:"state_topic"`
			}
		}
	}
	require.NoError(t, yaml.Unmarshal([]byte(example(t, "home-assistant.yaml")), &homeAssistant))
	require.Len(t, homeAssistant.MQTT.Sensor, 2)
	for _, sensor := range homeAssistant.MQTT.Sensor {
		awaitText(t, `(?m)^`+sensor.Topic+` [0-9]{4,5}(\.[0-9]+)?$`, messages.String)
	}
	awaitText(t, "wattline/dead/up false", messages.String)
}

// prometheusQuery returns a function that asks Prometheus for an expression. That function returns the
// reply, or the error if Prometheus is not up yet.
func prometheusQuery(t *testing.T, address, expression string) func() string {
	return func() string {
		response, err := httpClient.Get("http://" + address + "/api/v1/query?query=" + url.QueryEscape(expression))
		if err != nil {
			return err.Error()
		}
		reply, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		return string(reply)
	}
}

func TestPrometheusAlertsOnADeadMeter(t *testing.T) {
	telegrafAddress := rig.FreeAddress(t)
	logLiveAndDead(t, example(t, "telegraf-prometheus.conf", "127.0.0.1:9273", telegrafAddress))

	rules := tempFile(t, example(t, "prometheus-alerts.yaml", "5m", "2s"))
	config := fmt.Sprintf(`global: {scrape_interval: 1s, evaluation_interval: 1s}
rule_files: [%q]
scrape_configs: [{job_name: wattline, static_configs: [{targets: [%q]}]}]`, rules, telegrafAddress)
	address := rig.FreeAddress(t)
	start(t, nil, "prometheus", "--web.listen-address", address, "--storage.tsdb.path", t.TempDir(),
		"--config.file", tempFile(t, config))

	voltage := prometheusQuery(t, address, `lovato_voltage_l1{meter="main"}`)
	awaitText(t, `"2[23]\d[."]`, voltage)

	firingAlerts := prometheusQuery(t, address, `ALERTS{alertstate="firing"}`)
	awaitText(t, `"MeterDown"[^}]*"meter":"dead"`, firingAlerts)
	require.Equal(t, 1, strings.Count(firingAlerts(), "alertname"))

	stale := prometheusQuery(t, address, "lovato_status_stale")
	require.Contains(t, stale(), `"main"`)
}

func TestHarmonicsGoToTheirOwnMeasurementAndGrafanaAlerts(t *testing.T) {
	db := startInflux(t, "")
	// InfluxDB 1.6 lacks the API of version 2, so the example's filters go on the output for version 1.
	logLiveAndDead(t, example(t, "telegraf-harmonics.conf",
		"influxdb_v2", "influxdb",
		"http://localhost:8181", db.url,
		"token =", "password =",
		`"${INFLUX_TOKEN}"`, `""`,
		"organization", "username",
		"bucket", "database",
	))

	// A DMG700 has 512 fields. Among them are 30 harmonics of each of nine voltages and currents.
	const allFields, harmonicFields = 512, 9 * 30
	fieldCounts := func() string {
		var counts []int
		for _, measurement := range db.query(t, `SHOW FIELD KEYS FROM "lovato", "lovato_harmonics"`) {
			counts = append(counts, len(measurement.Values))
		}
		return fmt.Sprint(counts)
	}
	awaitText(t, fmt.Sprintf(`^\[%d %d\]$`, allFields-harmonicFields, harmonicFields), fieldCounts)

	db.write(t, "imeconto_status,meter=cached up=true,stale=true,duration=1")
	queries := grafanaAlertQueries(t)
	metersWithoutReadings := func() string {
		var meters []string
		for _, series := range db.query(t, queries[0]) {
			meters = append(meters, series.Tags["meter"])
		}
		return strings.Join(meters, ",")
	}
	awaitText(t, "^cached,dead$", metersWithoutReadings)
	require.Len(t, db.query(t, queries[1]), 2)
}

// grafanaAlertQueries returns the query of each rule in the example alerts, for the last two minutes.
func grafanaAlertQueries(t *testing.T) []string {
	var alerts struct {
		Groups []struct {
			Rules []struct {
				Data []struct{ Model struct{ Query string } }
			}
		}
	}
	text := example(t, "grafana-alerts.yaml", "$timeFilter", "time > now() - 2m")
	require.NoError(t, yaml.Unmarshal([]byte(text), &alerts))

	var queries []string
	for _, rule := range alerts.Groups[0].Rules {
		queries = append(queries, rule.Data[0].Model.Query)
	}
	return queries
}
