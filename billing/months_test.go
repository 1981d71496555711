package billing_test

import (
	"flag"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/test/months"
)

var (
	proofMonths = flag.Uint64("months", 12, "generated months for each fault; there are ten times as many honest ones")
	proofSeed   = flag.Uint64("months-seed", 1, "the seed of the first")
)

// outcome is how one generated month was billed.
type outcome struct {
	right, marked, warned bool
	report                *billing.Report
}

func billMonth(t *testing.T, m *months.Month) outcome {
	history := billing.Memory{}
	for field, samples := range m.Counters {
		counter, power := billing.Series{Meter: "m", Field: field}, billing.Series{Meter: "m", Field: billing.PowerField}
		for _, s := range samples {
			if history[counter] = append(history[counter], billing.Sample{Time: s.Time, Value: s.Value, Model: s.Model}); s.HasPower {
				history[power] = append(history[power], billing.Sample{Time: s.Time, Value: s.Power, Model: s.Model})
			}
		}
	}
	r := report(t, m.Config, billing.Range{From: m.From, To: m.To}, history)
	s := &r.Statements[0]
	requireNothingVanishes(t, s)
	right := s.Total != nil && math.Abs(s.Total.InexactFloat64()-m.Total) <= max(0.5, math.Abs(m.Total)/100)
	return outcome{right, s.Quality != billing.Quality{}, len(r.Warnings) > 0, r}
}

func (o outcome) String() string {
	s := o.report.Statements[0]
	return fmt.Sprintf("%+v\n%s\n%s\n%s", s.Quality, strings.Join(lines(s), "; "), notes(s), strings.Join(o.report.Warnings, "\n"))
}

func TestHonestMonthsAreRightAndUnmarked(t *testing.T) {
	t.Parallel()
	count, marked, warned := 10**proofMonths, 0, 0
	for i := range count {
		m := months.Generate(*proofSeed+i, "")
		o := billMonth(t, &m)
		if !o.right {
			t.Errorf("seed %d is wrong: %v\n%v", *proofSeed+i, m, o)
		}
		if o.marked {
			marked++
			t.Logf("seed %d is marked: %v\n%v", *proofSeed+i, m, o)
		} else if o.warned {
			warned++
		}
	}
	t.Logf("of %d honest months, %d are marked, and %d more have a warning", count, marked, warned)
	require.LessOrEqual(t, float64(marked), 0.02*float64(count))
}

func TestFaultyMonthsAreRightOrMarked(t *testing.T) {
	t.Parallel()
	seed, allSilent := *proofSeed, 0
	for _, fault := range months.Faults {
		var right, marked, warned, silent int
		for range *proofMonths {
			m := months.Generate(seed, fault)
			switch o := billMonth(t, &m); {
			case o.right:
				right++
			case o.marked:
				marked++
			case o.warned:
				warned++
			default:
				silent++
				t.Logf("seed %d is silently wrong: %v\n%v", seed, m, o)
			}
			seed++
		}
		allSilent += silent
		t.Logf("%-14s %4d right; of the others %4d marked, %4d with a warning, %4d silent", fault, right, marked, warned, silent)
	}
	t.Logf("%d of %d faulty months are silently wrong", allSilent, seed-*proofSeed)
	require.LessOrEqual(t, float64(allSilent), 0.01*float64(seed-*proofSeed))
}
