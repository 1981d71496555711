package block

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// These limits are well above real use.
const (
	maxRegisters    = 1000 // for one meter
	longestBackoff  = protocol.Duration(24 * time.Hour)
	longestInterval = protocol.Duration(366 * 24 * time.Hour)
)

// Config holds the options of one block. Start from [DefaultConfig].
type Config struct {
	protocol.Options

	// MaxBackoff is the longest pause before a dead meter is tried again.
	MaxBackoff protocol.Duration `toml:"max_backoff"`

	// Intervals maps the name of a group, or "all", to the time between two reads of it. A group
	// without an interval is read in every poll.
	Intervals map[string]protocol.Duration `toml:"intervals"`

	// Share, if set, is the tcp://host:port at which other masters can read the bus.
	Share string `toml:"share"`

	Meters []MeterConfig `toml:"meter"`
}

// MeterConfig holds the options of one meter. Only its address is required, as SlaveID or as Unit.
type MeterConfig struct {
	// SlaveID is the meter's address. If it is 0, [Open] sets it from Unit.
	SlaveID int `toml:"-"`
	// Unit is the address as a config file gives it. It is a pointer so that the address 0, which
	// Modbus TCP allows, differs from no address.
	Unit *int `toml:"slave_id"`

	// Name is the value of the "meter" tag. By default it is made of the bus's name and the address.
	Name string `toml:"name"`
	// Model is empty or "auto" to have the meter asked.
	Model string `toml:"model"`
	// Groups names the groups to read. Nil means the default groups, and an empty list means none.
	Groups    []string          `toml:"groups"`
	Tags      map[string]string `toml:"tags"`
	Registers []RegisterConfig  `toml:"register"`
}

// RegisterConfig adds a field, or replaces the built-in field of that name.
type RegisterConfig struct {
	Name    string   `toml:"name"`
	Address *Address `toml:"address"`
	Type    string   `toml:"type"`
	// Scale multiplies the register's value. Its zero value stands for 1.
	Scale protocol.Scale `toml:"scale"`
}

// DefaultConfig returns the default options. A controller and at least one meter must be added.
func DefaultConfig() Config {
	return Config{
		Options:    protocol.DefaultOptions(),
		MaxBackoff: protocol.Duration(time.Minute),
	}
}

// invalid returns the error for an option whose value cannot be used.
func invalid(key, format string, args ...any) *protocol.OptionError {
	return &protocol.OptionError{Key: key, Problem: fmt.Sprintf(format, args...)}
}

// readerOptions returns the options that the readers of all the block's meters have in common.
func (c *Config) readerOptions() (meter.Options, error) {
	if c.MaxBackoff < 0 || c.MaxBackoff > longestBackoff {
		return meter.Options{}, invalid("max_backoff", "expected 0s to %v, got %v", longestBackoff, c.MaxBackoff)
	}
	intervals, err := c.groupIntervals()
	if err != nil {
		return meter.Options{}, err
	}

	return meter.Options{
		Intervals:    intervals,
		MaxRegisters: c.Workarounds.MaxRegistersPerRequest,
		MaxGap:       c.Workarounds.MaxGap,
		MaxBackoff:   time.Duration(c.MaxBackoff),
	}, nil
}

// groupIntervals returns the interval of each group that has one. A group's own interval overrides
// that of "all".
func (c *Config) groupIntervals() (map[meter.Group]time.Duration, error) {
	intervals := map[meter.Group]time.Duration{}
	overrides := map[meter.Group]time.Duration{}

	for _, name := range slices.Sorted(maps.Keys(c.Intervals)) {
		groups, err := meter.ParseGroups(name)
		if err != nil {
			return nil, invalid("intervals."+name, "%v", err)
		}
		interval := c.Intervals[name]
		if interval < 0 || interval > longestInterval {
			return nil, invalid("intervals."+name, "expected 0s to a year, got %v", interval)
		}

		// Only "all" stands for more than one group.
		if len(groups) == 1 {
			overrides[groups[0]] = time.Duration(interval)
			continue
		}
		for _, group := range groups {
			intervals[group] = time.Duration(interval)
		}
	}

	maps.Copy(intervals, overrides)
	return intervals, nil
}

func (c *MeterConfig) checkSlaveID() *protocol.OptionError {
	isMissing := c.SlaveID == 0 && c.Unit == nil
	if isMissing || c.SlaveID < 0 || c.SlaveID > math.MaxUint8 {
		return invalid("slave_id", "every meter needs one, from 1 to 255, or 0 in Modbus TCP; got %d", c.SlaveID)
	}
	return nil
}

// addReaderOptions adds the meter's model, groups and registers to the options of its block.
// The key of an error is relative to the meter's table.
func (c *MeterConfig) addReaderOptions(options *meter.Options, vendor *meter.Vendor) *protocol.OptionError {
	model, err := vendor.Model(c.Model)
	if err != nil {
		return invalid("model", "%v", err)
	}
	groups, err := meter.ParseGroups(c.Groups...)
	if err != nil {
		return invalid("groups", "%v", err)
	}
	rows, optionErr := c.customRows(vendor)
	if optionErr != nil {
		return optionErr
	}

	listsGroups := c.Groups != nil
	if len(rows) == 0 && model == meter.Generic {
		return invalid("model", "generic has no registers of its own: add at least one register table")
	}
	if len(rows) == 0 && listsGroups && len(c.Groups) == 0 {
		return invalid("groups", "nothing would be read: name a group, or add a register table")
	}
	if listsGroups {
		// The reader takes an empty list for its default groups. With this entry, "groups = []"
		// reads only the user's own registers.
		groups = append(groups, meter.Custom)
	}

	options.Model = model
	options.Groups = groups
	options.Custom = rows
	return nil
}

// customRows turns the user's own registers into rows of a register table.
func (c *MeterConfig) customRows(vendor *meter.Vendor) ([]meter.Row, *protocol.OptionError) {
	if len(c.Registers) > maxRegisters {
		return nil, invalid("register", "%d registers are more than the limit of %d for one meter",
			len(c.Registers), maxRegisters)
	}

	var rows []meter.Row
	seen := map[string]bool{}
	for i, register := range c.Registers {
		row, err := register.row(vendor)
		if err != nil {
			err.Key = fmt.Sprintf("register[%d].%s", i, err.Key)
			return nil, err
		}
		if seen[row.Field] {
			return nil, invalid(fmt.Sprintf("register[%d].name", i), "this meter has two registers named %q", row.Field)
		}
		seen[row.Field] = true
		rows = append(rows, row)
	}
	return rows, nil
}

// row checks the register and returns it as a row of a register table. The key of an error is
// relative to the register's table.
func (c *RegisterConfig) row(vendor *meter.Vendor) (meter.Row, *protocol.OptionError) {
	if err := CheckKey(c.Name); err != nil {
		return meter.Row{}, invalid("name", "%v", err)
	}
	valueType, err := protocol.ParseType(c.Type)
	if err != nil {
		return meter.Row{}, invalid("type", "%v", err)
	}

	if c.Address == nil {
		return meter.Row{}, invalid("address", "register %q needs one, as the manual prints it", c.Name)
	}
	address := int(*c.Address)
	lowest := int(vendor.FirstAddress)
	highest := math.MaxUint16 + 1 - valueType.Words() // The value's last word needs an address too.
	if address < lowest || address > highest {
		return meter.Row{}, invalid("address", "expected 0x%04X to 0x%04X, as the manual prints it; got %d",
			lowest, highest, address)
	}

	row := meter.Row{
		Field:    c.Name,
		Address:  uint16(address),
		Type:     valueType,
		Factor:   c.Scale.Digits,
		Exponent: c.Scale.Exponent,
	}
	// A field must have the same type on every meter, so the name of a built-in boolean field makes
	// the user's register a boolean too.
	if meter.ParseField(c.Name).Flag {
		row.Mask = meter.AnyBit
	}
	return row, nil
}
