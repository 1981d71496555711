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
// The kind is "meter", "account" or "pool".
func (f *Facts) mergeAliases(kind string, stored, listed Aliases, isName map[string]bool) Aliases {
	merged := Aliases{}
	for _, alias := range slices.Sorted(maps.Keys(stored)) {
		name := listed.Resolve(stored[alias]) // That name may have become an alias itself.
		switch {
		case !isName[alias]:
			merged[alias] = name
		case name != alias && isName[name]:
			f.noticef("%[1]s %[2]q was an earlier name of %[3]q, and is now a name of its own. "+
				"So all that is stored under %[2]q no longer belongs to %[3]q. If it is a new %[1]s, give it another name",
				kind, alias, name)
		}
	}
	maps.Copy(merged, listed)
	return merged
}

// byTodaysName returns copies of the stored facts, under today's names and with their origin.
// Lists whose names have become one are joined.
func byTodaysName[T any, P fact[T]](stored map[string][]T, aliases Aliases) map[string][]T {
	renamed := map[string][]T{}
	for _, name := range slices.Sorted(maps.Keys(stored)) {
		current := aliases.Resolve(name)
		for _, copied := range stored[name] {
			originOfCopy := P(&copied).originOfFact()
			*originOfCopy = origin{wasStored: true, storedUnder: name}
			renamed[current] = append(renamed[current], copied)
		}
	}
	return renamed
}
