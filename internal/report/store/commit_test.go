package store_test

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/report/bill"
)

func TestARunThatChangesNothingWritesNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.Now = day(time.March, 30)
	s.issue(time.March)
	require.Empty(t, s.files(), "both bills are held back")

	// March is issued short, so it stays open, and every run looks at its readings again.
	s.Now = day(time.December, 30)
	s.Accepted = []string{"A", "B"}
	s.logUntil(day(time.March, 25))
	s.issue(time.March)
	before := s.files()
	s.issue(time.March)
	require.Equal(t, before, s.files())
}

func TestReplacedRecordsAreRemoved(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.Accepted = []string{"A", "B"}
	s.logUntil(day(time.March, 25))
	s.issue(time.March)
	s.write("records/notes.txt", "mine")

	s.Accepted = nil
	s.logUntil(day(time.July, 1))
	s.issue(time.March)

	require.Equal(t, []string{
		"2024-0001.json", "2024-0001.pdf", "2024-0002.json", "2024-0002.pdf",
		"records/000001-facts.json.gz", "records/000002-bills.json.gz", "records/000003-terms.json.gz",
		"records/000006-state.json.gz", "records/000007-readings.bin",
		"records/index.json.gz", "records/notes.txt",
	}, slices.Sorted(maps.Keys(s.files())))
}

func TestABillThatCannotBeWrittenIsNotIssued(t *testing.T) {
	t.Parallel()
	for _, failing := range []string{"A", "B"} {
		s := newSite(t)
		s.BeforePDF = func(b *bill.Bill) error {
			if b.Name == failing {
				return errors.New("no font")
			}
			return nil
		}
		_, err := s.tryIssue(time.March)
		require.Regexp(t, `cannot store bill 2024-000., for "`+failing+`": no font`, err)
		require.NotContains(t, s.files(), "2024-0002.json")

		s.BeforePDF = nil
		require.Equal(t, marchBills, s.issue(time.March), "no number is skipped")
		require.Equal(t, aprilBills, s.issue(time.April))
	}
}

// statesOfAKilledRun returns the folder as a kill at each step of issuing April would leave it.
// That run also adjusts March, which was issued with only its first 24 days.
func statesOfAKilledRun(t *testing.T) (*site, []map[string]string) {
	s := newSite(t)
	s.Accepted = []string{"A", "B"}
	s.logUntil(day(time.March, 25))
	s.issue(time.March)
	s.Accepted = nil
	s.logUntil(day(time.July, 1))
	atStart := s.files()

	var beforeEachBill []map[string]string
	s.BeforePDF = func(*bill.Bill) error {
		beforeEachBill = append(beforeEachBill, s.files())
		return nil
	}
	s.issue(time.April)
	atEnd := s.files()

	withFilesOf := func(state, other map[string]string, names ...string) map[string]string {
		state = maps.Clone(state)
		for _, name := range names {
			state[name] = other[name]
		}
		return state
	}
	beforeFirst, beforeSecond := beforeEachBill[0], beforeEachBill[1]
	recordsWithoutIndex := maps.Clone(beforeFirst)
	maps.Copy(recordsWithoutIndex, atStart)

	return s, []map[string]string{
		recordsWithoutIndex,
		withFilesOf(recordsWithoutIndex, beforeFirst, "records/index.json.gz"),
		beforeFirst,
		withFilesOf(beforeFirst, atEnd, "2024-0003.json"),
		beforeSecond,
		withFilesOf(beforeSecond, atEnd, "2024-0004.json"),
		withFilesOf(beforeSecond, atEnd, "2024-0004.json", "2024-0004.pdf"),
	}
}

func TestAKillAtAnyStepLosesAndRepeatsNothing(t *testing.T) {
	t.Parallel()
	original, states := statesOfAKilledRun(t)

	for step, state := range states {
		s := original.withFiles(state)
		s.write(".wattline-x.tmp", "half a bill")
		s.write("records/.wattline-y.tmp", "half a record")

		// The last seven days of March cost 84.
		require.Equal(t, "2024-0003 A 804; 2024-0004 B 804", s.issue(time.April), "step %d", step)
		require.Equal(t, "2024-0005 A 744; 2024-0006 B 744", s.issue(time.May), "step %d", step)
		require.Empty(t, s.Warnings)

		files := s.files()
		require.Equal(t, "PDF of 2024-0003 for A", files["2024-0003.pdf"])
		require.Equal(t, "PDF of 2024-0004 for B", files["2024-0004.pdf"])
		for name := range files {
			require.False(t, strings.HasSuffix(name, ".tmp"), name)
		}
	}
}

func TestAFileInTheWayOfANewBillIsNotReplaced(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("2024-0002.pdf", "an old bill, whose JSON is lost")

	_, err := s.tryIssue(time.March)
	require.ErrorContains(t, err, s.path("2024-0002.pdf")+" is in the way")
	require.Len(t, s.files(), 1)
}
