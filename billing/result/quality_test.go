package result

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestMarks(t *testing.T) {
	tests := []struct {
		name    string
		quality Quality
		want    []string
	}{
		{name: "nothing is wrong", quality: Quality{}, want: nil},
		{name: "incomplete", quality: Quality{Incomplete: true}, want: []string{"incomplete"}},
		{name: "estimated", quality: Quality{Estimated: true}, want: []string{"estimated"}},
		{name: "doubtful", quality: Quality{Doubtful: true}, want: []string{"doubtful"}},
		{
			name:    "several marks",
			quality: Quality{Incomplete: true, Estimated: true, Doubtful: true},
			want:    []string{"incomplete", "estimated", "doubtful"},
		},
		{
			name:    "no data hides the others",
			quality: Quality{NoData: true, Incomplete: true, Estimated: true, Doubtful: true},
			want:    []string{"no data"},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, test.quality.Marks())
		})
	}
}
