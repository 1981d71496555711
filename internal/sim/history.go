package sim

import (
	"math"
	"time"

	"github.com/wattline/wattline/billing"
)

// loads are the kW of a small building's tenants at an hour of a day of the week.
var loads = []struct {
	meter, model string
	start        float64
	kW           func(hour float64, day time.Weekday) float64
}{
	{"bakery", "DMG300", 19_997_500, func(hour float64, day time.Weekday) float64 {
		return 2.2 + during(day != time.Monday, hour, 3, 9.5, 14) + during(day != time.Monday && day != time.Sunday, hour, 7, 19.5, 3.5)
	}},
	{"studio", "DMED330", 4_210, func(hour float64, day time.Weekday) float64 { return 0.3 + during(isWorkday(day), hour, 9, 18.5, 2.4) }},
	{"stairs", "DMED320", 1_870, func(hour float64, _ time.Weekday) float64 { return 0.6 - during(true, hour, 7, 18, 0.45) }},
	{"main", "DMG700", 1_254_000, func(hour float64, day time.Weekday) float64 { return 1.1 + during(isWorkday(day), hour, 7.5, 17, 17) }},
}

func isWorkday(day time.Weekday) bool { return day != time.Saturday && day != time.Sunday }

func during(on bool, hour, from, to, kW float64) float64 {
	if on && hour >= from && hour < to {
		return kW
	}
	return 0
}

// History returns a building's counters around the month that begins at start. The meter "main"
// feeds the others. There is a zero at boot, a spike, a wrap, and an outage of the logger.
func History(start time.Time) billing.Memory {
	const step = 5 * time.Minute
	history, counters := billing.Memory{}, map[billing.Series]float64{}
	day := func(n, hour int) time.Time { return start.AddDate(0, 0, n-1).Add(time.Duration(hour) * time.Hour) }
	for now := day(0, 0); now.Before(start.AddDate(0, 1, 1)); now = now.Add(step) {
		count := func(meter, model, field string, first, rise float64) {
			series := billing.Series{Meter: meter, Field: field}
			counters[series] += rise
			reading := math.Round(100*(first+counters[series])) / 100
			switch {
			case meter == "bakery" && !now.Before(day(20, 14)) && now.Before(day(22, 9)):
				return
			case meter == "bakery" && now.Equal(day(6, 11)):
				reading = 0
			case meter == "main" && now.Equal(day(14, 16)) && field == "active_energy_import":
				reading = math.MaxInt32 / 100.0
			case meter == "bakery":
				reading = math.Mod(reading, 20e6)
			}
			history[series] = append(history[series], billing.Sample{Time: now, Value: reading, Model: model})
		}
		days, hour, fed := now.Sub(start).Hours()/24, float64(now.Hour())+float64(now.Minute())/60, 0.0
		for i, l := range loads {
			kWh := l.kW(hour, now.Weekday()) * (1 + 0.1*math.Sin(1.3*days+float64(i)) + 0.06*math.Sin(61*days)) * step.Hours()
			if fed += kWh; l.meter == "main" {
				kWh = fed
			}
			count(l.meter, l.model, "active_energy_import", l.start, kWh)
			power := billing.Series{Meter: l.meter, Field: billing.PowerField}
			if logged := history[billing.Series{Meter: l.meter, Field: "active_energy_import"}]; logged[len(logged)-1].Time.Equal(now) {
				history[power] = append(history[power], billing.Sample{Time: now, Value: math.Round(1000 * kWh / step.Hours()), Model: l.model})
			}
			count(l.meter, l.model, "reactive_energy_import", 0.4*l.start, 0.38*kWh)
			count(l.meter, l.model, "reactive_energy_export", 12, 0)
		}
		count("pulses", "DMECD", "counter_1", 612, during(now.Weekday() != time.Monday, hour, 3, 13, 0.09)*step.Hours())
	}
	return history
}
