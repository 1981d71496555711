package protocol_test

import (
	"math"
	"math/big"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/internal/test/seeded"
	"github.com/wattline/wattline/protocol"
)

// allowed reports whether a device accepts the read.
func allowed(read protocol.Span, wanted []protocol.Span, rules protocol.Rules) bool {
	unlisted := 0
	for address := int(read.Address); address < read.End(); address++ {
		if unlisted++; slices.ContainsFunc(slices.Concat(wanted, rules.Listed), func(s protocol.Span) bool { return int(s.Address) <= address && address < s.End() }) {
			unlisted = 0
		}
		if unlisted > rules.MaxGap {
			return false
		}
	}
	return read.Count <= rules.Limit
}

// cheapest tries every way to put the wanted spans into reads.
func cheapest(wanted []protocol.Span, next int, reads []protocol.Span, rules protocol.Rules) time.Duration {
	if next == len(wanted) {
		var cost time.Duration
		for _, r := range reads {
			if !allowed(r, wanted, rules) {
				return math.MaxInt64
			}
			cost += rules.PerRequest + time.Duration(r.Count)*rules.PerRegister
		}
		return cost
	}
	s := wanted[next]
	best := cheapest(wanted, next+1, append(slices.Clone(reads), s), rules)
	for i, r := range reads {
		joined, start := slices.Clone(reads), min(r.Address, s.Address)
		joined[i] = protocol.Span{Address: start, Count: max(r.End(), s.End()) - int(start)}
		best = min(best, cheapest(wanted, next+1, joined, rules))
	}
	return best
}

// checkPlan holds that each wanted value is read whole exactly once, and returns the cost.
func checkPlan(t require.TestingT, wanted []protocol.Span, rules protocol.Rules, blocks []protocol.Block) (cost time.Duration) {
	times := make([]int, len(wanted))
	for _, b := range blocks {
		require.True(t, allowed(b.Span, wanted, rules), "read %v", b.Span)
		cost += rules.PerRequest + time.Duration(b.Count)*rules.PerRegister
		for _, i := range b.Values {
			times[i]++
			require.True(t, b.Address <= wanted[i].Address && wanted[i].End() <= b.End(), "%v is split", wanted[i])
		}
	}
	require.Equal(t, slices.Repeat([]int{1}, len(wanted)), times)
	return cost
}

func TestPlanIsOptimal(t *testing.T) {
	span := rapid.Custom(func(t *rapid.T) protocol.Span {
		return protocol.Span{Address: rapid.Uint16Max(30).Draw(t, "address"), Count: rapid.IntRange(1, 4).Draw(t, "count")}
	})
	seeded.Property(t, func(t *rapid.T) {
		wanted, rules := rapid.SliceOfN(span, 1, 6).Draw(t, "wanted"), protocol.Rules{
			Limit: rapid.IntRange(4, 20).Draw(t, "limit"), Listed: rapid.SliceOfN(span, 0, 8).Draw(t, "listed"), MaxGap: rapid.IntRange(0, 4).Draw(t, "gap"),
			PerRequest: time.Duration(rapid.IntRange(1, 30).Draw(t, "request")), PerRegister: time.Duration(rapid.IntRange(0, 3).Draw(t, "register")),
		}
		blocks, err := protocol.Plan(wanted, rules)
		require.NoError(t, err)
		require.Equal(t, cheapest(wanted, 0, nil, rules), checkPlan(t, wanted, rules, blocks))
	})
}

func FuzzPlan(f *testing.F) {
	f.Add([]byte{0, 2, 2, 0, 4, 2, 0, 9, 4}, []byte{0, 6, 2}, 8, 1)
	f.Add([]byte{255, 255, 2}, []byte{}, 80, 0)
	f.Add([]byte{0, 1, 0}, []byte{0, 0, 0}, -1, -1)
	spans := func(data []byte) (list []protocol.Span) {
		for ; len(data) >= 3 && len(list) < 40; data = data[3:] {
			list = append(list, protocol.Span{Address: uint16(data[0])<<8 | uint16(data[1]), Count: int(data[2] % 9)})
		}
		return list
	}
	f.Fuzz(func(t *testing.T, wanted, listed []byte, limit, gap int) {
		rules := protocol.Rules{Limit: limit % 126, Listed: spans(listed), MaxGap: max(0, gap%126), PerRequest: 30, PerRegister: 2}
		blocks, err := protocol.Plan(spans(wanted), rules)
		if err != nil {
			require.ErrorIs(t, err, protocol.ErrInvalidRequest)
			return
		}
		checkPlan(t, spans(wanted), rules, blocks)
	})
}

func TestDecode(t *testing.T) {
	hundredths := protocol.Scale{Digits: 1, Exponent: -2}
	for _, x := range []struct {
		protocol.Type
		data  string
		value float64
		ok    bool
	}{
		{protocol.Int32, "0001FB00", 1297.92, true},
		{protocol.Uint32, "000059E6", 230.14, true},
		{protocol.Int16, "8000", -327.68, true},
		{protocol.Int32, "FFFFFFFF", -0.01, true},
		{protocol.Int64, "FFFFFFFFFFFFFF9C", -1, true},
		{protocol.Uint64, "0000000100000000", 42949672.96, true},
		{protocol.SignMagnitude32, "80000064", -1, true},
		{protocol.Flagged32, "C0000062", -0.98, true},
		{protocol.Flagged32, "20000000", 0, false},
		{protocol.EitherSign32, "80000064", -1, true},
		{protocol.EitherSign16, "FF9C", -1, true},
		{protocol.EitherSign16, "8000", 0, false},
		{protocol.EitherSign32, "7FFFFFFF", 0, false},
		{protocol.Pair64, "000F423F 00000002", 29999.99, true},
		{protocol.Pair64, "000F4240 00000002", 0, false},
		{protocol.Uint16, "FFFF", 0, false},
		{protocol.Uint32, "FFFFFFFF", 0, false},
		{protocol.Uint64, "FFFFFFFFFFFFFFFF", 0, false},
	} {
		n, ok := x.Decode(rig.Bytes(t, x.data))
		require.Equal(t, x.ok, ok, x.data)
		if ok {
			require.Equal(t, x.value, hundredths.Apply(n), x.data)
		}
	}
	n, _ := protocol.SignMagnitude32.Decode(rig.Bytes(t, "80000000"))
	require.False(t, math.Signbit(hundredths.Apply(n)), "minus zero")
	_, ok := n.WithSignWord([]byte{0, 2})
	require.False(t, ok, "a sign word is 0 or 1")
}

func TestScaleGivesTheNearestFloat(t *testing.T) {
	seeded.Property(t, func(t *rapid.T) {
		text := rapid.StringMatching(`-?[1-9][0-9]{0,3}(\.[0-9]{1,4})?e-?[0-9]`).Draw(t, "scale")
		var scale protocol.Scale
		require.NoError(t, scale.UnmarshalText([]byte(text)))
		magnitude := rapid.Uint64Min(1).Draw(t, "magnitude")
		exact, _ := new(big.Rat).SetString(text)
		nearest, _ := exact.Mul(exact, new(big.Rat).SetUint64(magnitude)).Float64()
		require.Equal(t, nearest, scale.Apply(protocol.Integer{Magnitude: magnitude}))
	})
}
