// Package setup checks a config, and gives its accounts, meters, tariffs and pools in the form that the later steps use.
package setup

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/internal/distinct"
	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/pricefile"
)

// Setup is a checked config, and the range to bill.
type Setup struct {
	Zone *time.Location
	// Range is on the clock of Zone.
	Range    config.Range
	Currency string
	Decimals int
	MaxGap   time.Duration
	Accounts []*Account
	Pools    []*Pool
	// NoTariff is the tariff of the supplies that have none. It has no bands and no charges.
	NoTariff *price.Tariff

	config config.Config
	meters map[string]Meter
	// aliasOf holds the meter's name for each alias.
	aliasOf map[string]string
	tariffs []*price.Tariff
	prices  map[priceColumn]*pricefile.Prices
}

// Check checks a config, whose mistakes give a [*config.Error], and a range.
func Check(cfg config.Config, span config.Range) (*Setup, error) {
	j := &Setup{
		config: cfg, Range: span, Currency: cfg.Currency, Decimals: *cmp.Or(cfg.Decimals, new(2)), MaxGap: cmp.Or(time.Duration(cfg.MaxGap), time.Hour),
		meters: map[string]Meter{}, aliasOf: map[string]string{}, NoTariff: &price.Tariff{},
		prices: map[priceColumn]*pricefile.Prices{},
	}
	var err error
	if j.Zone, err = cfg.Zone(); err != nil {
		return nil, err
	}
	for _, check := range []func() *config.Error{j.checkSettings, j.checkMeters, j.checkTariffs, j.checkAccounts, j.checkValues, j.checkPools, j.checkMetersUsed} {
		if err := check(); err != nil {
			return nil, err
		}
	}
	if err := checkRange(span); err != nil {
		return nil, err
	}
	j.Range.From, j.Range.To = span.From.In(j.Zone), span.To.In(j.Zone)
	return j, nil
}

// Money says how amounts are written.
func (j *Setup) Money() price.Money {
	return price.Money{Currency: j.Currency, Decimals: int32(j.Decimals)}
}

// Choose returns the named accounts. If the config has none, it adds one for each named meter.
func (j *Setup) Choose(names []string) ([]*Account, error) {
	var chosen []*Account
	for _, name := range names {
		i := slices.IndexFunc(j.Accounts, func(a *Account) bool { return a.Name == name })
		switch {
		case i >= 0:
			chosen = distinct.Append(chosen, j.Accounts[i])
		case len(j.config.Accounts) > 0:
			return nil, fmt.Errorf("the config has no account %q", name)
		default:
			a, err := j.newAccount(&config.Account{Name: name, Meters: []string{name}})
			if err != nil {
				return nil, err
			}
			chosen, j.Accounts = append(chosen, a), append(j.Accounts, a)
		}
	}
	return chosen, nil
}

func (j *Setup) checkSettings() *config.Error {
	const mostDecimals, mostTariffs, mostAccounts = 6, 1000, 20_000
	switch c := &j.config; {
	case j.Decimals < 0 || j.Decimals > mostDecimals:
		return invalid("decimals", "expected 0 to %d, got %d", mostDecimals, j.Decimals)
	case c.MaxPower < 0:
		return invalid("max_power", "it must not be negative")
	case j.MaxGap < time.Minute:
		return invalid("max_gap", "expected a minute or more")
	case len(c.Tariffs) > mostTariffs:
		return invalid("tariff", "%d tariffs are more than the limit of %d", len(c.Tariffs), mostTariffs)
	case len(c.Accounts) > mostAccounts:
		return invalid("account", "%d accounts are more than the limit of %d", len(c.Accounts), mostAccounts)
	}
	return nil
}

func (j *Setup) checkTariffs() *config.Error {
	for i := range j.config.Tariffs {
		t, err := j.newPlan(i)
		if err == nil && slices.ContainsFunc(j.tariffs, func(other *price.Tariff) bool { return sameName(other.Name, t.Name) }) {
			err = invalid("name", "two tariffs are named %q", t.Name)
		}
		if err != nil {
			return within(err, "tariff", i)
		}
		j.tariffs = append(j.tariffs, t)
	}
	if len(j.tariffs) > 0 && len(j.config.Accounts) == 0 {
		return invalid("account", "there are tariffs, but no [[account]] that pays by them")
	}
	return nil
}

func (j *Setup) checkAccounts() *config.Error {
	names := map[string]bool{}
	for i := range j.config.Accounts {
		a, err := j.newAccount(&j.config.Accounts[i])
		if err == nil && names[a.Name] {
			err = invalid("name", "two accounts are named %q", a.Name)
		}
		if err != nil {
			return within(err, "account", i)
		}
		names[a.Name], j.Accounts = true, append(j.Accounts, a)
	}
	return nil
}

func (j *Setup) TimeOf(unixNano int64) time.Time { return time.Unix(0, unixNano).In(j.Zone) }
