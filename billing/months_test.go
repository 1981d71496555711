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

// The tests in this file bill generated months whose true total is known.

var (
	monthsFlag = flag.Uint64("months", 0, "generated months for each fault; the default is 12, or 1 with -short")
	firstSeed  = flag.Uint64("months-seed", 1, "the seed of the first generated month")
)

// monthsPerFault returns how many months are generated with each fault.
func monthsPerFault() uint64 {
	switch {
	case *monthsFlag > 0:
		return *monthsFlag
	case testing.Short():
		return 1
	default:
		return 12
	}
}

// billedMonth is a generated month with its report.
type billedMonth struct {
	month  months.Month
	report *billing.Report
}

// billMonth generates and bills one month. An empty fault gives an honest month.
func billMonth(t *testing.T, seed uint64, fault string) billedMonth {
	month := months.Generate(seed, fault)
	span := billing.Range{From: month.From, To: month.To}

	report := billAll(t, month.Config, span, historyOf(month))
	requireNothingVanishes(t, report.Statements[0])
	return billedMonth{month: month, report: report}
}

// historyOf returns the counters and the power that were logged in a generated month.
func historyOf(month months.Month) billing.Memory {
	history := billing.Memory{}
	power := series("m", billing.PowerField)
	for field, samples := range month.Counters {
		counter := series("m", field)
		for _, logged := range samples {
			sample := billing.Sample{Time: logged.Time, Value: logged.Value, Model: logged.Model}
			history[counter] = append(history[counter], sample)
			if logged.HasPower {
				sample.Value = logged.Power
				history[power] = append(history[power], sample)
			}
		}
	}
	return history
}

// isRight reports whether the total is within 1% or 0.50 of the truth.
func (b billedMonth) isRight() bool {
	total := b.report.Statements[0].Total
	if total == nil {
		return false
	}
	tolerance := max(0.5, math.Abs(b.month.Total)/100)
	return math.Abs(total.InexactFloat64()-b.month.Total) <= tolerance
}

func (b billedMonth) isMarked() bool {
	return isMarked(b.report.Statements[0])
}

func (b billedMonth) hasWarning() bool {
	return len(b.report.Warnings) > 0
}

// String describes the month and its bill, for the log of a test.
func (b billedMonth) String() string {
	statement := b.report.Statements[0]
	lines := strings.Join(linesOf(statement), "; ")
	warnings := strings.Join(b.report.Warnings, "\n")
	return fmt.Sprintf("%v\n%+v\n%s\n%s\n%s", b.month, statement.Quality, lines, notesOf(statement), warnings)
}

func TestHonestMonthsAreRightAndUnmarked(t *testing.T) {
	t.Parallel()
	count := 10 * monthsPerFault()

	var marked, warned int
	for i := range count {
		seed := *firstSeed + i
		billed := billMonth(t, seed, "")
		if !billed.isRight() {
			t.Errorf("seed %d is wrong: %v", seed, billed)
		}

		switch {
		case billed.isMarked():
			marked++
			t.Logf("seed %d is marked: %v", seed, billed)
		case billed.hasWarning():
			warned++
		}
	}

	t.Logf("of %d honest months, %d are marked, and %d more have a warning", count, marked, warned)

	// At most 2% may be marked. A short run has too few months to measure that, and may have one.
	maxMarked := max(1, 0.02*float64(count))
	require.LessOrEqual(t, float64(marked), maxMarked)
}

// outcomes counts the faulty months by how they were billed. Each month counts only once.
type outcomes struct {
	right int
	// The other months are wrong. They have a mark, or else a warning, or else neither.
	marked, warned, silent int
}

// billFaultyMonths bills count months with one fault, from the given seed on.
func billFaultyMonths(t *testing.T, fault string, fromSeed, count uint64) outcomes {
	var got outcomes
	for seed := fromSeed; seed < fromSeed+count; seed++ {
		billed := billMonth(t, seed, fault)
		switch {
		case billed.isRight():
			got.right++
		case billed.isMarked():
			got.marked++
		case billed.hasWarning():
			got.warned++
		default:
			got.silent++
			t.Logf("seed %d is silently wrong: %v", seed, billed)
		}
	}
	return got
}

func TestFaultyMonthsAreRightOrMarked(t *testing.T) {
	t.Parallel()
	perFault := monthsPerFault()

	var count uint64
	var silent int
	for _, fault := range months.Faults {
		got := billFaultyMonths(t, fault, *firstSeed+count, perFault)
		t.Logf("%-14s %4d right; of the others %4d marked, %4d with a warning, %4d silent",
			fault, got.right, got.marked, got.warned, got.silent)
		count += perFault
		silent += got.silent
	}

	t.Logf("%d of %d faulty months are silently wrong", silent, count)
	require.LessOrEqual(t, float64(silent), 0.01*float64(count), "at most 1% may be silently wrong")
}
