//go:build compare

package compare

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"
)

// configBuilder writes a billing.toml from random parts. Some of its configs are invalid, which
// compares the error messages.
type configBuilder struct {
	random *rand.Rand
	text   strings.Builder
}

// buildingMeters are the electricity meters that the configs use.
var buildingMeters = []string{"main", "a", "b", "c", "old-c", "stairs", "stranger"}

func randomBuildingConfig(random *rand.Rand) string {
	b := &configBuilder{random: random}
	b.addSettings()
	b.addShorthandTariff()
	b.addLineTariff()
	b.addAccounts()
	b.addMeters()
	b.addPools()
	return b.text.String()
}

// always adds one of the choices.
func (b *configBuilder) always(choices ...string) {
	b.text.WriteString(pick(b.random, choices...) + "\n")
}

// maybe adds one of the choices, in one config out of n.
func (b *configBuilder) maybe(n int, choices ...string) {
	if oneIn(b.random, n) {
		b.always(choices...)
	}
}

func (b *configBuilder) maybeLanguage() {
	b.maybe(2, `language = "it"`, `language = "de"`, `language = "fr"`, `language = "es"`, `language = "en"`)
}

func (b *configBuilder) addSettings() {
	b.always(`timezone = "Europe/Rome"`)
	b.maybe(2, `currency = "EUR"`)
	b.maybe(5, `decimals = 0`, `decimals = 3`)
	b.maybe(3, `max_power = "200 kW"`, `max_power = "15 kW"`)
	b.maybe(4, `max_gap = "3h"`, `max_gap = "20m"`)
	b.maybeLanguage()
	b.always("[issuer]\nname = \"Example <Estates>\"")
	b.maybe(2, "address = [\"Via Esempio 1\", \"00100 Roma\"]\ntax_id = \"IT000\"\npayment = \"IBAN 1\"\ndue_days = 30")
}

func (b *configBuilder) addShorthandTariff() {
	b.always("[[tariff]]\nname = \"short\"")
	usesRegisters := oneIn(b.random, 4)
	if usesRegisters {
		b.always(`register_prices = [0.30, 0.20]`, `register_prices = [0.30, 0.20, 0.1]`)
	} else {
		b.always(`price = 0.25`, `price = 0.31415`)
	}
	b.maybe(2, `standing_charge_per_day = 0.35`, `standing_charge_per_month = 12.5`)
	b.maybe(2, `demand_price = 3.1`)
	b.maybe(3, "reactive_price = 0.02\nreactive_free_percent = 33", `reactive_price = 0.03`)
	b.maybe(4, `export_price = 0.08`)
	b.maybe(2, `tax_percent = 22`)
	b.maybe(3, `holidays = ["03-19", "easter+0", "2024-03-08"]`)

	hasBand := !usesRegisters && oneIn(b.random, 2)
	if hasBand {
		b.always("[[tariff.band]]\nname = \"F1\"\nprice = 0.4")
		b.always("days = [\"mon\", \"tue\", \"fri\"]\nfrom = \"08:00\"\nto = \"19:00\"", "from = \"22:10\"\nto = \"02:30\"")
	}
	if oneIn(b.random, 2) {
		b.always("[[tariff.change]]\nfrom = 2024-03-20", "[[tariff.change]]\nfrom = 2024-03-07")
		b.always(`tax_percent = 10`, `standing_charge_per_month = 20`, `demand_price = 4`, `reactive_price = 0.05`)
		if hasBand {
			b.always(`band_prices = { F1 = 0.42 }`, `price = 0.27`)
		}
	}
}

// chargeLines are the lines that the tariff "lines" picks from.
var chargeLines = []string{
	"per = \"kWh\"\nprice = 0.21",
	"per = \"kWh\"\nbands = [\"peak\"]\nprice = 0.4",
	"per = \"kWh\"\nbands = [\"other hours\"]\nprice = 0.2\nfactor = 1.1",
	"per = \"kWh\"\nbands = [\"T1\"]\nprice = 0.3",
	"per = \"kWh\"\nup_to = 150\nprice = 0.1",
	"per = \"kWh\"\nabove = 150\nup_to = 900\nprice = 0.5",
	"per = \"kWh\"\nabove = \"4.5/day\"\nprice = 0.05",
	"per = \"kWh\"\nfrom = 2024-03-10\nto = 2024-03-25\nprice = 0.07",
	"per = \"kWh\"\nmonths = [4]\nprice = 0.9",
	"per = \"kWh\"\nprice_file = \"prices.csv\"\nprice_unit = \"MWh\"\nprice = 0.02",
	"per = \"kWh_export\"\nprice = -0.06",
	"per = \"kvarh\"\nabove = \"33%\"\nup_to = \"75%\"\nprice = 0.01",
	"per = \"kvarh_export\"\nprice = 0.01",
	"per = \"kW\"\nprice = 2.5",
	"per = \"kW\"\nbands = [\"peak\"]\nabove = \"contract\"\nprice = 4",
	"per = \"kVA\"\nprice = 1.5",
	"per = \"day\"\nprice = 0.3",
	"per = \"month\"\ntimes = \"contract\"\nprice = 2",
	"minimum = 350",
	"percent = 5\nof = [\"line 0\"]",
	"percent = 19",
}

func (b *configBuilder) addLineTariff() {
	b.always("[[tariff]]\nname = \"water\"\nprice = 2.4")
	b.maybe(2, "tax_percent = 10\nstanding_charge_per_month = 3")

	b.always("[[tariff]]\nname = \"lines\"")
	b.always("[[tariff.band]]\nname = \"peak\"\nfrom = \"07:00\"\nto = \"20:00\"")
	b.maybe(2, `days = ["mon", "tue", "wed", "thu", "fri"]`, `months = [2, 3]`)
	b.always("[[tariff.line]]\nname = \"line 0\"")
	b.always(chargeLines[:10]...)
	for i := range 1 + b.random.IntN(6) {
		b.always(fmt.Sprintf("[[tariff.line]]\nname = \"line %d\"", i+1))
		b.always(chargeLines...)
	}
}

func (b *configBuilder) addAccounts() {
	b.addAccount("A", `meters = ["a"]`, "meters = [\"a\"]\nshares = { stairs = 33.3 }")
	b.always("", "move_out = 2024-03-12", "move_out = 2024-03-20")
	b.addAccount("A2", `meters = ["a"]`, `meters = ["a"]`, `meters = ["a", "stairs"]`)
	b.always("move_in = 2024-03-20", "move_in = 2024-03-23", "move_in = 2024-05-01")
	b.addAccount("B", `meters = ["b"]`, `meters = ["b", "c"]`, "meters = [\"main\"]\nsubtract = [\"a\", \"b\"]")
	b.maybe(2, "[[account.counter]]\nname = \"Water\"\nmeter = \"pulses\"\nnumber = 1\nunit = \"m³\"\ntariff = \"water\"")
	b.addAccount("=C/é", `meters = ["c"]`, `shares = { c = 50, stairs = 25 }`)
	b.always("[[account]]\nname = \"Owner\"\nvalues = { area = 10 }")
	if !oneIn(b.random, 4) {
		b.always(`shares = { stairs = 10 }`)
	}
}

func (b *configBuilder) addAccount(name string, meterChoices ...string) {
	b.always(fmt.Sprintf("[[account]]\nname = %q", name))
	b.always(meterChoices...)
	b.always(`tariff = "short"`, `tariff = "short"`, `tariff = "lines"`, `tariff = "lines"`, "")
	b.always(fmt.Sprintf("values = { area = %d, contract = 3 }", 30+b.random.IntN(90)))
	b.maybe(3, "address = [\"Flat & yard\"]\ntax_id = \"IT111\"")
	b.maybeLanguage()
}

func (b *configBuilder) addMeters() {
	for _, name := range []string{"a", "b", "c"} {
		b.always(fmt.Sprintf("[[meter]]\nname = %q", name))
		b.maybe(3, `parent = "main"`)
		b.maybe(4, `serial = "A123456"`)
		b.maybe(6, `max_power = "30 kW"`)
		if name == "c" {
			b.maybe(3, `aliases = ["old-c"]`)
		}
		b.maybe(8, "[[meter.swap]]\nat = 2024-03-12T10:30:00\nold = 51234.5\nnew = 12.0")
		b.maybe(8, "[[meter.reading]]\nat = 2024-03-28T18:00:00\nvalue = 1843.2")
	}
}

func (b *configBuilder) addPools() {
	if oneIn(b.random, 2) {
		b.always("[[pool]]\nname = \"Common\"\nvalues = { contract = 6 }")
		b.always(`meters = ["stairs"]`, "meters = [\"main\"]\nsubtract = [\"a\", \"b\"]")
		b.always(`tariff = "short"`, `tariff = "lines"`)
		b.addPoolMembers()
	}
	if oneIn(b.random, 2) {
		b.always("[[pool]]\nname = \"Supplier\"")
		b.maybe(2, `meters = ["main"]`)
		b.addPoolMembers()
		b.always("[[pool.invoice]]\nfrom = 2024-02-15\nto = 2024-03-15\namount = 291")
		b.always("[[pool.invoice]]\nfrom = 2024-03-15\nto = 2024-04-15\namount = 310", "")
	}
}

func (b *configBuilder) addPoolMembers() {
	b.always(`by = "usage"`, `by = "equal"`, `by = "area"`)
	b.always(`owner = "Owner"`, `accounts = ["A", "A2", "B"]`, "owner = \"Owner\"\naccounts = [\"A\", \"B\"]")
}

// hourlyPrices returns a price file that covers March 2024 and the days around it.
func hourlyPrices(random *rand.Rand) string {
	var text strings.Builder
	text.WriteString("time,price\n")
	start := time.Date(2024, time.February, 25, 0, 0, 0, 0, time.UTC)
	for hour := range 42 * 24 {
		moment := start.Add(time.Duration(hour) * time.Hour)
		fmt.Fprintf(&text, "%s,%d.%02d\n", moment.Format(time.RFC3339), random.IntN(200)-10, random.IntN(100))
	}
	return text.String()
}
