package check

import (
	"math"
	"slices"

	"github.com/wattline/wattline/meter"
)

const (
	// idlePower is the VA below which a meter's resolution and noise outweigh the load.
	idlePower = 50
	// Two powers agree within this share and this many VA.
	powerTolerance = 0.08
	powerNoise     = 10
	// distorted is the least share of S that P and Q make up. Harmonics take the rest.
	distorted = 0.35

	unsteady = "the load may be changing fast, or the registers may not be this model's"
)

// product is V x I, summed for the total.
func (e *examination) product(phase int) float64 {
	if phase == total {
		return e.product(0) + e.product(1) + e.product(2)
	}
	return e.phaseVoltage(phase) * e.of("current", phase)
}

// apparent is S, or V x I on a meter that gives no S for a phase.
func (e *examination) apparent(phase int) float64 {
	if s := e.of("apparent_power", phase); !math.IsNaN(s) || phase == total {
		return s
	}
	return e.product(phase)
}

func (e *examination) loaded(phase int) bool {
	return (phase == total || e.live(phase)) && (e.product(phase) > idlePower || e.apparent(phase) > idlePower)
}

func exceeds(a, b float64) bool { return a > b*(1+powerTolerance)+powerNoise }

func (e *examination) apparentPower() {
	t := e.test("S against V x I")
	for phase := range total + 1 {
		s, vi := e.of("apparent_power", phase), e.product(phase)
		if !e.loaded(phase) || math.IsNaN(s+vi) || phase == total && (t.tried || !e.live(0)) {
			continue
		}
		t.tried = true
		// The total may be a vector sum, which can be any amount less.
		if exceeds(s, vi) || phase != total && exceeds(vi, s) {
			t.report(Fault, "%s has %.0f VA, but V x I is %.0f VA: %s", phaseNames[phase], s, vi, e.cause(s, vi, unsteady))
		}
	}
	t.end("apparent power agrees with voltage and current")
}

func (e *examination) powerTriangle() {
	t := e.test("P and Q against S")
	for phase := range total + 1 {
		pq, s := math.Hypot(e.of("active_power", phase), e.of("reactive_power", phase)), e.apparent(phase)
		if !e.loaded(phase) || math.IsNaN(pq+s) {
			continue
		}
		t.tried = true
		if exceeds(pq, s) || phase != total && s > 4*idlePower && pq < distorted*s {
			t.report(Fault, "P and Q of %s make %.0f VA, but S is %.0f VA: %s", phaseNames[phase], pq, s, e.cause(pq, s, unsteady))
		}
	}
	t.end("active and reactive power fit the apparent power")
}

func (e *examination) powerFactor() {
	const tolerance = 0.06
	t := e.test("power factor against P/S")
	bounded := slices.ContainsFunc(e.model.Rows, func(r meter.Row) bool { return r.Field == "power_factor_l1" && r.Bound != 0 })
	for phase := range total + 1 {
		// Meters differ in what the sign of a power factor means.
		got, want := math.Abs(e.of("power_factor", phase)), math.Abs(e.of("active_power", phase)/e.apparent(phase))
		switch {
		case !e.loaded(phase) || !(e.apparent(phase) > idlePower):
		case math.IsNaN(got) && bounded && phase != total:
			t.report(Fault, "%s is loaded, but its power factor is absent or beyond 1: the scale does not fit this model", phaseNames[phase])
		case math.Abs(got-want) > tolerance:
			t.report(Fault, "%s has %.3f, but P/S is %.3f: %s", phaseNames[phase], got, want, e.cause(got, want, unsteady))
		case !math.IsNaN(got + want):
			t.tried = true
		}
	}
	t.end("the power factor agrees with the powers")
}

func (e *examination) totals() {
	t := e.test("phases against totals")
	size := e.apparent(0) + e.apparent(1) + e.apparent(2)
	if !(size > idlePower) { // on three wires, the phases' own powers may be 0
		return
	}
	for _, q := range []struct{ quantity, unit string }{{"active_power", "W"}, {"reactive_power", "var"}, {"apparent_power", "VA"}} {
		sum, got := e.of(q.quantity, 0)+e.of(q.quantity, 1)+e.of(q.quantity, 2), e.of(q.quantity, total)
		t.tried = t.tried || !math.IsNaN(sum+got)
		excess := got - sum
		if q.unit != "VA" {
			excess = math.Abs(excess)
		}
		if excess > powerTolerance*size+powerNoise {
			t.report(Fault, "the total is %.0f %s, but the phases add up to %.0f %[2]s: %[4]s", got, q.unit, sum,
				e.cause(got, sum, "check the meter's wiring setting; "+unsteady))
		}
	}
	t.end("the phases add up to the totals")
}

func (e *examination) direction() {
	const clearly = 0.3 // of S; below it the load is mostly reactive, and P may have either sign
	t := e.test("direction")
	var importing, exporting []int
	for phase := range 3 {
		switch p, s := e.of("active_power", phase), e.apparent(phase); {
		case !e.loaded(phase):
		case p > clearly*s:
			importing = append(importing, phase)
		case p < -clearly*s:
			exporting = append(exporting, phase)
		}
	}
	switch {
	case !e.loaded(0) && !e.loaded(1) && !e.loaded(2) && !e.loaded(total):
		t.report(Note, "the load is idle, so the CTs cannot be tested; check again under load")
	case len(exporting) == 0 && len(importing) > 0:
		t.report(OK, "power flows to the load")
	case len(exporting) == 0:
	case len(importing) == 0:
		t.report(Note, "the site exports; if it has no generator, every CT faces the wrong way")
	case len(exporting) == 1 && e.looksLikeGenerator(exporting[0], importing):
		t.report(Note, "%s exports, as it would with a single-phase generator; if there is none, its CT faces the wrong way", names(exporting))
	case len(exporting) == 1:
		t.report(Fault, "reversed CT on %s: it exports while the rest imports; swap its S1 and S2, unless a generator feeds that phase alone", names(exporting))
	default:
		t.report(Fault, "reversed CT on %s, or, if the site exports now, on %s; swap S1 and S2", names(exporting), names(importing))
	}
}

// looksLikeGenerator reports whether only P has turned round, and to another size. A reversed CT turns Q round too.
func (e *examination) looksLikeGenerator(phase int, importing []int) bool {
	var p, q float64
	for _, other := range importing {
		p += e.of("active_power", other) / float64(len(importing))
		q += e.of("reactive_power", other) / float64(len(importing))
	}
	ratio := -e.of("active_power", phase) / p
	return math.Abs(q) > 0.1*p && e.of("reactive_power", phase)/q > 0.3 && max(ratio, 1/ratio) > 1.5
}
