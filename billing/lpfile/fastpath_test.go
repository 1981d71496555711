package lpfile

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/test/seeded"
)

func TestPlainLinesAreReadAsTheDecoderReadsThem(t *testing.T) {
	const head = `m,meter=a\ b,model=X `
	plain := 0
	seeded.Property(t, func(t *rapid.T) {
		r := Reader{Query: billing.Query{Fields: []string{"e", "p"}}, Measurements: []string{"m"}}
		r.start()
		require.NoError(t, r.parse([]byte(head+"e=1 1\n")))
		r.remember([]byte(head + "e=1 1\n"))
		for range 50 {
			line := []byte(rapid.StringMatching(`([epx]=-?[0-9]{1,9}(\.[0-9]{0,9}|i)?,){0,2}e=[0-9]{1,9} [0-9]{1,20}\r?`).Draw(t, "line"))
			if rapid.Bool().Draw(t, "damaged") {
				line[rapid.IntRange(0, len(line)-1).Draw(t, "at")] = rapid.SampledFrom([]byte("0.-i, =e\\\"")).Draw(t, "byte")
			}
			if entry := []byte(head + string(line) + "\n"); r.parsePlain(entry) {
				plain++
				values, at := append([]value{}, r.values...), r.time
				require.NoError(t, r.parse(entry), "%s", entry)
				require.ElementsMatch(t, r.values, values)
				require.True(t, at.Equal(r.time))
			}
		}
	})
	require.Greater(t, plain, 1000)
}
