// Package distinct builds short lists in which no item occurs twice.
package distinct

import "slices"

// Append appends those of the items that the list does not hold yet, in their order.
// It searches the whole list for each item, so a set is better for long lists.
func Append[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
