package check

import (
	"fmt"
	"math"
	"slices"

	"github.com/wattline/wattline/meter"
)

// Verdict is the outcome of one test.
type Verdict string

// These are the verdicts. A note is about something unusual that is no fault.
const (
	OK    Verdict = "ok"
	Note  Verdict = "note"
	Fault Verdict = "FAULT"
)

// Finding is the verdict of a test, with its reason.
type Finding struct {
	Verdict Verdict `json:"verdict"`
	Test    string  `json:"test"`
	Detail  string  `json:"detail"`
}

// Faulty reports whether any finding is a fault.
func Faulty(findings []Finding) bool {
	return slices.ContainsFunc(findings, func(finding Finding) bool {
		return finding.Verdict == Fault
	})
}

// result gathers the findings of one test, which may have one for each phase.
type result struct {
	test     string
	findings []Finding

	// hasCompared is set once the test has found the values that it needs, on any phase.
	hasCompared bool
}

// add adds a finding, whose detail it formats as [fmt.Sprintf] does.
func (r *result) add(verdict Verdict, format string, args ...any) {
	finding := Finding{Verdict: verdict, Test: r.test, Detail: fmt.Sprintf(format, args...)}
	r.findings = append(r.findings, finding)
}

// findingsOrPass returns the findings. If the test has compared values and found nothing wrong, it
// returns a single pass with the given detail.
func (r *result) findingsOrPass(detail string) []Finding {
	if r.hasCompared && len(r.findings) == 0 {
		return []Finding{{Verdict: OK, Test: r.test, Detail: detail}}
	}
	return r.findings
}

// likelyCause explains why the value got differs from the value want. If they differ by about a
// power of ten, the meter is probably another model, whose registers have another scale. In any
// other case it returns usualCause.
func likelyCause(model *meter.Model, got, want float64, usualCause string) string {
	// A tenth of a decade is about a quarter of the value.
	const decadeTolerance = 0.1

	decades := math.Log10(math.Abs(got / want))
	wholeDecades := math.Round(decades)
	isPowerOfTen := wholeDecades != 0 && math.Abs(decades-wholeDecades) < decadeTolerance
	if !isPowerOfTen {
		return usualCause
	}

	factor := math.Pow(10, math.Abs(wholeDecades))
	return fmt.Sprintf("a factor of %.0f: the scale does not fit this model; is it really a %s?", factor, model.Name)
}
