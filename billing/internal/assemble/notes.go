package assemble

import (
	"fmt"

	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/result"
)

// maxNotesInFull is how many findings of one kind get a note of their own, for each counter.
const maxNotesInFull = 5

// notesOf puts the findings of a statement into English. It takes the findings of one counter at a
// time, as they follow each other in the list.
func notesOf(findings []result.Finding) []string {
	var notes []string
	for len(findings) > 0 {
		end := 1
		for end < len(findings) && findings[end].Series == findings[0].Series {
			end++
		}

		notes = append(notes, notesOfCounter(findings[:end])...)
		findings = findings[end:]
	}
	return notes
}

// notesOfCounter puts the findings of one counter into English. The first few of each kind get a
// note of their own. After those notes comes one summary for each kind that has further findings,
// such as "7 more gaps".
func notesOfCounter(findings []result.Finding) []string {
	var notes []string
	var summaries []*result.Finding

	// The key of both maps is the plural of the kind's wording, so similar kinds count as one.
	notesInFull := map[string]int{}
	summaryOf := map[string]*result.Finding{}

	for i := range findings {
		finding := &findings[i]
		plural := wordings[finding.Kind].plural

		// A merged finding sums up several, so it has no readings that a full note could give.
		if notesInFull[plural] < maxNotesInFull && !finding.Merged {
			notesInFull[plural]++
			notes = append(notes, counterPrefix(finding)+sentenceFor(finding))
			continue
		}

		if summary, exists := summaryOf[plural]; exists {
			summary.Times += finding.Times
			summary.End = finding.End
			continue
		}

		summary := *finding
		summaryOf[plural] = &summary
		summaries = append(summaries, &summary)
	}

	for _, summary := range summaries {
		plural := wordings[summary.Kind].plural
		if notesInFull[plural] > 0 {
			plural = "more " + plural
		}

		start := calendar.FormatMinute(summary.Start)
		end := calendar.FormatMinute(summary.End)
		note := fmt.Sprintf("%d %s, from %s to %s.", summary.Times, plural, start, end)
		notes = append(notes, counterPrefix(summary)+note)
	}
	return notes
}

// counterPrefix returns the start of a note, which names the counter. It is empty if the finding
// is not about one meter.
func counterPrefix(finding *result.Finding) string {
	if finding.Meter == "" {
		return ""
	}
	return finding.Meter + ", " + finding.Description + ": "
}
