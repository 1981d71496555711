// Package distinct builds short lists in which no item occurs twice.
package distinct

import "slices"

// Append appends the items that the list does not hold yet, in their order.
func Append[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
