// Package block holds what the lovato and imeconto plugins share: the options
// of one config block, and the polling of its meters.
package block

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// Limits of one meter, well above real use.
const (
	maxRegisters = 1000
	maxTags      = 100
)

// Config is the options of one block.
type Config struct {
	protocol.Options
	// MaxBackoff is the longest pause before a dead meter is tried again.
	MaxBackoff protocol.Duration `toml:"max_backoff"`
	// Intervals has groups, by name, read less often than in every poll.
	Intervals map[string]protocol.Duration `toml:"intervals"`
	// Share, if set, is the tcp://host:port at which other masters can read the bus.
	Share  string        `toml:"share"`
	Meters []MeterConfig `toml:"meter"`
}

// MeterConfig is the options of one meter. Only SlaveID is required.
type MeterConfig struct {
	SlaveID int `toml:"-"`
	// Unit counts where SlaveID is 0, and may be 0 itself. A file's slave_id comes here, so that 0 differs from none.
	Unit      *int              `toml:"slave_id"`
	Name      string            `toml:"name"`
	Model     string            `toml:"model"`
	Groups    []string          `toml:"groups"`
	Tags      map[string]string `toml:"tags"`
	Registers []RegisterConfig  `toml:"register"`
}

// RegisterConfig adds a field, or replaces the built-in field of that name.
type RegisterConfig struct {
	Name    string   `toml:"name"`
	Address *Address `toml:"address"`
	Type    string   `toml:"type"`
	// Scale is 1 at its zero value.
	Scale protocol.Scale `toml:"scale"`
}

// DefaultConfig returns the defaults.
func DefaultConfig() Config {
	return Config{Options: protocol.DefaultOptions(), MaxBackoff: protocol.Duration(time.Minute)}
}

func invalid(key, format string, args ...any) *protocol.OptionError {
	return &protocol.OptionError{Key: key, Problem: fmt.Sprintf(format, args...)}
}

// readerOptions returns the options that all the block's meters share.
func (c *Config) readerOptions() (meter.Options, error) {
	const day = protocol.Duration(24 * time.Hour)
	o := meter.Options{
		MaxRegisters: c.Workarounds.MaxRegistersPerRequest, MaxGap: c.Workarounds.MaxGap,
		MaxBackoff: time.Duration(c.MaxBackoff), Intervals: map[meter.Group]time.Duration{},
	}
	if c.MaxBackoff < 0 || c.MaxBackoff > day {
		return o, invalid("max_backoff", "expected 0s to %v, got %v", day, c.MaxBackoff)
	}
	// "all" comes first, so that a group's own interval overrides it.
	for _, all := range []bool{true, false} {
		for _, name := range slices.Sorted(maps.Keys(c.Intervals)) {
			groups, err := meter.ParseGroups(name)
			if err != nil {
				return o, invalid("intervals."+name, "%v", err)
			}
			interval := c.Intervals[name]
			if interval < 0 || interval > 366*day {
				return o, invalid("intervals."+name, "expected 0s to a year, got %v", interval)
			}
			for _, g := range groups {
				if all == (len(groups) > 1) {
					o.Intervals[g] = time.Duration(interval)
				}
			}
		}
	}
	return o, nil
}

// apply adds the meter's own options to o. The keys of its errors are relative to the meter.
func (c *MeterConfig) apply(o *meter.Options, vendor *meter.Vendor) *protocol.OptionError {
	if c.SlaveID == 0 && c.Unit != nil {
		c.SlaveID = *c.Unit
	}
	if c.SlaveID < 0 || c.SlaveID > 255 || c.SlaveID == 0 && c.Unit == nil {
		return invalid("slave_id", "every meter needs one, from 1 to 255, or 0 in Modbus TCP; got %d", c.SlaveID)
	}
	var err error
	if o.Model, err = vendor.Model(c.Model); err != nil {
		return invalid("model", "%v", err)
	}
	if o.Groups, err = meter.ParseGroups(c.Groups...); err != nil {
		return invalid("groups", "%v", err)
	}
	switch {
	case len(c.Registers) > maxRegisters:
		return invalid("register", "%d registers are more than the limit of %d for one meter", len(c.Registers), maxRegisters)
	case len(c.Registers) == 0 && o.Model == meter.Generic:
		return invalid("model", "generic has no registers of its own: add at least one register table")
	case len(c.Registers) == 0 && c.Groups != nil && len(c.Groups) == 0:
		return invalid("groups", "nothing would be read: name a group, or add a register table")
	case c.Groups != nil:
		o.Groups = append(o.Groups, meter.Custom)
	}
	seen := map[string]bool{}
	for i, register := range c.Registers {
		row, err := register.row(vendor)
		if err == nil && seen[row.Field] {
			err = invalid("name", "this meter has two registers named %q", row.Field)
		}
		if err != nil {
			err.Key = fmt.Sprintf("register[%d].%s", i, err.Key)
			return err
		}
		seen[row.Field] = true
		o.Custom = append(o.Custom, row)
	}
	return nil
}

func (c *RegisterConfig) row(vendor *meter.Vendor) (meter.Row, *protocol.OptionError) {
	if err := CheckKey(c.Name); err != nil {
		return meter.Row{}, invalid("name", "%v", err)
	}
	t, err := protocol.ParseType(c.Type)
	if err != nil {
		return meter.Row{}, invalid("type", "%v", err)
	}
	first, last := int(vendor.FirstAddress), 1<<16-t.Words()
	if c.Address == nil {
		return meter.Row{}, invalid("address", "register %q needs one, as the manual prints it", c.Name)
	}
	if int(*c.Address) < first || int(*c.Address) > last {
		return meter.Row{}, invalid("address", "expected 0x%04X to 0x%04X, as the manual prints it; got %d", first, last, *c.Address)
	}
	row := meter.Row{Field: c.Name, Address: uint16(*c.Address), Type: t, Factor: c.Scale.Digits, Exponent: c.Scale.Exponent}
	if meter.ParseField(c.Name).Flag { // a field has one type on every meter
		row.Mask = meter.AnyBit
	}
	return row, nil
}
