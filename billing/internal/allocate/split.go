package allocate

import (
	"maps"
	"slices"

	"github.com/shopspring/decimal"
)

// Split divides a whole among names, in proportion to their keys. A key is the weight that the map
// gives to a name, such as its usage or its area. The keys must add up to more than 0.
// The parts have the given number of decimal places, and add up to the whole exactly.
//
// It uses the method of the largest remainder. Each part is first rounded toward zero. The units of the
// last place that are then left over go to the parts that lost most. A tie goes to the name that
// sorts first.
func Split(whole decimal.Decimal, places int32, keys map[string]decimal.Decimal) map[string]decimal.Decimal {
	names := slices.Sorted(maps.Keys(keys))
	sumOfKeys := decimal.Zero
	for _, name := range names {
		sumOfKeys = sumOfKeys.Add(keys[name])
	}

	parts := map[string]decimal.Decimal{}
	remainders := map[string]decimal.Decimal{}
	leftOver := whole
	for _, name := range names {
		part, remainder := whole.Mul(keys[name]).QuoRem(sumOfKeys, places)
		parts[name] = part
		remainders[name] = remainder.Abs()
		leftOver = leftOver.Sub(part)
	}

	slices.SortStableFunc(names, func(a, b string) int {
		return remainders[b].Cmp(remainders[a]) // The largest comes first.
	})
	// The unit is 1 in the last place, with the sign of the whole. Each part has lost less than one
	// unit, so there are fewer units left over than names.
	unit := decimal.New(int64(whole.Sign()), -places)
	unitsLeftOver := leftOver.Abs().Shift(places).IntPart()
	for _, name := range names[:unitsLeftOver] {
		parts[name] = parts[name].Add(unit)
	}
	return parts
}
