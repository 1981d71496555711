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
		whole, keys := decimal.New(rapid.Int64Range(-1e6, 1e6).Draw(t, "cents"), -2), map[string]decimal.Decimal{"first": decimal.New(1, -3)}
		sum := keys["first"]
		for i, key := range rapid.SliceOf(rapid.Int64Range(0, 1e7)).Draw(t, "keys") {
			keys[fmt.Sprint(i)], sum = decimal.New(key, -3), sum.Add(decimal.New(key, -3))
		}
		left := whole
		for name, part := range Split(whole, 2, keys) {
			require.True(t, part.Mul(sum).Sub(whole.Mul(keys[name])).Abs().LessThan(sum.Shift(-2)), name)
			left = left.Sub(part)
		}
		require.True(t, left.IsZero())
	})
}

func TestLargestRemainderWins(t *testing.T) {
	keys := map[string]decimal.Decimal{"a": decimal.NewFromInt(14), "b": decimal.NewFromInt(27), "c": decimal.NewFromInt(59)}
	require.Equal(t, "map[a:1 b:3 c:6]", fmt.Sprint(Split(decimal.NewFromInt(10), 0, keys)))
}

func TestVacancies(t *testing.T) {
	tenancies := []Tenancy{{"flat", Span{0, 12}}, {"flat", Span{15, 99}}, {"garages", Span{0, 5}}, {"garages", Span{0, 18}}}
	require.Equal(t, []Vacancy{{1, Span{12, 15}, 1}, {2, Span{10, 18}, 1}, {2, Span{18, 20}, 2}}, Vacancies(tenancies, Span{10, 20}))
}
