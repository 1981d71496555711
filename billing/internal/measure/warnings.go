package measure

import (
	"fmt"
	"time"

	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/allocate"
	"github.com/wattline/wattline/billing/internal/calendar"
	"github.com/wattline/wattline/billing/result"
)

// longestQuietContradiction is for how long a declared reading may contradict the log without a
// warning. Beyond that, the mistake may well be in the declaration.
const longestQuietContradiction = 24 * time.Hour

// warnAboutCounter adds warnings about three things that may or may not be faults, which only the
// landlord can know: a meter without data, a billed counter that stands still, and a declared
// reading that contradicts much of the log.
func (r *Reader) warnAboutCounter(series history.Series, profile *allocate.Profile, isBilled bool) {
	name := counterName(series)

	if series.Field == allocate.ImportField {
		whole := profile.Between(r.setup.Range.From.UnixNano(), r.setup.Range.To.UnixNano())
		hasData := whole.Covered != 0
		if !hasData {
			r.warnf("%s has no data in this range", name)
		}
	}

	for i := range profile.Findings {
		finding := &profile.Findings[i].Finding
		duration := finding.End.Sub(finding.Start)

		switch {
		case finding.Kind == result.StandstillFinding && isBilled:
			r.warnf("%s stands still %s; check that nothing was used then", name, r.timeSpanText(finding))
		case finding.Kind == result.OutrankedFinding && duration > longestQuietContradiction:
			r.warnf("a declared reading of %s contradicts those logged %s; check it", name, r.timeSpanText(finding))
		}
	}
}

// warnf adds a warning for the landlord.
func (r *Reader) warnf(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

// counterName names a counter in a warning. The imported energy goes by the name of its meter.
func counterName(series history.Series) string {
	if series.Field == allocate.ImportField {
		return fmt.Sprintf("meter %q", series.Meter)
	}
	return fmt.Sprintf("%s of meter %q", series.Field, series.Meter)
}

// timeSpanText returns "from START to END" for a finding, on the local clock. It gives the end of
// the range if the finding lasts beyond that.
func (r *Reader) timeSpanText(finding *result.Finding) string {
	end := finding.End
	if end.After(r.setup.Range.To) {
		end = r.setup.Range.To
	}

	startText := calendar.FormatMinute(finding.Start.In(r.setup.Zone))
	endText := calendar.FormatMinute(end.In(r.setup.Zone))
	return "from " + startText + " to " + endText
}
