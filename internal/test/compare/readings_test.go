//go:build compare

package compare

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/test/months"
)

// readings builds a file of line protocol.
type readings struct {
	lines []readingLine
}

type readingLine struct {
	time time.Time
	text string
}

// derivedCounter is a further counter of a meter, which reads a fixed part of its imported energy.
type derivedCounter struct {
	field string
	part  float64
}

// add logs a generated month under a meter's name.
func (r *readings) add(meterName string, month months.Month, derived ...derivedCounter) {
	for _, field := range slices.Sorted(maps.Keys(month.Counters)) {
		for _, sample := range month.Counters[field] {
			fields := fmt.Sprintf("%s=%v", field, sample.Value)
			if sample.HasPower {
				fields += fmt.Sprintf(",active_power=%v", sample.Power)
			}
			if field == "active_energy_import" {
				for _, counter := range derived {
					fields += fmt.Sprintf(",%s=%v", counter.field, math.Floor(sample.Value*counter.part*100)/100)
				}
			}
			text := fmt.Sprintf("lovato,meter=%s,model=%s %s %d\n", meterName, sample.Model, fields, sample.Time.UnixNano())
			r.lines = append(r.lines, readingLine{time: sample.Time, text: text})
		}
	}
}

// before returns the lines that were logged before a time.
func (r *readings) before(end time.Time) string {
	var text strings.Builder
	for _, line := range r.lines {
		if line.time.Before(end) {
			text.WriteString(line.text)
		}
	}
	return text.String()
}

func (r *readings) all() string {
	return r.before(time.Date(2030, time.January, 1, 0, 0, 0, 0, time.UTC))
}

// marchPool holds generated months of March, from which the buildings take their meters.
type marchPool struct {
	honest, faulty, water []months.Month
}

func newMarchPool() *marchPool {
	const wanted = 60
	pool := &marchPool{}
	for seed := uint64(0); len(pool.honest) < wanted; seed++ {
		month := months.Generate(seed, "")
		// Few samples keep the comparison quick.
		if month.From.Month() != time.March || month.Interval < 10*time.Minute {
			continue
		}
		if month.Load == "water" {
			pool.water = append(pool.water, month)
			continue
		}
		pool.honest = append(pool.honest, month)
		pool.faulty = append(pool.faulty, months.Generate(seed, months.Faults[len(pool.faulty)%len(months.Faults)]))
	}
	return pool
}

// building returns the readings of March for the named electricity meters, and for a water meter
// named pulses. Some are faulty, and now and then one is missing.
func (p *marchPool) building(random *rand.Rand, meterNames ...string) *readings {
	r := &readings{}
	for _, name := range meterNames {
		if oneIn(random, 50) {
			continue
		}
		month := pick(random, p.honest...)
		if oneIn(random, 4) {
			month = pick(random, p.faulty...)
		}
		var derived []derivedCounter
		if !oneIn(random, 5) {
			derived = []derivedCounter{
				{field: "reactive_energy_import", part: pick(random, 0.2, 0.5, 0.9)},
				{field: "active_energy_import_t1", part: 0.7},
				{field: "active_energy_import_t2", part: pick(random, 0.3, 0.3, 0.1)},
			}
		}
		r.add(name, month, derived...)
	}
	r.add("pulses", pick(random, p.water...))
	return r
}
