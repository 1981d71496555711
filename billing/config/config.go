// Package config holds the settings of billing, as a billing.toml has them.
package config

import (
	"fmt"
	"strings"
	"time"
	_ "time/tzdata" // a bill must not depend on the machine having zone data
)

// Config is the content of a billing.toml. With no accounts, each meter is an
// account of its own, and there is no money.
type Config struct {
	// Timezone is a name such as "Europe/Rome". Days, months and bands follow its clock.
	Timezone string `toml:"timezone"`
	Currency string `toml:"currency"`
	// Decimals is the number of places to which amounts are rounded; 2 if nil.
	Decimals *int `toml:"decimals"`
	// MaxPower bounds the rise of a counter; 20 MW if 0.
	MaxPower Power `toml:"max_power"`
	// MaxGap is the longest time between readings that is no gap; an hour if 0.
	MaxGap   Duration  `toml:"max_gap"`
	Tariffs  []Tariff  `toml:"tariff"`
	Accounts []Account `toml:"account"`
	Meters   []Meter   `toml:"meter"`
	Pools    []Pool    `toml:"pool"`
	// Language and Issuer, which may be nil, are for whoever prints the bills.
	Language string  `toml:"language"`
	Issuer   *Issuer `toml:"issuer"`
	// ReadFile returns a price file's text, in UTF-8 with line feeds. It may be nil if no charge names one.
	ReadFile func(name string) ([]byte, error) `toml:"-"`
}

// Issuer is who sends the bills.
type Issuer struct {
	Name    string   `toml:"name"`
	Address []string `toml:"address"`
	TaxID   string   `toml:"tax_id"`
	// Payment says how to pay.
	Payment string `toml:"payment"`
	// DueDays, if set, count from the day of issue.
	DueDays *int `toml:"due_days"`
}

// Prices are those of a [Tariff] or a [Change], and shorthand for its charges. What is nil is not charged, or not changed.
type Prices struct {
	// Price is for a unit outside every band.
	Price *Number `toml:"price"`
	// RegisterPrices, in place of Price and bands, are for a kWh on the meter's own tariff registers 1 to 4.
	RegisterPrices []Number `toml:"register_prices"`
	StandingPerDay *Number  `toml:"standing_charge_per_day"`
	// StandingPerMonth and DemandPrice are shared out by days in a part of a month.
	StandingPerMonth *Number `toml:"standing_charge_per_month"`
	// DemandPrice is for a kW of each month's highest quarter-hour average.
	DemandPrice *Number `toml:"demand_price"`
	// ReactivePrice is for a kvarh beyond ReactiveFreePercent of each month's active energy.
	ReactivePrice       *Number `toml:"reactive_price"`
	ReactiveFreePercent *Number `toml:"reactive_free_percent"`
	// ExportPrice is credited for an exported kWh.
	ExportPrice *Number `toml:"export_price"`
	TaxPercent  *Number `toml:"tax_percent"`
}

// Tariff is a price list.
type Tariff struct {
	Name string `toml:"name"`
	Prices
	// Holidays count as the day "holiday", not as their day of the week.
	Holidays []Holiday `toml:"holidays"`
	Bands    []Band    `toml:"band"`
	Changes  []Change  `toml:"change"`
	// Lines come after the charges of Prices, and before their tax.
	Lines []Charge `toml:"line"`
}

// Band is a time of the local clock that has its own price. Bands may share a name.
type Band struct {
	Name string `toml:"name"`
	// Days are those on which the band starts: "mon" to "sun", and "holiday". None means all.
	Days []string `toml:"days"`
	// Months are those in which it starts. None means all.
	Months []MonthOfYear `toml:"months"`
	// A band whose To is not after its From ends on the next day.
	From Clock `toml:"from"`
	To   Clock `toml:"to"`
	// Price may be nil if the tariff has lines.
	Price *Number `toml:"price"`
}

// Change sets new prices from the start of a day.
type Change struct {
	From Date `toml:"from"`
	Prices
	// BandPrices is keyed by the bands' names.
	BandPrices map[string]Number `toml:"band_prices"`
}

// Account is one payer. Its energy is that of Meters, plus Shares, less Subtract.
type Account struct {
	Name string `toml:"name"`
	// Tariff may be empty, for usage without money.
	Tariff string   `toml:"tariff"`
	Meters []string `toml:"meters"`
	// Shares holds a percentage for each shared meter.
	Shares   map[string]Number `toml:"shares"`
	Subtract []string          `toml:"subtract"`
	// MoveIn is the first day that is billed, and MoveOut the first that is not.
	MoveIn   Date      `toml:"move_in"`
	MoveOut  Date      `toml:"move_out"`
	Counters []Counter `toml:"counter"`
	// Values are numbers that charges and pools can name, such as a contracted power or an area.
	Values map[string]Number `toml:"values"`
	// Address, TaxID and Language are for whoever prints the bill.
	Address  []string `toml:"address"`
	TaxID    string   `toml:"tax_id"`
	Language string   `toml:"language"`
}

// Counter is a pulse counter, such as one of a DME CD, that is billed in its own unit.
type Counter struct {
	Name  string `toml:"name"`
	Meter string `toml:"meter"`
	// Number is N of the field counter_N.
	Number int    `toml:"number"`
	Unit   string `toml:"unit"`
	Tariff string `toml:"tariff"`
	// MaxPerHour bounds the counter's rise; 20,000 if nil.
	MaxPerHour *Number `toml:"max_per_hour"`
}

// Error reports a setting that cannot be used.
type Error struct {
	// Key is the setting's path in a file, such as "tariff[0].band[1].from".
	Key     string
	Problem string
}

func (e *Error) Error() string {
	name, _, _ := strings.Cut(e.Key[strings.LastIndexByte(e.Key, '.')+1:], "[")
	return name + ": " + e.Problem
}

// Zone returns the config's time zone. Its error is a [*Error].
func (c *Config) Zone() (*time.Location, error) {
	name := strings.ReplaceAll(strings.TrimSpace(c.Timezone), " ", "_")
	capitalised := []byte(strings.ToLower(name))
	for i, letter := range capitalised {
		if letter >= 'a' && letter <= 'z' && (i == 0 || strings.IndexByte("/_-", capitalised[i-1]) >= 0) {
			capitalised[i] -= 'a' - 'A'
		}
	}
	for _, spelling := range []string{name, string(capitalised), strings.ToUpper(name)} {
		if zone, err := time.LoadLocation(spelling); err == nil && name != "" {
			return zone, nil
		}
	}
	if name == "" {
		return nil, &Error{Key: "timezone", Problem: `one is needed, such as "Europe/Rome"`}
	}
	return nil, &Error{Key: "timezone", Problem: fmt.Sprintf(`unknown zone %.60q; expected a name such as "Europe/Rome" or "UTC"`, c.Timezone)}
}
