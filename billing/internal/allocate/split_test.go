package allocate

import (
	"fmt"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/internal/test/seeded"
)

func TestPartsAddUpAndAreWithinACent(t *testing.T) {
	seeded.Property(t, func(t *rapid.T) {
		whole := decimal.New(rapid.Int64Range(-1e6, 1e6).Draw(t, "cents"), -2)

		// One key is never zero, so that the sum is above zero.
		keys := map[string]decimal.Decimal{"first": decimal.New(1, -3)}
		sumOfKeys := keys["first"]
		for i, thousandths := range rapid.SliceOf(rapid.Int64Range(0, 1e7)).Draw(t, "keys") {
			key := decimal.New(thousandths, -3)
			keys[fmt.Sprint(i)] = key
			sumOfKeys = sumOfKeys.Add(key)
		}

		leftOver := whole
		for name, part := range Split(whole, 2, keys) {
			// Both sides are multiplied by the sum of the keys, so that no division has to be rounded.
			deviation := part.Mul(sumOfKeys).Sub(whole.Mul(keys[name])).Abs()
			oneCent := sumOfKeys.Shift(-2)
			require.True(t, deviation.LessThan(oneCent), name)
			leftOver = leftOver.Sub(part)
		}
		require.True(t, leftOver.IsZero())
	})
}

func TestLargestRemainderWins(t *testing.T) {
	keys := map[string]decimal.Decimal{
		"a": decimal.NewFromInt(14),
		"b": decimal.NewFromInt(27),
		"c": decimal.NewFromInt(59),
	}
	require.Equal(t, "map[a:1 b:3 c:6]", fmt.Sprint(Split(decimal.NewFromInt(10), 0, keys)))
}
