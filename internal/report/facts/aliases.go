package facts

import (
	"maps"
	"slices"
)

// Aliases gives, for each earlier name of a meter, an account or a pool, the name that it has today.
type Aliases map[string]string

// Resolve returns today's name for any name.
func (a Aliases) Resolve(name string) string {
	current, isAlias := a[name]
	if isAlias {
		return current
	}
	return name
}

// Of returns the earlier names of today's name, in order.
func (a Aliases) Of(name string) []string {
	var aliases []string
	for alias, current := range a {
		if current == name {
			aliases = append(aliases, alias)
		}
	}
	slices.Sort(aliases)
	return aliases
}

// mergeAliases joins the stored aliases with those of today's config, which has the given names.
// A stored alias holds until the config uses it for something else, as a name or as an alias.
func mergeAliases(stored, listed Aliases, isName map[string]bool) Aliases {
	merged := Aliases{}
	for alias, name := range stored {
		if !isName[alias] {
			merged[alias] = listed.Resolve(name) // That name may have become an alias itself.
		}
	}
	maps.Copy(merged, listed)
	return merged
}

// byTodaysName returns stored lists under today's names. Lists whose names have become one are joined.
func byTodaysName[T any](stored map[string][]T, aliases Aliases) map[string][]T {
	renamed := map[string][]T{}
	for _, name := range slices.Sorted(maps.Keys(stored)) {
		current := aliases.Resolve(name)
		renamed[current] = append(renamed[current], stored[name]...)
	}
	return renamed
}
