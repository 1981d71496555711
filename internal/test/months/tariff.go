package months

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// tariff holds prices in thousandths of a euro.
type tariff struct {
	bands []band
	// price holds outside every band.
	price int64
	// standingCharge is for one month.
	standingCharge int64
	demandPrice    int64
	exportPrice    int64
	taxPercent     int64
}

// band holds from one whole hour of the local clock to another.
type band struct {
	name string
	// days is nil for every day. It must be nil for a band that runs past midnight.
	days     []time.Weekday
	from, to int
	price    int64
}

var (
	workdays = []time.Weekday{time.Monday, time.Tuesday, time.Wednesday, time.Thursday, time.Friday}
	weekend  = []time.Weekday{time.Saturday, time.Sunday}
)

func (b band) holds(t time.Time) bool {
	if b.days != nil && !slices.Contains(b.days, t.Weekday()) {
		return false
	}

	runsPastMidnight := b.from > b.to
	if runsPastMidnight {
		return t.Hour() >= b.from || t.Hour() < b.to
	}
	return t.Hour() >= b.from && t.Hour() < b.to
}

// newTariff draws a tariff for a load. It has a peak band, and may have a cheap band too.
func newTariff(r random, load string) tariff {
	draw := func(low, high int) int64 {
		return int64(r.intBetween(low, high))
	}
	t := tariff{
		price:          draw(180, 260),
		standingCharge: 500 * draw(6, 30),
		taxPercent:     pick[int64](r, 0, 10, 22),
	}

	peak := band{name: "peak", days: workdays, from: r.intBetween(7, 9), to: r.intBetween(18, 20), price: draw(360, 520)}
	t.bands = []band{peak}
	switch pick(r, "none", "night", "weekend") {
	case "night":
		night := band{name: "night", from: r.intBetween(22, 23), to: r.intBetween(6, 7), price: draw(70, 120)}
		t.bands = append(t.bands, night)
	case "weekend":
		t.bands = append(t.bands, band{name: "weekend", days: weekend, from: 7, to: 23, price: draw(70, 120)})
	}

	if load == waterLoad {
		// A cubic metre of water costs about ten times as much as a kWh.
		t.price *= 10
		for i := range t.bands {
			t.bands[i].price *= 10
		}
		return t
	}

	t.demandPrice = 100 * draw(20, 120)
	if load == solarLoad {
		t.exportPrice = draw(40, 120)
	}
	return t
}

// config returns the billing.toml for a load. A limit of 0 leaves max_power or max_per_hour unset.
func (t tariff) config(load string, limit int64) string {
	var toml tomlWriter
	toml.linef("timezone = %q", rome)
	toml.linef(`currency = "EUR"`)
	t.writeTo(&toml)

	toml.table("account")
	toml.linef(`name = "Tenant"`)
	if load == waterLoad {
		toml.table("account.counter")
		toml.linef(`meter = "m"`)
		toml.linef(`number = 1`)
		toml.linef(`name = "Water"`)
		toml.linef(`unit = "m³"`)
		toml.linef(`tariff = "t"`)
		toml.numberIfSet("max_per_hour", limit)
		return toml.String()
	}

	toml.linef(`tariff = "t"`)
	toml.linef(`meters = ["m"]`)
	if limit != 0 {
		toml.table("meter")
		toml.linef(`name = "m"`)
		toml.linef(`max_power = "%d kW"`, limit/1000)
	}
	return toml.String()
}

// writeTo writes the tariff with its bands, under the name "t".
func (t tariff) writeTo(toml *tomlWriter) {
	toml.table("tariff")
	toml.linef(`name = "t"`)
	toml.numberIfSet("price", t.price)
	toml.numberIfSet("standing_charge_per_month", t.standingCharge)
	toml.numberIfSet("demand_price", t.demandPrice)
	toml.numberIfSet("export_price", t.exportPrice)
	toml.numberIfSet("tax_percent", t.taxPercent*1000)

	for _, b := range t.bands {
		toml.table("tariff.band")
		toml.linef("name = %q", b.name)
		if b.days != nil {
			var names []string
			for _, weekday := range b.days {
				names = append(names, strings.ToLower(weekday.String()[:3]))
			}
			toml.linef(`days = ["%s"]`, strings.Join(names, `", "`))
		}
		toml.linef(`from = "%02d:00"`, b.from)
		toml.linef(`to = "%02d:00"`, b.to)
		toml.numberIfSet("price", b.price)
	}
}

// tomlWriter builds a TOML file line by line.
type tomlWriter struct {
	strings.Builder
}

func (w *tomlWriter) linef(format string, args ...any) {
	fmt.Fprintf(&w.Builder, format+"\n", args...)
}

// table starts an entry of an array of tables, after an empty line.
func (w *tomlWriter) table(name string) {
	w.linef("\n[[%s]]", name)
}

// numberIfSet writes a key, unless its value is 0.
func (w *tomlWriter) numberIfSet(key string, thousandths int64) {
	if thousandths != 0 {
		w.linef("%s = %g", key, units(thousandths))
	}
}
