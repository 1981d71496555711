package lpfile

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/test/seeded"
)

// drawFieldsAndTimestamp returns the part of a line that follows its series key. In half of the
// results, one byte has been overwritten.
func drawFieldsAndTimestamp(t *rapid.T) string {
	const pattern = `([epx]=-?[0-9]{1,9}(\.[0-9]{0,9}|i)?,){0,2}e=[0-9]{1,9} [0-9]{1,20}\r?`
	text := []byte(rapid.StringMatching(pattern).Draw(t, "line"))

	if rapid.Bool().Draw(t, "damaged") {
		at := rapid.IntRange(0, len(text)-1).Draw(t, "at")
		text[at] = rapid.SampledFrom([]byte(`0.-i, =e\"`)).Draw(t, "byte")
	}
	return string(text)
}

func TestFastPathAgreesWithTheDecoder(t *testing.T) {
	const key = `m,meter=a\ b,model=X `
	tried := 0
	readFast := 0

	seeded.Property(t, func(t *rapid.T) {
		r := Reader{Query: billing.Query{Fields: []string{"e", "p"}}, Measurements: []string{"m"}}
		r.startFile()
		// The first entry makes the series key known.
		require.NoError(t, r.parseEntry([]byte(key+"e=1 1\n")))

		for range 50 {
			entry := []byte(key + drawFieldsAndTimestamp(t) + "\n")
			tried++
			if !r.parseFast(entry) {
				continue
			}
			readFast++
			fastValues := slices.Clone(r.point.values)
			fastTime := r.point.time

			_, err := r.decode(entry)
			require.NoError(t, err, "%s", entry)
			require.ElementsMatch(t, r.point.values, fastValues)
			require.True(t, fastTime.Equal(r.point.time))
		}
	})

	require.Greater(t, readFast, tried/5, "the fast path took too few lines for the test to mean anything")
}
