package late

import (
	"fmt"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/validate"
	"github.com/wattline/wattline/billing/result"
)

// steadyProfile returns the profile of a counter that reads 1000 at hour 0, and rises by 1 each
// hour. It is cut where the closing needs it.
func steadyProfile(t *testing.T, closing *Closing) *allocate.Profile {
	t.Helper()
	var samples []validate.Sample
	for n := range newEnd + 1 {
		samples = append(samples, validate.Sample{Time: hour(n), Value: float64(1000 + n)})
	}
	validation := validate.Counter{
		Samples: samplesOf(samples, nil),
		PerHour: 100,
		MaxGap:  time.Hour,
		Model:   func(string) validate.Model { return validate.Model{} },
		From:    hour(issuedEnd).UnixNano(),
		To:      hour(newEnd).UnixNano(),
	}

	cuts := Extend(&validation, []*Closing{closing})
	profile := allocate.NewProfile(append(cuts, validation.To), nil)
	_, err := validation.Validate(t.Context(), profile.Add)
	require.NoError(t, err)
	return profile
}

// describe writes a finding's kind, its hours, and its figures.
func describe(finding result.Finding) string {
	from := finding.Start.Sub(hour(0)).Hours()
	to := finding.End.Sub(hour(0)).Hours()
	if finding.Kind == result.ReopenedFinding {
		return fmt.Sprintf("%s at %v: %v is now %v", finding.Kind, from, finding.Before, finding.After)
	}
	return fmt.Sprintf("%s from %v to %v: %v", finding.Kind, from, to, finding.Quantity)
}

func TestReopen(t *testing.T) {
	// The new statement's own usage is 100. Each closing reading lies in a gap from hour 80 on.
	tests := []struct {
		name string
		// The issued bill closes at this hour and value, and shows this usage.
		closedAt   int
		closing    int64
		issuedUsed int64

		wantCorrection string
		wantLate       string
		wantFindings   []string
	}{
		{
			name:           "nothing was missed",
			closedAt:       issuedEnd,
			closing:        1100,
			wantCorrection: "0",
			wantLate:       "0",
		},
		{
			name:           "the last ten hours were missed",
			closedAt:       90,
			closing:        1090,
			wantCorrection: "0",
			wantLate:       "10",
			wantFindings:   []string{"late from 90 to 100: 10"},
		},
		{
			name:           "the estimate was too high",
			closedAt:       issuedEnd,
			closing:        1105,
			wantCorrection: "-5",
			wantLate:       "-5",
			wantFindings:   []string{"late from 80 to 100: -5"},
		},
		{
			name:           "the estimate was too low, and ten hours were missed",
			closedAt:       90,
			closing:        1087,
			wantCorrection: "3",
			wantLate:       "13",
			wantFindings:   []string{"late from 80 to 100: 13"},
		},
		{
			name:           "a correction as large as the new usage",
			closedAt:       issuedEnd,
			closing:        1000,
			wantCorrection: "100",
			wantLate:       "100",
			wantFindings:   []string{"late from 80 to 100: 100"},
		},
		{
			name:           "a correction as large as the issued usage",
			closedAt:       issuedEnd,
			closing:        1600,
			issuedUsed:     500,
			wantCorrection: "-500",
			wantLate:       "-500",
			wantFindings:   []string{"late from 80 to 100: -500"},
		},
		{
			name:           "a correction above both is not billed, but the missed hours are",
			closedAt:       90,
			closing:        989,
			issuedUsed:     90,
			wantCorrection: "0",
			wantLate:       "10",
			wantFindings:   []string{"reopened at 90: 989 is now 1090", "late from 90 to 100: 10"},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			reading := closingAt(test.closedAt, test.closing)
			reading.Used = decimal.NewFromInt(test.issuedUsed)
			issued := issuedWith(reading)
			issued.Findings = []result.Finding{{Kind: result.GapFinding, Series: counter, Start: hour(80), End: hour(110)}}
			bills, supply := follow(t, issued)
			closing := bills.Closing(supply, counter)
			usage := bills.NewUsage(supply)
			newSpan := allocate.Span{From: hour(issuedEnd).UnixNano(), To: hour(newEnd).UnixNano()}

			opening := closing.Reopen(steadyProfile(t, closing), newSpan, result.Finding{Series: counter}, usage)

			require.Equal(t, hour(test.closedAt).UnixNano(), opening.At)
			require.Equal(t, test.wantCorrection, opening.Correction.Decimal().String())

			lateEnergy, _ := usage.MainUsage().Sum(usage.Whole())
			require.Equal(t, test.wantLate, lateEnergy.String())

			var findings []string
			for _, finding := range opening.Findings {
				findings = append(findings, describe(finding))
				require.Equal(t, counter, finding.Series)
				require.Equal(t, finding.Kind == result.ReopenedFinding, finding.Doubtful)
			}
			require.Equal(t, test.wantFindings, findings)
		})
	}
}
