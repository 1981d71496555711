package execd

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/influxdata/line-protocol/v2/lineprotocol"
	"github.com/stretchr/testify/require"
)

// randomText returns up to eight characters, among them all that line protocol gives a meaning.
func randomText(random *rand.Rand) string {
	characters := []rune(`ab_9 ,="'#é€`)

	var text strings.Builder
	for range 1 + random.IntN(8) {
		text.WriteRune(characters[random.IntN(len(characters))])
	}
	return text.String()
}

// randomNumber returns a reading with any number of digits and decimals, or any finite float.
func randomNumber(random *rand.Rand) float64 {
	if random.IntN(10) == 0 {
		return math.Ldexp(random.NormFloat64(), random.IntN(200)-100)
	}

	digits := random.Int64N(int64(math.Pow10(1 + random.IntN(13))))
	number := float64(digits) / math.Pow10(random.IntN(7))
	if random.IntN(2) == 0 {
		return -number
	}
	return number
}

func TestInfluxBuilderGivesTheBytesOfTheLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	edges := []float64{0, 0.0001, 0.00009, 0.1, 1, 100, 999999.9999, 1e6, 1e21}

	for range 2000 {
		var builder influxBuilder
		var library lineprotocol.Encoder
		library.SetLax(true)

		measurement, key, tag := randomText(random), randomText(random), randomText(random)
		builder.startLine(measurement)
		library.StartLine(measurement)
		builder.addTag(key, tag)
		library.AddTag(key, tag)

		values := []lineprotocol.Value{
			lineprotocol.IntValue(random.Int64()),
			lineprotocol.BoolValue(random.IntN(2) == 0),
			lineprotocol.MustNewValue(edges[random.IntN(len(edges))]),
		}
		for range 20 {
			values = append(values, lineprotocol.MustNewValue(randomNumber(random)))
		}
		for _, value := range values {
			field := randomText(random)
			builder.addField(field, value)
			library.AddField(field, value)
		}

		timestamp := time.Unix(0, random.Int64N(math.MaxInt64/2))
		builder.endLine(timestamp)
		library.EndLine(timestamp)

		require.NoError(t, library.Err())
		require.Equal(t, string(library.Bytes()), string(builder.lines()))
	}
}
