package years

import (
	"slices"

	"github.com/wattline/wattline/billing/history"
)

// marginDays is how far beyond its range a report reads.
const marginDays = 2

// database holds the logged readings, and knows which of them a run can see.
type database struct {
	// samples has the reading of every hour, by the name of the meter.
	samples map[string][]history.Sample
	// outages holds those outages, past or future, whose readings have not arrived yet.
	outages []outage
	// Readings before oldest have expired, and those after now have not been taken yet.
	oldest, now hour
}

// outage is a time whose readings reach the database late.
type outage struct {
	meters []string
	// from is the first hour that has no reading, and to is the first that has one again.
	from, to hour
	// arrivesAfter is the month after whose end the readings arrive.
	arrivesAfter month
}

func newDatabase(meters []*meter) *database {
	db := &database{samples: map[string][]history.Sample{}}

	for _, m := range meters {
		samples := make([]history.Sample, len(m.usedWh))
		for h := range hour(len(samples)) {
			samples[h] = history.Sample{Time: h.start(), Value: float64(m.displayWh(h)) / 1000}
		}
		db.samples[m.name] = samples
	}
	return db
}

// readings returns all that the database holds now.
func (db *database) readings() history.Memory {
	memory := history.Memory{}

	for name := range db.samples {
		samples := db.readingsOf(name)
		if len(samples) > 0 {
			memory[history.Series{Meter: name, Field: "active_energy_import"}] = samples
		}
	}
	return memory
}

func (db *database) readingsOf(name string) []history.Sample {
	samples := slices.Clip(db.samples[name][db.oldest : db.now+1])

	for _, o := range db.outages {
		if o.from > db.now || !slices.Contains(o.meters, name) {
			continue
		}
		before := samples[:countBefore(samples, o.from)]
		after := samples[countBefore(samples, o.to):]
		samples = slices.Concat(before, after)
	}
	return samples
}

func countBefore(samples []history.Sample, h hour) int {
	count, _ := slices.BinarySearchFunc(samples, history.Sample{Time: h.start()}, history.Sample.Compare)
	return count
}

// lacksReadingsFor reports whether an outage hides any reading in a month or its margins.
func (db *database) lacksReadingsFor(m month) bool {
	days := m.days()
	from := (days.from - marginDays).firstHour()
	to := (days.to + marginDays).firstHour()

	return slices.ContainsFunc(db.outages, func(o outage) bool {
		return o.from <= to && o.to > from
	})
}
