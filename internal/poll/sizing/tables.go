package sizing

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/plugins/common/block"
)

// The most columns in a table of InfluxDB 3. Fields, tags and the time all count.
const coreColumns, serverlessColumns = 500, 200

// tables holds the names of each measurement's fields and tags. It is safe for concurrent use.
type tables struct {
	mu           sync.Mutex
	fields, tags map[string]map[string]bool
}

func (t *tables) add(in *config.Input, m *block.Meter, requests []meter.Request) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.fields == nil {
		t.fields, t.tags = map[string]map[string]bool{}, map[string]map[string]bool{}
	}
	if t.fields[in.Measurement] == nil {
		t.fields[in.Measurement], t.tags[in.Measurement] = map[string]bool{}, map[string]bool{"host": true} // Telegraf adds that
	}
	for _, r := range requests {
		for _, field := range r.Fields {
			t.fields[in.Measurement][field] = true
		}
	}
	for _, tags := range []map[string]string{in.Tags, m.MetricTags("any")} {
		for key := range tags {
			t.tags[in.Measurement][key] = true
		}
	}
}

func (t *tables) describe() (text string, warnings []string) {
	for _, name := range slices.Sorted(maps.Keys(t.fields)) {
		columns := len(t.fields[name]) + len(t.tags[name]) + 1
		line := fmt.Sprintf("%s has %d fields, and with its tags and time %d columns", name, len(t.fields[name]), columns)
		text += "The measurement " + line + ".\n"
		limit := fmt.Sprintf("InfluxDB Cloud Serverless allows %d", serverlessColumns)
		if columns > coreColumns {
			limit = fmt.Sprintf("InfluxDB 3 Core allows %d, and Cloud Serverless %d", coreColumns, serverlessColumns)
		}
		if columns > serverlessColumns {
			warnings = append(warnings, fmt.Sprintf("%s: %s. A refused batch takes the billing counters with it, so there read fewer groups, "+
				"or send the harmonics to a measurement of their own, as telegraf-harmonics.conf does", line, limit))
		}
	}
	return text, warnings
}
