package ledger

import (
	"maps"
	"slices"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/readings"
	"github.com/wattline/wattline/internal/shared/maxgap"
)

// knownSamples is a [billing.History] of all that a run knows around one time: the samples of the
// source, and those that the folder has stored. Where they disagree, those of the source count.
type knownSamples struct {
	run *Run
	// window is the time whose samples count.
	window Span
	// own is the period that is being computed again, or nil. Its samples win over those of others.
	own *Period
}

// Series lists only the series of the source. A job uses it to find meters that are logged.
func (k knownSamples) Series() []billing.Series {
	return k.run.source.Series()
}

func (k knownSamples) Samples(series billing.Series) readings.Samples {
	around := billing.Query{From: k.window.From, To: k.window.To, Neighbours: k.run.query.Neighbours}
	maxGap := k.run.maxGap() + maxgap.Tolerance

	var stored []billing.Sample
	for _, period := range k.periodsWith(series.Meter) {
		archive, err := k.run.archiveOf(period)
		if err != nil {
			return readings.Failed(err)
		}
		inWindow := readings.Window(archive.Samples(series), &around)
		stored, err = readings.Collect(readings.Merge(inWindow, stored, maxGap))
		if err != nil {
			return readings.Failed(err)
		}
	}
	return readings.Merge(k.run.source.Samples(series), stored, maxGap)
}

// periodsWith returns the periods whose stored samples of a meter can count, with the most trusted
// last. These are the periods that reach into the window, and the nearest one on each side of it.
// Each period has stored the nearest samples beyond its own window, so no further one is needed.
func (k knownSamples) periodsWith(tag string) []*Period {
	var before, after *Period
	var within []*Period

	for _, period := range k.run.ledger.periods {
		window := period.State.Window
		switch {
		case period == k.own || !period.hasMeter(tag):
			continue
		case window.overlaps(k.window):
			within = append(within, period)
		case window.To.Before(k.window.To):
			if before == nil || !window.To.Before(before.State.Window.To) {
				before = period
			}
		default:
			if after == nil || !window.From.After(after.State.Window.From) {
				after = period
			}
		}
	}

	periods := slices.Concat([]*Period{before, after}, within, []*Period{k.own})
	return filter(periods, func(period *Period) bool { return period != nil })
}

// archiveOf returns the stored samples of a period, and loads them if need be.
func (r *Run) archiveOf(period *Period) (*readings.Archive, error) {
	if period.archive == nil {
		archive, err := r.ledger.storage.LoadReadings(period)
		if err != nil {
			return nil, err
		}
		period.archive = archive
	}
	return period.archive, nil
}

// periodSamples is the [billing.History] from which an issued period is computed again. It has the
// period's stored samples. Only for the meters that it names does it have any others.
type periodSamples struct {
	stored *readings.Archive
	known  knownSamples

	// isReadAgain holds the meter tags for which all known samples count.
	isReadAgain map[string]bool
	// isExtended holds the meter tags for which other samples count only before and after the stored ones.
	isExtended map[string]bool
}

// renewedTags returns the meter tags that may have other samples than the stored ones.
func (p *periodSamples) renewedTags() []string {
	return slices.Concat(slices.Sorted(maps.Keys(p.isReadAgain)), slices.Sorted(maps.Keys(p.isExtended)))
}

func (p *periodSamples) Series() []billing.Series {
	return p.stored.Series()
}

func (p *periodSamples) Samples(series billing.Series) readings.Samples {
	if p.isReadAgain[series.Meter] {
		return p.known.Samples(series)
	}
	if !p.isExtended[series.Meter] {
		return p.stored.Samples(series)
	}

	own, err := readings.Collect(p.stored.Samples(series))
	if err != nil {
		return readings.Failed(err)
	}
	return readings.Extend(own, p.known.Samples(series))
}

// sampleDigests returns a digest of the samples that a query needs of each of its meters.
// Power is left out, because it is never billed.
func sampleDigests(history billing.History, query *billing.Query) (map[string]string, error) {
	digests := map[string]string{}
	for _, tag := range query.Meters {
		for _, field := range query.Fields {
			if field == billing.PowerField {
				continue
			}

			samples := history.Samples(billing.Series{Meter: tag, Field: field})
			digest, err := readings.Digest(readings.Window(samples, query))
			if err != nil {
				return nil, err
			}
			digests[tag] += digest
		}
	}
	return digests, nil
}

func setOf(names []string) map[string]bool {
	set := map[string]bool{}
	for _, name := range names {
		set[name] = true
	}
	return set
}
