package months

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// tariff holds prices in thousandths of a euro.
type tariff struct {
	bands    []band
	price    int64 // outside every band
	standing int64 // a month
	demand   int64
	export   int64
	tax      int64 // percent
}

// band holds from one whole hour of the local clock to another.
type band struct {
	name     string
	days     []time.Weekday // nil for every day, which one that runs over midnight must be
	from, to int
	price    int64
}

var workdays = []time.Weekday{time.Monday, time.Tuesday, time.Wednesday, time.Thursday, time.Friday}

func (b band) holds(t time.Time) bool {
	if b.days != nil && !slices.Contains(b.days, t.Weekday()) {
		return false
	}
	if b.from > b.to {
		return t.Hour() >= b.from || t.Hour() < b.to
	}
	return t.Hour() >= b.from && t.Hour() < b.to
}

func newTariff(d dice, load string) tariff {
	draw := func(lo, hi int) int64 { return int64(d.count(lo, hi)) }
	t := tariff{price: draw(180, 260), standing: 500 * draw(6, 30), tax: pick[int64](d, 0, 10, 22)}
	t.bands = []band{{"peak", workdays, d.count(7, 9), d.count(18, 20), draw(360, 520)}}
	switch d.IntN(3) {
	case 1:
		t.bands = append(t.bands, band{"night", nil, d.count(22, 23), d.count(6, 7), draw(70, 120)})
	case 2:
		t.bands = append(t.bands, band{"weekend", []time.Weekday{time.Saturday, time.Sunday}, 7, 23, draw(70, 120)})
	}
	if load == "water" {
		t.price *= 10
		for i := range t.bands {
			t.bands[i].price *= 10
		}
		return t
	}
	t.demand = 100 * draw(20, 120)
	if load == "pv" {
		t.export = draw(40, 120)
	}
	return t
}

// config writes the billing.toml. A limit of 0 leaves max_power or max_per_hour unset.
func (t tariff) config(load string, limit int64) string {
	var out strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&out, format+"\n", args...) }
	price := func(key string, v int64) {
		if v != 0 {
			line("%s = %g", key, units(v))
		}
	}
	line("timezone = %q\ncurrency = \"EUR\"\n\n[[tariff]]\nname = \"t\"", rome)
	price("price", t.price)
	price("standing_charge_per_month", t.standing)
	price("demand_price", t.demand)
	price("export_price", t.export)
	price("tax_percent", t.tax*1000)
	for _, b := range t.bands {
		line("\n[[tariff.band]]\nname = %q", b.name)
		if b.days != nil {
			var names []string
			for _, d := range b.days {
				names = append(names, strings.ToLower(d.String()[:3]))
			}
			line(`days = ["%s"]`, strings.Join(names, `", "`))
		}
		line("from = \"%02d:00\"\nto = \"%02d:00\"", b.from, b.to)
		price("price", b.price)
	}
	line("\n[[account]]\nname = \"Tenant\"")
	if load == "water" {
		line("\n[[account.counter]]\nmeter = \"m\"\nnumber = 1\nname = \"Water\"\nunit = \"m³\"\ntariff = \"t\"")
		price("max_per_hour", limit)
		return out.String()
	}
	line("tariff = \"t\"\nmeters = [\"m\"]")
	if limit != 0 {
		line("\n[[meter]]\nname = \"m\"\nmax_power = \"%d kW\"", limit/1000)
	}
	return out.String()
}
