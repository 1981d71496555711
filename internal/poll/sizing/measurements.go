package sizing

import (
	"fmt"
	"maps"
	"slices"
)

// InfluxDB 3 stores a measurement as a table, and these are the most columns that a table can have.
const (
	maxCoreColumns       = 500
	maxServerlessColumns = 200
)

// measurement holds the names of all fields and tags that the meters write to one measurement.
type measurement struct {
	name   string
	fields map[string]bool
	tags   map[string]bool
}

// measurementsOf returns the measurements that take the readings of the buses, sorted by name.
func measurementsOf(buses []*busPlan) []*measurement {
	byName := map[string]*measurement{}
	for _, bus := range buses {
		for _, plan := range bus.meters {
			name := plan.input.Measurement
			if byName[name] == nil {
				byName[name] = newMeasurement(name)
			}
			byName[name].add(plan)
		}
	}

	var sorted []*measurement
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		sorted = append(sorted, byName[name])
	}
	return sorted
}

func newMeasurement(name string) *measurement {
	return &measurement{
		name:   name,
		fields: map[string]bool{},
		tags:   map[string]bool{"host": true}, // Telegraf adds this tag.
	}
}

// add notes the fields and tags of one meter.
func (m *measurement) add(plan meterPlan) {
	for _, request := range plan.requests {
		for _, field := range request.Fields {
			m.fields[field] = true
		}
	}
	for key := range plan.input.Tags {
		m.tags[key] = true
	}
	for key := range plan.meter.MetricTags(plan.model.Name) {
		m.tags[key] = true
	}
}

// columns returns the width of the measurement's table in InfluxDB 3.
func (m *measurement) columns() int {
	const timeColumns = 1
	return len(m.fields) + len(m.tags) + timeColumns
}

func (m *measurement) describe() string {
	return fmt.Sprintf("%s has %d fields, and with its tags and time %d columns", m.name, len(m.fields), m.columns())
}

// isTooWide reports whether any edition of InfluxDB 3 would refuse the measurement.
func (m *measurement) isTooWide() bool {
	return m.columns() > maxServerlessColumns
}

// warning names the limits that a measurement which is too wide exceeds, and says what to do.
func (m *measurement) warning() string {
	limits := fmt.Sprintf("InfluxDB Cloud Serverless allows %d", maxServerlessColumns)
	if m.columns() > maxCoreColumns {
		limits = fmt.Sprintf("InfluxDB 3 Core allows %d, and Cloud Serverless %d", maxCoreColumns, maxServerlessColumns)
	}
	return fmt.Sprintf("%s: %s. A refused batch takes the billing counters with it, so there read fewer groups, "+
		"or send the harmonics to a measurement of their own, as telegraf-harmonics.conf does", m.describe(), limits)
}
