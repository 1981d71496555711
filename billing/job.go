package billing

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/wattline/wattline/billing/internal/price"
	"github.com/wattline/wattline/billing/internal/pricefile"
)

// Job is a checked config and a range to bill. It is not safe for concurrent use.
type Job struct {
	// Daily has each statement carry its use by day and band, which takes memory in a long range.
	Daily bool

	config   Config
	span     Range
	zone     *time.Location
	decimals int
	maxGap   time.Duration
	meters   map[string]meterInfo
	// aliasOf holds the meter's name for each alias.
	aliasOf    map[string]string
	tariffs    []*price.Plan
	unpriced   *price.Plan
	prices     map[priceColumn]*pricefile.Prices
	timetables map[*price.Plan]*price.Timetable
	accounts   []*account
	pools      []*pool
	// chosen is nil unless the job is narrowed.
	chosen []*account
}

// NewJob checks a config, whose mistakes give a [*ConfigError], and a range. The job keeps the config's slices.
func NewJob(config Config, span Range) (*Job, error) {
	j := &Job{
		config: config, span: span, decimals: *cmp.Or(config.Decimals, new(2)), maxGap: cmp.Or(time.Duration(config.MaxGap), time.Hour),
		meters: map[string]meterInfo{}, aliasOf: map[string]string{}, unpriced: &price.Plan{},
		prices: map[priceColumn]*pricefile.Prices{}, timetables: map[*price.Plan]*price.Timetable{},
	}
	var err error
	if j.zone, err = config.Zone(); err != nil {
		return nil, err
	}
	for _, check := range []func() *ConfigError{j.checkSettings, j.checkMeters, j.checkTariffs, j.checkAccounts, j.checkValues, j.checkPools, j.checkMetersUsed} {
		if err := check(); err != nil {
			return nil, err
		}
	}
	if err := checkRange(span); err != nil {
		return nil, err
	}
	j.span.From, j.span.To = span.From.In(j.zone), span.To.In(j.zone)
	return j, nil
}

func (j *Job) checkSettings() *ConfigError {
	const mostDecimals, mostTariffs, mostAccounts = 6, 1000, 20_000
	switch c := &j.config; {
	case j.decimals < 0 || j.decimals > mostDecimals:
		return invalid("decimals", "expected 0 to %d, got %d", mostDecimals, j.decimals)
	case c.MaxPower < 0:
		return invalid("max_power", "it must not be negative")
	case j.maxGap < time.Minute:
		return invalid("max_gap", "expected a minute or more")
	case len(c.Tariffs) > mostTariffs:
		return invalid("tariff", "%d tariffs are more than the limit of %d", len(c.Tariffs), mostTariffs)
	case len(c.Accounts) > mostAccounts:
		return invalid("account", "%d accounts are more than the limit of %d", len(c.Accounts), mostAccounts)
	}
	return nil
}

func (j *Job) checkTariffs() *ConfigError {
	for i := range j.config.Tariffs {
		t, err := j.newPlan(i)
		if err == nil && slices.ContainsFunc(j.tariffs, func(other *price.Plan) bool { return sameName(other.Name, t.Name) }) {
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

func (j *Job) checkAccounts() *ConfigError {
	names := map[string]bool{}
	for i := range j.config.Accounts {
		a, err := j.newAccount(&j.config.Accounts[i])
		if err == nil && names[a.Name] {
			err = invalid("name", "two accounts are named %q", a.Name)
		}
		if err != nil {
			return within(err, "account", i)
		}
		names[a.Name], j.accounts = true, append(j.accounts, a)
	}
	return nil
}

// Only narrows the job to the named accounts or, if the config has none, to the energy of the named meters.
func (j *Job) Only(names ...string) error {
	var chosen []*account
	for _, name := range names {
		i := slices.IndexFunc(j.accounts, func(a *account) bool { return a.Name == name })
		switch {
		case i >= 0:
			chosen = appendNew(chosen, j.accounts[i])
		case len(j.config.Accounts) > 0:
			return fmt.Errorf("the config has no account %q", name)
		default:
			a, err := j.newAccount(&Account{Name: name, Meters: []string{name}})
			if err != nil {
				return err
			}
			chosen, j.accounts = append(chosen, a), append(j.accounts, a)
		}
	}
	j.chosen = chosen
	return nil
}

// timetable returns the range as a tariff divides it.
func (j *Job) timetable(t *price.Plan) *price.Timetable {
	if j.timetables[t] == nil {
		j.timetables[t] = t.Over(j.span.From, j.span.To, string(j.span.By))
	}
	return j.timetables[t]
}

func (j *Job) timeOf(unixNano int64) time.Time { return time.Unix(0, unixNano).In(j.zone) }
