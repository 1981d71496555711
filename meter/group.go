package meter

import (
	"fmt"
	"slices"
	"strings"
)

// Group is a set of fields that a user asks for together.
type Group uint8

// The groups, in the order of the documentation.
const (
	Instant Group = iota
	Energy
	Partial
	PhaseEnergy
	Tariffs
	Max
	Min
	Average
	MaxDemand
	THD
	Harmonics
	Counters
	Hours
	IO
	// Custom holds the user's own registers. They are always read, so it cannot be asked for.
	Custom
)

var groupNames = [...]string{
	Instant:     "instant",
	Energy:      "energy",
	Partial:     "partial",
	PhaseEnergy: "phase_energy",
	Tariffs:     "tariffs",
	Max:         "max",
	Min:         "min",
	Average:     "average",
	MaxDemand:   "max_demand",
	THD:         "thd",
	Harmonics:   "harmonics",
	Counters:    "counters",
	Hours:       "hours",
	IO:          "io",
	Custom:      "custom",
}

// String returns the name of the group as a config has it.
func (g Group) String() string {
	return groupNames[g]
}

// AllGroups returns every group that can be asked for by name, which is all but [Custom].
func AllGroups() []Group {
	groups := make([]Group, 0, Custom)
	// Custom is the last group, so this loop covers all the others.
	for group := range Custom {
		groups = append(groups, group)
	}
	return groups
}

// ParseGroups returns the groups with the given names, in any letter case. The name "all" stands
// for [AllGroups].
func ParseGroups(names ...string) ([]Group, error) {
	validNames := groupNames[:Custom] // Custom is the last group, and cannot be asked for.

	var groups []Group
	for _, name := range names {
		normalised := strings.ToLower(strings.TrimSpace(name))
		if normalised == "all" {
			groups = append(groups, AllGroups()...)
			continue
		}

		index := slices.Index(validNames, normalised)
		if index < 0 {
			return nil, fmt.Errorf("unknown group %q; expected all, %s", name, strings.Join(validNames, ", "))
		}
		groups = append(groups, Group(index))
	}
	return groups, nil
}
