// Package setup checks a config, and turns it into the accounts, meters, tariffs and pools that the
// later steps of billing use. Start reading at [Check].
//
// Checking stops at the first mistake, and reports it as a [*config.Error] whose key is the path of
// the setting. A function that checks one table gives a key within that table, and its caller puts
// the table's own path in front with [within].
package setup

import (
	"time"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/pricefile"
	"github.com/wattline/wattline/internal/shared/maxgap"
)

// The settings that hold if a config leaves them out.
const (
	defaultDecimals = 2
	// defaultMaxPerHour is how far a counter can rise in an hour, in the counter's own unit.
	// For an energy counter, 20,000 kWh in an hour are 20 MW.
	defaultMaxPerHour = 20_000
)

// The limits on a config as a whole.
const (
	maxDecimals = 6
	maxTariffs  = 1000
	maxAccounts = 20_000
)

// Setup is a checked config, together with the range to bill.
type Setup struct {
	Zone *time.Location
	// Range is on the clock of Zone.
	Range    config.Range
	Currency string
	// Decimals is the number of decimal places of every amount.
	Decimals int
	// MaxGap is the longest time between two readings that does not count as a gap.
	MaxGap time.Duration
	// Accounts and Pools are in the order of the config.
	Accounts []*Account
	Pools    []*Pool
	// NoTariff stands in for the tariff of a supply that has none. It has no bands and no charges.
	NoTariff *price.Tariff

	// config is the config as it was given.
	config config.Config
	// meters holds each meter that has a [[meter]] table, by its name.
	meters map[string]Meter
	// meterOfAlias gives, for each alias, the name of its meter.
	meterOfAlias map[string]string
	// tariffs are in the order of the config.
	tariffs []*price.Tariff
	// loadedPrices holds the columns of price files that have been read, so that each is read once.
	loadedPrices map[priceColumn]*pricefile.Prices
}

// Check checks a config and a range. A mistake in the config gives a [*config.Error].
func Check(cfg config.Config, span config.Range) (*Setup, error) {
	zone, err := cfg.Zone()
	if err != nil {
		return nil, err
	}
	s := newSetup(cfg, span, zone)

	// The order matters, because each step looks up what the earlier steps have added to the setup.
	steps := []func() *config.Error{
		s.checkSettings,
		s.addMeters,
		s.addGivenPrices,
		s.addTariffs,
		s.addAccounts,
		s.checkAccountValues,
		s.addPools,
		s.checkAccountsPay,
		s.checkMetersUsed,
		s.checkEarlierNames,
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return nil, err
		}
	}

	if err := checkRange(span); err != nil {
		return nil, err
	}
	return s, nil
}

// newSetup returns a setup with the general settings and their defaults, but with no meters,
// tariffs, accounts or pools yet.
func newSetup(cfg config.Config, span config.Range, zone *time.Location) *Setup {
	s := &Setup{
		Zone:         zone,
		Range:        config.Range{From: span.From.In(zone), To: span.To.In(zone), By: span.By},
		Currency:     cfg.Currency,
		Decimals:     defaultDecimals,
		MaxGap:       maxgap.Default,
		NoTariff:     &price.Tariff{},
		config:       cfg,
		meters:       map[string]Meter{},
		meterOfAlias: map[string]string{},
		loadedPrices: map[priceColumn]*pricefile.Prices{},
	}
	if cfg.Decimals != nil {
		s.Decimals = *cfg.Decimals
	}
	if cfg.MaxGap != 0 {
		s.MaxGap = time.Duration(cfg.MaxGap)
	}
	return s
}

// checkSettings checks the keys at the top of the config, and the number of tariffs and accounts.
func (s *Setup) checkSettings() *config.Error {
	cfg := &s.config
	switch {
	case s.Decimals < 0 || s.Decimals > maxDecimals:
		return invalid("decimals", "expected 0 to %d, got %d", maxDecimals, s.Decimals)
	case cfg.MaxPower < 0:
		return invalid("max_power", "it must not be negative")
	case s.MaxGap < time.Minute:
		return invalid("max_gap", "expected a minute or more")
	case len(cfg.Tariffs) > maxTariffs:
		return invalid("tariff", "%d tariffs are more than the limit of %d", len(cfg.Tariffs), maxTariffs)
	case len(cfg.Accounts) > maxAccounts:
		return invalid("account", "%d accounts are more than the limit of %d", len(cfg.Accounts), maxAccounts)
	}
	return nil
}

// Money returns the currency and the number of decimal places of amounts.
func (s *Setup) Money() price.Money {
	return price.Money{Currency: s.Currency, Decimals: int32(s.Decimals)}
}
