package setup

import (
	"maps"
	"slices"
	"strings"

	"github.com/wattline/wattline/billing/config"
)

// The limits on the [[meter]] tables.
const (
	maxMeters  = 20_000
	maxAliases = 100 // This is for each meter, and also for each account and pool.
	// maxNesting is the longest chain of meters that feed one another.
	maxNesting = 20
)

// Meter is a checked [config.Meter]. The zero value is a meter of which the config says nothing.
type Meter struct {
	// Serial is the serial number of the meter that is installed now. It may be empty.
	Serial string

	// maxPower is 0 if the limit of the whole config holds.
	maxPower config.Power
	aliases  []string
	// parent names the meter that feeds this one. It may be empty.
	parent string
	// declared holds the declared readings of each field, in order of time.
	declared map[string][]declaration
}

// addMeters checks the [[meter]] tables, and adds the meters and their aliases to the setup.
func (s *Setup) addMeters() *config.Error {
	tables := s.config.Meters
	if len(tables) > maxMeters {
		return invalid("meter", "%d meters are more than the limit of %d", len(tables), maxMeters)
	}

	// Each pass covers all the meters before the next pass starts. An alias is checked against the
	// names of all meters, and a parent is checked against all aliases.
	passes := []func(*config.Meter) *config.Error{
		s.addMeter,
		s.addAliases,
		s.checkParent,
		s.addDeclarations,
	}
	for _, pass := range passes {
		for i := range tables {
			if err := pass(&tables[i]); err != nil {
				return within(err, "meter", i)
			}
		}
	}
	return nil
}

// addMeter adds a meter to the setup. Its aliases and its parent are not checked yet.
func (s *Setup) addMeter(table *config.Meter) *config.Error {
	_, isRepeated := s.meters[table.Name]
	if isRepeated || table.Name == "" || table.MaxPower < 0 {
		return invalid("name", "expected each meter's name once, and no negative max_power; got %q", table.Name)
	}

	meter := Meter{maxPower: table.MaxPower, declared: map[string][]declaration{}}
	if table.Declarations != nil {
		meter.Serial = strings.TrimSpace(table.Serial)
		meter.aliases = table.Aliases
		meter.parent = table.Parent
	}
	s.meters[table.Name] = meter
	return nil
}

// addAliases records whom a meter's aliases belong to. No tag may stand for two meters.
func (s *Setup) addAliases(table *config.Meter) *config.Error {
	aliases := s.meters[table.Name].aliases
	if len(aliases) > maxAliases {
		return invalid("aliases", "%d aliases are more than the limit of %d", len(aliases), maxAliases)
	}

	for _, alias := range aliases {
		_, isMeter := s.meters[alias]
		switch {
		case alias == "":
			return invalid("aliases", "an alias must not be empty")
		case isMeter:
			return invalid("aliases", "%q is the name of a [[meter]], so it cannot be an alias too", alias)
		case s.IsAlias(alias):
			return invalid("aliases", "%q is already an alias of %q", alias, s.meterOfAlias[alias])
		}
		s.meterOfAlias[alias] = table.Name
	}
	return nil
}

// checkParent follows a meter's parents upwards, and refuses a chain that loops or is too long.
func (s *Setup) checkParent(table *config.Meter) *config.Error {
	parent := s.meters[table.Name].parent
	if err := s.refuseAlias("parent", parent); err != nil {
		return err
	}

	chain := []string{table.Name}
	for parent != "" {
		isLoop := slices.Contains(chain, parent)
		chain = append(chain, parent)
		if isLoop {
			return invalid("parent", "a meter cannot feed itself, as in %q", chain)
		}
		if len(chain) > maxNesting {
			return invalid("parent", "meters are nested deeper than the limit of %d", maxNesting)
		}
		parent = s.meters[parent].parent
	}
	return nil
}

// refuseAlias returns an error for the key if it gives an alias where a meter's name is meant.
// The samples under that alias would count twice.
func (s *Setup) refuseAlias(key, name string) *config.Error {
	if s.IsAlias(name) {
		return invalid(key, "%q is an alias of the meter %q; use that name", name, s.meterOfAlias[name])
	}
	return nil
}

// checkMetersUsed refuses a [[meter]] table that would silently apply to nothing, as one with a
// misspelt name does. A meter with declarations needs no account.
func (s *Setup) checkMetersUsed() *config.Error {
	if len(s.Accounts) == 0 {
		return nil // Every meter will be an account of its own.
	}

	isUsed := MetersOf(WithPoolCosts(s.Accounts, s.Pools))
	for _, parent := range s.Parents() {
		isUsed[parent] = true
	}

	for i, table := range s.config.Meters {
		if table.Declarations == nil && !isUsed[table.Name] {
			err := invalid("name", "unknown meter %q: no account has it", table.Name)
			return within(err, "meter", i)
		}
	}
	return nil
}

// Meter returns what the config says of a meter, which may be nothing.
func (s *Setup) Meter(name string) Meter {
	return s.meters[name]
}

// MeterNames returns the names of the meters that have a [[meter]] table, in no particular order.
func (s *Setup) MeterNames() []string {
	return slices.Collect(maps.Keys(s.meters))
}

// Parents returns the parent of each meter that has one, by the name of the child.
func (s *Setup) Parents() map[string]string {
	parents := map[string]string{}
	for name, meter := range s.meters {
		if meter.parent != "" {
			parents[name] = meter.parent
		}
	}
	return parents
}

// Tags returns the tags under which a meter's samples are stored: its name, and then its aliases.
func (s *Setup) Tags(meter string) []string {
	return append([]string{meter}, s.meters[meter].aliases...)
}

// IsAlias reports whether a tag is an earlier name of some meter.
func (s *Setup) IsAlias(tag string) bool {
	_, found := s.meterOfAlias[tag]
	return found
}

// MaxPerHour returns how far a meter's energy counters can rise in one hour, in kWh or kvarh.
// That is its max_power in kW: the meter's own, or else that of the config, or else the default.
func (s *Setup) MaxPerHour(meter string) float64 {
	ownLimit := s.meters[meter].maxPower
	switch {
	case ownLimit != 0:
		return float64(ownLimit)
	case s.config.MaxPower != 0:
		return float64(s.config.MaxPower)
	default:
		return defaultMaxPerHour
	}
}
