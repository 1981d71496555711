package distinct

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAppend(t *testing.T) {
	tests := []struct {
		name  string
		list  []int
		items []int
		want  []int
	}{
		{name: "a nil list stays nil without items"},
		{name: "new items keep their order", list: []int{2}, items: []int{3, 1}, want: []int{2, 3, 1}},
		{name: "an item of the list is left out", list: []int{1, 2}, items: []int{1, 3}, want: []int{1, 2, 3}},
		{name: "a repeated item is added once", items: []int{4, 5, 4}, want: []int{4, 5}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, Append(test.list, test.items...))
		})
	}
}
