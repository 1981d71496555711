// Package months generates metered months whose true bill is known, to prove
// the billing against. It follows the manual and shares no code with the billing.
//
// Inside the package, counters and prices are integers in thousandths of their
// unit. Power is then in W, and a flow of water in litres an hour.
package months

import (
	"fmt"
	"math"
	"time"
	_ "time/tzdata" // Europe/Rome on hosts without a zone database
)

// Sample is one logged reading of a counter.
type Sample struct {
	Time     time.Time
	Value    float64 // kWh, or m³ of water
	Power    float64 // W at that instant; negative while exporting
	HasPower bool
	Model    string
}

// Month is what a logger stored about the meter "m", from three days before a
// month to three days after it, and what the tenant owes for that month.
type Month struct {
	Load, Fault string        // of Loads and Faults; Fault is "" for an honest month
	Interval    time.Duration // between samples
	Step        float64       // the counter's resolution
	HasPower    bool
	From, To    time.Time // a calendar month of 2024 in Europe/Rome; To is exclusive
	Config      string    // a billing.toml with one account

	// Counters holds the samples by field, in any order and perhaps repeated.
	// Only those of active_energy_import carry power.
	Counters map[string][]Sample

	// Energy is the usage of the main counter and Total that of the bill, as a
	// flawless meter and logger of this Interval and Step would have given them.
	Energy, Total float64

	detail string // the model, the limit, and the fault's place and size
}

const (
	day    = 24 * time.Hour
	margin = 3 * day // logged before and after the month

	conto     = "CONTOD4PD"
	contoWrap = 1_000_000_000
)

var electricModels = []string{"DMED330", conto, "DMK22", "NEMO96HD"}

var rome = func() *time.Location {
	loc, err := time.LoadLocation("Europe/Rome")
	if err != nil {
		panic(err)
	}
	return loc
}()

// The registers of a reading.
const (
	imported = iota // or water
	exported
)

// reading is one poll of the meter.
type reading struct {
	time  time.Time
	value [2]int64
	power float64
	model string
}

// Generate returns the month for a seed, with one of Faults in it, or with none
// if fault is "". It panics on any other name.
//
// A seed has the same load and truth under every fault, except that a fault
// which needs an electricity meter draws another load in place of water.
func Generate(seed uint64, fault string) Month {
	kind, ok := faults[fault]
	if !ok && fault != "" {
		panic(fmt.Sprintf("months: unknown fault %q", fault))
	}
	d := newDice(seed)
	m := Month{Load: pick(d, Loads...), Fault: fault}
	for kind.electric && m.Load == "water" {
		m.Load = pick(d, Loads...)
	}
	m.From = time.Date(2024, time.Month(d.count(1, 12)), 1, 0, 0, 0, 0, rome)
	m.To = m.From.AddDate(0, 1, 0)
	m.Interval = time.Duration(pick(d, 1, 2, 5, 10, 15, 30, 60)) * time.Minute
	m.HasPower = d.chance(0.5)
	model, fields := pick(d, electricModels...), []string{"active_energy_import"}
	switch m.Load {
	case "pv":
		fields = append(fields, "active_energy_export")
	case "water":
		model, fields, m.HasPower = "DMECD", []string{"counter_1"}, false
	}

	c := newCurve(d, m.From, m.To)
	loads[m.Load](c)
	rows, highest := c.sample(m.Interval, model)

	// A counter too coarse to move in the month would leave a fault nothing to spoil.
	step := pick[int64](d, 1, 10, 100, 1000)
	used := valueAt(rows, imported, m.To) - valueAt(rows, imported, m.From)
	for step > 1 && used < 4*step {
		step /= 10
	}
	m.Step = units(step)
	for i := range rows {
		for reg, v := range rows[i].value {
			rows[i].value[reg] = v - v%step
		}
	}

	limit := int64(math.Ceil(units(highest)*d.between(2, 5))) * 1000
	t := newTariff(d, m.Load)
	m.Energy, m.Total = t.bill(rows, m.From, m.To)
	if d.chance(0.5) {
		m.Config = t.config(m.Load, limit)
		m.detail = fmt.Sprintf("limit %d/h", limit/1000)
	} else {
		m.Config = t.config(m.Load, 0)
		m.detail = "no limit"
	}

	if fault != "" {
		s := scene{dice: d, month: &m, rows: rows, step: step, limit: limit}
		m.detail += "; " + fault + ": " + kind.apply(&s)
		rows = s.rows
	} else {
		m.detail += "; honest"
	}
	if len(rows) > 0 {
		m.detail = rows[0].model + ", " + m.detail
	}
	m.Counters = make(map[string][]Sample, len(fields))
	for reg, field := range fields {
		m.Counters[field] = samples(rows, reg, m.HasPower && reg == imported)
	}
	return m
}

// String describes the month in one line, with the place and size of its fault.
func (m Month) String() string {
	power := "no power"
	if m.HasPower {
		power = "with power"
	}
	return fmt.Sprintf("%s %s, %.3f used, %.2f EUR, every %g min, step %g, %s, %s",
		m.Load, m.From.Format("2006-01"), m.Energy, m.Total, m.Interval.Minutes(), m.Step, power, m.detail)
}

// samples returns one register as the logger stores it.
func samples(rows []reading, reg int, withPower bool) []Sample {
	out := make([]Sample, len(rows))
	for i, r := range rows {
		v := r.value[reg]
		if r.model == conto {
			v %= contoWrap
		}
		out[i] = Sample{Time: r.time, Value: units(v), HasPower: withPower, Model: r.model}
		if withPower {
			out[i].Power = r.power
		}
	}
	return out
}

func units(thousandths int64) float64 { return float64(thousandths) / 1000 }
