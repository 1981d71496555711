//go:build e2e && linux

package e2e

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// grafanaDashboard holds the queries of the example dashboard.
type grafanaDashboard struct {
	Templating struct {
		List []struct{ Type, Query string }
	}
	Panels []struct {
		Targets []struct{ Query string }
	}
}

// dailyEnergyPanel is the index of the panel that has a bar for each day.
const dailyEnergyPanel = 1

// asGrafanaSendsIt fills in the variables of a dashboard's query, for the last week.
func asGrafanaSendsIt(query, meterPattern string) string {
	variables := strings.NewReplacer(
		"$meter", meterPattern,
		"$timeFilter", "time >= now() - 7d AND time <= now()",
		"$__interval", "1s",
		"${timezone:raw}", "Europe/Rome",
	)
	return variables.Replace(query)
}

// requireDashboardWorks runs the queries of the example dashboard. The database must hold recent readings
// from both plugins.
func requireDashboardWorks(t *testing.T, db *influxServer) {
	var dashboard grafanaDashboard
	require.NoError(t, json.Unmarshal([]byte(example(t, "grafana-dashboard.json")), &dashboard))
	require.Len(t, dashboard.Panels, 6)

	for _, variable := range dashboard.Templating.List {
		if variable.Type == "query" {
			require.Len(t, db.query(t, variable.Query), 2, "a list of meters for each plugin")
		}
	}

	db.write(t, faultyDays(t))
	dailyEnergy := dashboard.Panels[dailyEnergyPanel].Targets[0].Query
	bars := db.query(t, asGrafanaSendsIt(dailyEnergy, "faulty"))[0].Values
	require.Len(t, bars, 5)
	for _, bar := range bars {
		require.InDelta(t, 4*24, numberOf(t, bar[1]), 2.1, "a reset costs its quarter hour")
	}

	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			found := db.query(t, asGrafanaSendsIt(target.Query, ".*"))
			require.NotEmpty(t, found, target.Query)
			require.NotContains(t, found[0].Values[0], json.RawMessage("null"), target.Query)
		}
	}
}

// faultyDays returns five recent days of readings from the meter "faulty", which draws 4 kW.
// The last reading of the third day is a spike, and the counter is reset on the fourth day.
func faultyDays(t *testing.T) string {
	const (
		minutesPerDay = 24 * 60
		minutesPerKWh = 15
		interval      = 3
		spikeMinute   = 3*minutesPerDay - interval
		resetMinute   = 3*minutesPerDay + 600
	)
	rome := loadRome(t)
	year, month, day := time.Now().In(rome).AddDate(0, 0, -6).Date()

	var lines strings.Builder
	for minute := 0; minute < 5*minutesPerDay; minute += interval {
		kWh := float64(1000+minute%resetMinute) / minutesPerKWh
		if minute == spikeMinute {
			kWh = 21474836.47
		}
		at := time.Date(year, month, day, 0, minute, 0, 0, rome)
		fmt.Fprintf(&lines, "lovato,meter=faulty active_energy_import=%v %d\n", kWh, at.UnixNano())
	}
	return lines.String()
}
