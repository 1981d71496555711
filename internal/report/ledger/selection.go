package ledger

import (
	"context"
	"fmt"
	"slices"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/readings"
)

// detail says how many of a meter's samples are stored.
type detail int

const (
	// countersThinned keeps the samples that [readings.Thin] picks of each counter, and no power.
	countersThinned detail = iota
	// powerThinned also keeps one sample of the power for each quarter hour.
	powerThinned
	// allSamples keeps every sample that the bills can depend on.
	allSamples
)

// selection picks the samples that are stored for a period.
//
// The stored samples must give exactly the bills that all samples gave. For a sound meter, a few
// thousand a month do that. Around a fault, the checks may need more. No rule can foresee how many,
// so the selection computes the bills from what it has picked, and keeps more until they are the same.
type selection struct {
	review *review
	// accounts have the period's bills. report holds those bills, as computed from the history.
	accounts []string
	report   *billing.Report
	history  billing.History

	// These fields are set by [selection.keep].
	query billing.Query
	// edges are the times at which the usage of any counter is divided, in Unix nanoseconds.
	edges []int64
	// findingEdges holds, for each meter, the times around which its faults start and end.
	findingEdges map[string][]int64
	// details holds the detail of each meter whose samples are being picked.
	details map[string]detail
}

// selectSamples puts the samples of the meters with these tags into an archive. The archive must
// already have those of all other meters.
//
// All samples always give the same bills, unless the source has changed while it was read. The run
// warns of that, because the difference would otherwise turn up later as an adjustment.
func (r *Run) selectSamples(ctx context.Context, s *selection, archive *readings.Archive, tags []string) error {
	isExact, err := s.keep(ctx, archive, tags)
	if err != nil {
		return err
	}

	if !isExact {
		r.warnf("the readings that are stored for %v do not give exactly the amounts of this run. "+
			"Check those bills, and any later adjustment to them", s.review.period.Terms.Range)
	}
	return nil
}

// keep fills the archive in more and more detail. It reports whether that has led to the same bills.
func (s *selection) keep(ctx context.Context, archive *readings.Archive, tags []string) (bool, error) {
	if err := s.prepare(tags); err != nil {
		return false, err
	}

	var suspects []map[string]bool
	for len(tags) > 0 {
		for _, tag := range tags {
			if err := ctx.Err(); err != nil {
				return false, err
			}
			if err := s.put(archive, tag); err != nil {
				return false, err
			}
		}

		check, err := s.review.calculation.run(ctx, s.accounts, archive)
		if err != nil && !isConfigError(err) {
			return false, err
		}
		suspects = s.suspects(check)
		tags = s.raiseDetail(suspects)
	}
	return len(suspects) == 0, nil
}

func (s *selection) prepare(tags []string) error {
	calculation, err := s.review.calculate()
	if err != nil {
		return err
	}
	s.query, err = calculation.query(s.accounts)
	if err != nil {
		return err
	}
	s.edges, err = calculation.edges(s.accounts)
	if err != nil {
		return err
	}

	// A fault starts and ends at a sample. The edges beside that sample keep its two neighbours too.
	s.findingEdges = map[string][]int64{}
	for _, statement := range statementsAndPools(s.report) {
		for _, finding := range statement.Findings {
			start := finding.Start.UnixNano()
			end := finding.End.UnixNano()
			s.findingEdges[finding.Meter] = append(s.findingEdges[finding.Meter], start-1, start+1, end-1, end+1)
		}
	}

	s.details = map[string]detail{}
	for _, tag := range tags {
		s.details[tag] = countersThinned
	}
	return nil
}

// put stores every field of one meter tag, in the detail that the tag has now.
func (s *selection) put(archive *readings.Archive, tag string) error {
	edges := slices.Concat(s.edges, s.findingEdges[s.meterOf(tag)])
	slices.Sort(edges)
	thinning := readings.Thinning{Edges: edges, MaxStep: s.review.period.Terms.SampleStep}

	for _, field := range s.query.Fields {
		series := billing.Series{Meter: tag, Field: field}
		samples := readings.Window(s.history.Samples(series), &s.query)

		switch {
		case s.details[tag] == allSamples:
			// Nothing is left out.
		case field != billing.PowerField:
			samples = readings.Thin(samples, thinning)
		case s.details[tag] == powerThinned:
			samples = readings.EachQuarter(samples)
		default:
			samples = readings.Of(nil)
		}

		if err := archive.Put(series, samples); err != nil {
			return err
		}
	}
	return nil
}

// meterOf returns the name of the meter whose samples have a tag.
func (s *selection) meterOf(tag string) string {
	for _, meter := range s.review.config.Meters {
		if slices.Contains(meter.Aliases, tag) {
			return meter.Name
		}
	}
	return tag
}

// suspects compares the bills with a check, which is their computation from the picked samples, or
// nil if that has failed. If they differ, it returns sets of the meters that may lack samples, with
// the likeliest set first.
func (s *selection) suspects(check *billing.Report) []map[string]bool {
	everyMeter := setOf(s.query.Meters)
	if check == nil {
		return []map[string]bool{everyMeter}
	}

	wanted := statementsByName(s.report)
	got := statementsByName(check)

	hasDifference := false
	metersOfWrongBills := map[string]bool{}
	for _, account := range s.accounts {
		if costOf(wanted[account], s.report.Pools).equal(costOf(got[account], check.Pools)) {
			continue
		}
		hasDifference = true
		for _, reading := range wanted[account].Readings {
			metersOfWrongBills[reading.Meter] = true
		}
	}
	if !hasDifference {
		return nil
	}

	return []map[string]bool{metersJudgedOtherwise(s.report, check), metersOfWrongBills, everyMeter}
}

// metersJudgedOtherwise returns the meters that have other readings or other marks in the check,
// among the statements and pools that both reports have.
func metersJudgedOtherwise(report, check *billing.Report) map[string]bool {
	meters := map[string]bool{}
	compare := func(wanted, got []billing.Statement) {
		wantedFingerprints := map[string]map[string]string{}
		for i := range wanted {
			wantedFingerprints[wanted[i].Name] = fingerprintsByMeter(&wanted[i])
		}

		for i := range got {
			gotFingerprints := fingerprintsByMeter(&got[i])
			for meter, fingerprint := range wantedFingerprints[got[i].Name] {
				if gotFingerprints[meter] != fingerprint {
					meters[meter] = true
				}
			}
		}
	}

	compare(report.Statements, check.Statements)
	compare(report.Pools, check.Pools)
	return meters
}

// fingerprintsByMeter returns, for each meter of a statement, a text of its readings and of its
// findings that set a mark. The texts serve only to be compared.
func fingerprintsByMeter(statement *billing.Statement) map[string]string {
	fingerprints := map[string]string{}
	for _, reading := range statement.Readings {
		fingerprints[reading.Meter] += fmt.Sprintln(reading.Opening.Value, reading.Closing.Value, reading.Used)
	}
	for _, finding := range statement.Findings {
		if finding.Quality != (billing.Quality{}) {
			fingerprints[finding.Meter] += fmt.Sprintln(finding.Kind, finding.Quality)
		}
	}
	return fingerprints
}

// raiseDetail takes the first set of suspects of which more samples can be kept, raises the detail
// of those meters, and returns their tags. It returns nil if there is no such set.
func (s *selection) raiseDetail(suspects []map[string]bool) []string {
	for _, isSuspect := range suspects {
		var raised []string
		for _, tag := range s.query.Meters {
			current, isPicked := s.details[tag]
			if isPicked && current < allSamples && isSuspect[s.meterOf(tag)] {
				s.details[tag]++
				raised = append(raised, tag)
			}
		}

		if len(raised) > 0 {
			return raised
		}
	}
	return nil
}
