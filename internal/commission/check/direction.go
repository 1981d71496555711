package check

import (
	"math"
	"slices"
)

// checkDirection looks for a CT that faces the wrong way, which makes its phase seem to export.
func checkDirection(m *measurements) []Finding {
	r := result{test: "direction"}

	hasLoad := slices.ContainsFunc(phasesAndTotal, m.isLoaded)
	if !hasLoad {
		r.add(Note, "the load is idle, so the CTs cannot be tested; check again under load")
		return r.findings
	}

	importing, exporting := m.phasesByDirection()
	switch {
	case len(exporting) == 0 && len(importing) == 0:
		return nil
	case len(exporting) == 0:
		r.add(OK, "power flows to the load")
	case len(importing) == 0:
		r.add(Note, "the site exports; if it has no generator, every CT faces the wrong way")
	case len(exporting) == 1 && m.looksLikeGenerator(exporting[0], importing):
		r.add(Note, "%v exports, as it would with a single-phase generator; "+
			"if there is none, its CT faces the wrong way", exporting[0])
	case len(exporting) == 1:
		r.add(Fault, "reversed CT on %v: it exports while the rest imports; "+
			"swap its S1 and S2, unless a generator feeds that phase alone", exporting[0])
	default:
		r.add(Fault, "reversed CT on %s, or, if the site exports now, on %s; swap S1 and S2",
			joinPhases(exporting), joinPhases(importing))
	}
	return r.findings
}

// phasesByDirection returns the phases that clearly import active power, and those that clearly
// export it. A phase may be in neither list.
func (m *measurements) phasesByDirection() (importing, exporting []phase) {
	// Below this fraction of S the load is mostly reactive, and P may have either sign.
	const clearFraction = 0.3

	for _, p := range phases {
		if !m.isLoaded(p) {
			continue
		}

		active := m.activePower(p)
		threshold := clearFraction * m.apparentPower(p)
		switch {
		case active > threshold:
			importing = append(importing, p)
		case active < -threshold:
			exporting = append(exporting, p)
		}
	}
	return importing, exporting
}

// looksLikeGenerator reports whether a single-phase generator explains an exporting phase better
// than a reversed CT does. It takes the importing phases to show what the load is like.
//
// A reversed CT turns both P and Q round, and leaves their sizes alone. A generator turns only P
// round, and gives it another size.
func (m *measurements) looksLikeGenerator(exporting phase, importing []phase) bool {
	const (
		// minReactiveFraction is the fraction of P that Q must exceed for its sign to mean anything.
		minReactiveFraction = 0.1

		// minKeptFraction is the fraction of the usual Q that the exporting phase must still have.
		minKeptFraction = 0.3

		// minSizeRatio is the factor by which the export must differ from the usual P.
		minSizeRatio = 1.5
	)

	var usualActive, usualReactive float64
	count := float64(len(importing))
	for _, p := range importing {
		usualActive += m.activePower(p) / count
		usualReactive += m.reactivePower(p) / count
	}

	hasReactiveLoad := math.Abs(usualReactive) > minReactiveFraction*usualActive
	keepsReactiveSign := m.reactivePower(exporting)/usualReactive > minKeptFraction

	sizeRatio := -m.activePower(exporting) / usualActive
	differsInSize := max(sizeRatio, 1/sizeRatio) > minSizeRatio

	return hasReactiveLoad && keepsReactiveSign && differsInSize
}
