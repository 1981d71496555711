package protocol_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/internal/test/seeded"
	"github.com/wattline/wattline/protocol"
)

var hundredths = protocol.Scale{Digits: 1, Exponent: -2}

func TestDecode(t *testing.T) {
	tests := []struct {
		dataType protocol.Type
		data     string
		// want is the value after scaling by a hundredth.
		want       float64
		wantAbsent bool
	}{
		{dataType: protocol.Int32, data: "0001FB00", want: 1297.92},
		{dataType: protocol.Uint32, data: "000059E6", want: 230.14},
		{dataType: protocol.Int16, data: "8000", want: -327.68},
		{dataType: protocol.Int32, data: "FFFFFFFF", want: -0.01},
		{dataType: protocol.Int64, data: "FFFFFFFFFFFFFF9C", want: -1},
		{dataType: protocol.Uint64, data: "0000000100000000", want: 42949672.96},
		{dataType: protocol.SignMagnitude32, data: "80000064", want: -1},
		{dataType: protocol.SignMagnitude32, data: "FFFFFFFF", wantAbsent: true},
		{dataType: protocol.Flagged32, data: "C0000062", want: -0.98},
		{dataType: protocol.Flagged32, data: "20000000", wantAbsent: true},
		{dataType: protocol.EitherSign16, data: "0064", want: 1},
		{dataType: protocol.EitherSign32, data: "80000064", want: -1},
		{dataType: protocol.EitherSign16, data: "FF9C", want: -1},
		{dataType: protocol.EitherSign16, data: "8000", wantAbsent: true},
		{dataType: protocol.EitherSign32, data: "7FFFFFFF", wantAbsent: true},
		{dataType: protocol.Pair64, data: "000F423F 00000002", want: 29999.99},
		{dataType: protocol.Pair64, data: "000F4240 00000002", wantAbsent: true},
		{dataType: protocol.Uint16, data: "FFFF", wantAbsent: true},
		{dataType: protocol.Uint32, data: "FFFFFFFF", wantAbsent: true},
		{dataType: protocol.Uint64, data: "FFFFFFFFFFFFFFFF", wantAbsent: true},
	}
	for _, test := range tests {
		t.Run(test.dataType.String()+" "+test.data, func(t *testing.T) {
			n, hasValue := test.dataType.Decode(rig.Bytes(t, test.data))
			require.Equal(t, test.wantAbsent, !hasValue)
			if hasValue {
				assert.Equal(t, test.want, hundredths.Apply(n))
			}
		})
	}
}

func TestMinusZeroIsZero(t *testing.T) {
	n, hasValue := protocol.SignMagnitude32.Decode(rig.Bytes(t, "80000000"))
	require.True(t, hasValue)
	assert.False(t, math.Signbit(hundredths.Apply(n)))
}

func TestSignWord(t *testing.T) {
	five := protocol.Integer{Magnitude: 5}

	n, ok := five.WithSignWord([]byte{0, 1})
	assert.True(t, ok)
	assert.Equal(t, protocol.Integer{Magnitude: 5, Negative: true}, n)

	_, ok = five.WithSignWord([]byte{0, 2})
	assert.False(t, ok, "a sign word is 0 or 1")
}

func TestParseTypeTakesOnlyPlainIntegers(t *testing.T) {
	dataType, err := protocol.ParseType(" int64 ")
	require.NoError(t, err)
	assert.Equal(t, protocol.Int64, dataType)

	_, err = protocol.ParseType(protocol.SignMagnitude32.String())
	assert.Error(t, err)
}

func TestScaleGivesTheNearestFloat(t *testing.T) {
	seeded.Property(t, func(t *rapid.T) {
		text := rapid.StringMatching(`-?[1-9][0-9]{0,3}(\.[0-9]{1,4})?e-?[0-9]`).Draw(t, "scale")
		magnitude := rapid.Uint64Min(1).Draw(t, "magnitude")

		exact, ok := new(big.Rat).SetString(text)
		require.True(t, ok)
		exact.Mul(exact, new(big.Rat).SetUint64(magnitude))
		nearest, _ := exact.Float64()

		var scale protocol.Scale
		require.NoError(t, scale.UnmarshalText([]byte(text)))
		require.Equal(t, nearest, scale.Apply(protocol.Integer{Magnitude: magnitude}))
	})
}

func TestInvalidScales(t *testing.T) {
	for _, text := range []string{"0", "NaN", "1e31", "tenth"} {
		var scale protocol.Scale
		assert.ErrorContains(t, scale.UnmarshalText([]byte(text)), "expected a number other than 0", text)
	}
}
