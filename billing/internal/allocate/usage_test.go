package allocate

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/internal/validate"
	"github.com/wattline/wattline/billing/result"
)

func TestPartsOfAStretchAddUp(t *testing.T) {
	profile := NewProfile([]int64{0, 1, 2, 3}, nil)
	profile.Add(&validate.Stretch{From: 0, To: 3, Reading: 5000, Rise: 1000})

	require.Equal(t, validate.Count(333), profile.Between(0, 1).Used)
	require.Equal(t, validate.Count(334), profile.Between(1, 2).Used)
	require.Equal(t, validate.Count(333), profile.Between(2, 3).Used)
	require.Equal(t, validate.Count(5667), profile.MarkAt(2).Reading)
}

func TestOnlyAReadingWithinASpreadRiseIsEstimated(t *testing.T) {
	profile := NewProfile([]int64{0, 1, 2}, nil)
	profile.Add(&validate.Stretch{From: 0, To: 2, Rise: 10, Spread: true})
	usage := wholeMeter(profile)

	require.False(t, usage.EstimatedAt(0))
	require.True(t, usage.EstimatedAt(1))
	require.False(t, usage.EstimatedAt(2))
}

func TestSumWhenASubmeterLacksReadings(t *testing.T) {
	usage := twoMeters(profileOf(5, 5, 5, 5), -100, profileOf(1, 2))

	whole, quality := usage.Sum(wholeHour.From, wholeHour.To)
	require.Equal(t, "17", whole.String())
	require.Equal(t, result.Quality{Incomplete: true}, quality)

	_, quality = usage.Sum(startOf(3), startOf(5))
	require.Equal(t, result.Quality{NoData: true, Incomplete: true}, quality)

	known, quality := usage.SumIfKnown(startOf(3), startOf(5))
	require.Equal(t, "10", known.String())
	require.Equal(t, result.Quality{Incomplete: true}, quality)

	unknown, quality := wholeMeter(profileOf(1, 2)).SumIfKnown(startOf(3), startOf(5))
	require.Nil(t, unknown)
	require.True(t, quality.NoData)
}

func TestWeightedSum(t *testing.T) {
	spans := []Span{wholeHour}
	usage := wholeMeter(profileOf(1, -2, -3, 4))

	total, isEstimate := usage.WeightedSum(hourGrid, []int64{10, 20, 20, -5}, spans)
	require.Equal(t, "90", total.String()) // 10 + 40 + 60 - 20
	require.False(t, isEstimate, "the spread rise lies under one weight")

	total, isEstimate = usage.WeightedSum(hourGrid, []int64{10, 20, 30, -5}, spans)
	require.Equal(t, "120", total.String()) // 10 + 40 + 90 - 20
	require.True(t, isEstimate)
}

func TestLateUsageMayBeNegative(t *testing.T) {
	spans := []Span{{From: startOf(1), To: startOf(2)}, {From: startOf(2), To: startOf(3)}}
	var usage Usage

	usage.AddLate(term("a", 50), hourGrid, spans, []validate.Count{validate.CountOf(-6), validate.CountOf(2)})

	require.Equal(t, "-3", usage.SumSpans(spans[:1]).String())
	require.Equal(t, "-2", usage.SumSpans(spans).String())
}
