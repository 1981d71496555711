package setup

import (
	"fmt"
	"maps"
	"slices"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/distinct"
)

// Choose returns the named accounts, each once and in the order of the names.
//
// If the config has no accounts, the names are those of meters. Choose then adds an account for
// the energy of each such meter to the setup.
func (s *Setup) Choose(names []string) ([]*Account, error) {
	var chosen []*Account
	for _, name := range names {
		account, err := s.findOrAddAccount(name)
		if err != nil {
			return nil, err
		}
		chosen = distinct.Append(chosen, account)
	}
	return chosen, nil
}

// findOrAddAccount returns the account for one of the names that [Setup.Choose] is given.
func (s *Setup) findOrAddAccount(name string) (*Account, error) {
	for _, account := range s.Accounts {
		if account.Name == name {
			return account, nil
		}
	}
	if len(s.config.Accounts) > 0 {
		return nil, fmt.Errorf("the config has no account %q", name)
	}

	account, err := s.newAccount(&config.Account{Name: name, Meters: []string{name}})
	if err != nil {
		return nil, err
	}
	s.Accounts = append(s.Accounts, account)
	return account, nil
}

// WithMeterAccounts returns a copy of the setup in which each meter that is logged, or that has
// declared readings, is an account of its own. The accounts are in order of name.
// This is how a config without accounts is reported.
func (s *Setup) WithMeterAccounts(logged []history.Series) *Setup {
	fieldsByMeter := s.fieldsByMeter(logged)

	var accounts []*Account
	for _, meter := range slices.Sorted(maps.Keys(fieldsByMeter)) {
		account, err := s.newAccount(meterAccount(meter, fieldsByMeter[meter]))
		if err != nil {
			continue // The meter's tag is blank, so it cannot name an account.
		}
		accounts = append(accounts, account)
	}

	copied := *s
	copied.Accounts = accounts
	return &copied
}

// fieldsByMeter returns the fields that are logged or declared for each meter. A field that is
// logged under an alias counts for the alias's meter.
func (s *Setup) fieldsByMeter(logged []history.Series) map[string][]string {
	fields := map[string][]string{}
	for _, series := range logged {
		meter := series.Meter
		if s.IsAlias(meter) {
			meter = s.meterOfAlias[meter]
		}
		fields[meter] = append(fields[meter], series.Field)
	}
	for name, meter := range s.meters {
		for field := range meter.declared {
			fields[name] = append(fields[name], field)
		}
	}
	return fields
}

// meterAccount returns an [[account]] table that takes a meter's imported energy and its pulse
// counters, as far as they are among the fields.
func meterAccount(meter string, fields []string) *config.Account {
	table := &config.Account{Name: meter}
	if slices.Contains(fields, allocate.ImportField) {
		table.Meters = []string{meter}
	}
	for number := 1; number <= allocate.MaxPulseCounters; number++ {
		if slices.Contains(fields, allocate.PulseCounterField(number)) {
			table.Counters = append(table.Counters, config.Counter{Meter: meter, Number: number})
		}
	}
	return table
}
