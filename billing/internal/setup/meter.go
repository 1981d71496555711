package setup

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/wattline/wattline/billing/config"
)

// Meter is a checked [Meter]. The zero value is a meter of which nothing is declared.
type Meter struct {
	maxPower       config.Power
	aliases        []string
	parent, Serial string
	// declared is by field, in order of time.
	declared map[string][]declaration
}

func (j *Setup) checkMeters() *config.Error {
	const mostMeters = 20_000
	if len(j.config.Meters) > mostMeters {
		return invalid("meter", "%d meters are more than the limit of %d", len(j.config.Meters), mostMeters)
	}
	for i, m := range j.config.Meters {
		if _, twice := j.meters[m.Name]; twice || m.Name == "" || m.MaxPower < 0 {
			return within(invalid("name", "expected each meter's name once, and no negative max_power; got %q", m.Name), "meter", i)
		}
		d := cmp.Or(m.Declarations, &config.Declarations{})
		j.meters[m.Name] = Meter{m.MaxPower, d.Aliases, d.Parent, strings.TrimSpace(d.Serial), map[string][]declaration{}}
	}
	for _, check := range []func(*config.Meter) *config.Error{j.checkAliases, j.checkParent, j.checkDeclarations} {
		for i := range j.config.Meters {
			if err := check(&j.config.Meters[i]); err != nil {
				return within(err, "meter", i)
			}
		}
	}
	return nil
}

func (j *Setup) checkAliases(m *config.Meter) *config.Error {
	const mostAliases = 100
	aliases := j.meters[m.Name].aliases
	if len(aliases) > mostAliases {
		return invalid("aliases", "%d aliases are more than the limit of %d", len(aliases), mostAliases)
	}
	for _, alias := range aliases {
		switch _, isMeter := j.meters[alias]; {
		case alias == "":
			return invalid("aliases", "an alias must not be empty")
		case isMeter:
			return invalid("aliases", "%q is the name of a [[meter]], so it cannot be an alias too", alias)
		case j.aliasOf[alias] != "":
			return invalid("aliases", "%q is already an alias of %q", alias, j.aliasOf[alias])
		}
		j.aliasOf[alias] = m.Name
	}
	return nil
}

func (j *Setup) checkParent(m *config.Meter) *config.Error {
	const deepest = 20
	parent := j.meters[m.Name].parent
	if err := j.checkName("parent", parent); err != nil {
		return err
	}
	chain := []string{m.Name}
	for ; parent != ""; parent = j.meters[parent].parent {
		loops := slices.Contains(chain, parent)
		switch chain = append(chain, parent); {
		case loops:
			return invalid("parent", "a meter cannot feed itself, as in %q", chain)
		case len(chain) > deepest:
			return invalid("parent", "meters are nested deeper than the limit of %d", deepest)
		}
	}
	return nil
}

// checkName refuses an alias where a meter is meant, since its samples would count twice.
func (j *Setup) checkName(key, meter string) *config.Error {
	if name := j.aliasOf[meter]; name != "" {
		return invalid(key, "%q is an alias of the meter %q; use that name", meter, name)
	}
	return nil
}

// checkMetersUsed refuses settings that would silently apply to nothing. A meter with declarations needs no account.
func (j *Setup) checkMetersUsed() *config.Error {
	used := MetersOf(WithPoolCosts(j.Accounts, j.Pools))
	for _, parent := range j.Parents() {
		used[parent] = true
	}
	for i, m := range j.config.Meters {
		if len(j.Accounts) > 0 && m.Declarations == nil && !used[m.Name] {
			return within(invalid("name", "unknown meter %q: no account has it", m.Name), "meter", i)
		}
	}
	return nil
}

// Parents returns that of each meter that has one.
func (j *Setup) Parents() map[string]string {
	parents := map[string]string{}
	for name, m := range j.meters {
		parents[name] = m.parent
	}
	maps.DeleteFunc(parents, func(_, parent string) bool { return parent == "" })
	return parents
}

// Tags returns those under which a meter's samples are stored.
func (j *Setup) Tags(meter string) []string {
	return append([]string{meter}, j.meters[meter].aliases...)
}

// defaultPerHour is 20 MW, or as many units of a pulse counter.
const defaultPerHour = 20_000

func (j *Setup) MaxPerHour(meter string) float64 {
	return float64(cmp.Or(j.meters[meter].maxPower, j.config.MaxPower, defaultPerHour))
}

// Meter returns what the config says of a meter, which may be nothing.
func (j *Setup) Meter(name string) Meter { return j.meters[name] }

// MeterNames returns the names of the meters that have a [[meter]] table, in no order.
func (j *Setup) MeterNames() []string { return slices.Collect(maps.Keys(j.meters)) }

// IsAlias reports whether a tag is an earlier name of some meter.
func (j *Setup) IsAlias(tag string) bool { return j.aliasOf[tag] != "" }
