package page

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheAxisHasRoundSteps(t *testing.T) {
	tests := []struct {
		tallest float64
		want    []string
	}{
		{tallest: 5, want: []string{"0", "1", "2", "3", "4", "5"}},
		{tallest: 7, want: []string{"0", "2", "4", "6", "8"}},
		{tallest: 120, want: []string{"0", "50", "100", "150"}},
		{tallest: 260, want: []string{"0", "100", "200", "300"}},
		{tallest: 0.7, want: []string{"0.0", "0.2", "0.4", "0.6", "0.8"}},
	}
	for _, test := range tests {
		stack := Stack{Values: []float64{test.tallest}, Titles: []string{""}}

		var labels []string
		for _, line := range NewChart(nil, []Stack{stack}, plainDigits).Gridlines {
			labels = append(labels, line.Text)
		}
		require.Equal(t, test.want, labels)
	}
}

func TestBarsArePiledUpInTheirSlot(t *testing.T) {
	// Twelve stacks have slots of 636 / 12 = 53 units. The second slot starts at 44 + 53 = 97.
	stacks := make([]Stack, 12)
	stacks[1] = Stack{Label: "2", Values: []float64{2, -1, 3}, Titles: []string{"a", "b", "c"}}
	stacks[2] = Stack{IsUnknown: true}
	chart := NewChart([]string{"F1", "F2", "F3"}, stacks, plainDigits)

	// The axis ends at 5, so a value of 1 is 120 / 5 = 24 units high. The bars stand on y = 128.
	require.Equal(t, []Bar{
		{X: 103.4, Y: 80, Width: 40.3, Height: 48, Colour: chart.Legend[0].Colour, Title: "a"},
		{X: 103.4, Y: 8, Width: 40.3, Height: 72, Colour: chart.Legend[2].Colour, Title: "c"},
	}, chart.Bars)
	require.Equal(t, []Tick{{At: 123.5, Text: "2"}}, chart.Labels)
	require.Equal(t, []Tick{{At: 176.5, Text: "?"}}, chart.QuestionMarks)
}

func TestAChartOfZerosHasAnAxisAndNoBars(t *testing.T) {
	chart := NewChart([]string{"F1"}, []Stack{{Values: []float64{0}}}, plainDigits)
	require.Empty(t, chart.Bars)
	require.InDelta(t, plotBottom, chart.Gridlines[0].At, 0)
	require.InDelta(t, plotTop, chart.Gridlines[len(chart.Gridlines)-1].At, 0)
}
