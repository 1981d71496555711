package assemble

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/result"
)

// findingsAt returns one finding of a kind about a meter's energy at each of the hours.
func findingsAt(meter string, kind result.FindingKind, hours ...int) []result.Finding {
	var findings []result.Finding
	for _, hour := range hours {
		findings = append(findings, result.Finding{
			Kind:        kind,
			Series:      energyOf(meter),
			Description: "energy",
			Start:       atHour(hour),
			End:         atHour(hour),
			Times:       1,
		})
	}
	return findings
}

func TestFiveOfAKindAreGivenInFullForEachCounter(t *testing.T) {
	// Zeros and spikes are both called "readings discarded".
	findings := findingsAt("a", result.ZeroFinding, 1, 2, 3, 4)
	findings = append(findings, findingsAt("a", result.SpikeFinding, 5, 6, 7, 8)...)
	findings = append(findings, findingsAt("a", result.EstimateFinding, 9)...)
	findings = append(findings, findingsAt("b", result.ZeroFinding, 10)...)

	notes := notesOf(findings)

	want := []string{
		"a, energy: the reading of 0 at 2024-06-01 01:00 is discarded: those around it do not confirm it.",
		"a, energy: the reading of 0 at 2024-06-01 02:00 is discarded: those around it do not confirm it.",
		"a, energy: the reading of 0 at 2024-06-01 03:00 is discarded: those around it do not confirm it.",
		"a, energy: the reading of 0 at 2024-06-01 04:00 is discarded: those around it do not confirm it.",
		"a, energy: the reading of 0 at 2024-06-01 05:00 is discarded: those around it do not confirm it.",
		"a, energy: the reading of 0 at 2024-06-01 09:00 is estimated, since it lies in a gap.",
		"a, energy: 3 more readings discarded, from 2024-06-01 06:00 to 2024-06-01 08:00.",
		"b, energy: the reading of 0 at 2024-06-01 10:00 is discarded: those around it do not confirm it.",
	}
	require.Equal(t, want, notes)
	require.Equal(t, 1, findings[5].Times, "the summary must not change the findings")
}

func TestMergedFindingIsOnlySummedUp(t *testing.T) {
	findings := findingsAt("a", result.GapFinding, 1)
	findings[0].Merged = true
	findings[0].Times = 12
	findings[0].End = atHour(20)

	require.Equal(t, []string{"a, energy: 12 gaps, from 2024-06-01 01:00 to 2024-06-01 20:00."}, notesOf(findings))
}
