package allocate

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/internal/validate"
)

func TestPeak(t *testing.T) {
	tests := []struct {
		name          string
		active        *Usage
		reactive      *Usage
		wantPower     string
		wantQuarter   int
		wantEstimated bool
	}{
		{
			name:        "half of a second meter is added",
			active:      twoMeters(profileOf(4, 1, 2, 1), 50, profileOf(0, 0, 6, 0)),
			wantPower:   "20",
			wantQuarter: 3,
		},
		{
			name:        "a submeter is subtracted",
			active:      twoMeters(profileOf(9, 1, 2, 1), -100, profileOf(8, 0, 0, 0)),
			wantPower:   "8",
			wantQuarter: 3,
		},
		{
			name:        "a quarter without the submeter's readings is no peak",
			active:      twoMeters(profileOf(2, 3, 9, 9), -100, profileOf(1, 1)),
			wantPower:   "8",
			wantQuarter: 2,
		},
		{
			name:          "a guess is no peak, but could hide one",
			active:        wholeMeter(profileOf(1, -9, 1, 2)),
			wantPower:     "8",
			wantQuarter:   4,
			wantEstimated: true,
		},
		{
			name:        "the first of equal quarters wins",
			active:      wholeMeter(profileOf(1, 3, 3, 1)),
			wantPower:   "12",
			wantQuarter: 2,
		},
		{
			name:        "apparent power",
			active:      wholeMeter(profileOf(4, 3, 1, 1)),
			reactive:    wholeMeter(profileOf(0, 4, 0, 0)),
			wantPower:   "20",
			wantQuarter: 2,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			peak := test.active.Peak(hourGrid, []Span{wholeHour}, test.reactive)

			require.Equal(t, test.wantPower, peak.Power.String())
			require.Equal(t, startOf(test.wantQuarter), peak.At)
			require.Equal(t, test.wantEstimated, peak.Estimated)
		})
	}
}

func TestNoPeakWithoutReadings(t *testing.T) {
	require.Zero(t, wholeMeter(profileOf()).Peak(hourGrid, []Span{wholeHour}, nil))
}

func TestUnconfirmedPeakIsLoneOnlyFarAboveTheRest(t *testing.T) {
	peakAfter4kWh := func(unconfirmedKWh float64) Peak {
		profile := NewProfile(slices.Clone(hourGrid.Cuts), []*Grid{hourGrid})
		profile.Add(&validate.Stretch{From: startOf(1), To: startOf(2), Rise: validate.CountOf(4)})
		profile.Add(&validate.Stretch{From: startOf(2), To: startOf(3), Rise: validate.CountOf(unconfirmedKWh), Lone: true})
		return wholeMeter(profile).Peak(hourGrid, []Span{wholeHour}, nil)
	}

	require.False(t, peakAfter4kWh(5).Lone)
	require.True(t, peakAfter4kWh(5.1).Lone)
}
