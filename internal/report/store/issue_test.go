package store_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/store"
)

func TestNumbersRunOnByTheYearOfIssue(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	require.Equal(t, marchBills, s.issue(time.March))
	require.Equal(t, "2024-0003 A 720; 2024-0004 B 720", s.issue(time.April))

	s.now = time.Date(2025, time.January, 2, 0, 0, 0, 0, time.UTC)
	require.Equal(t, "2025-0001 A 744; 2025-0002 B 744", s.issue(time.May))
	require.Contains(t, s.files()["2025-0002.json"], `"due": "2025-02-01"`)
	require.Len(t, s.files(), 12)
	require.Empty(t, s.warnings)

	s.now = day(time.December, 31)
	_, err := s.issueRange(day(time.June, 1), day(time.July, 1))
	require.ErrorContains(t, err, "clock shows 2024-12-31, but bill 2025-0002 was issued on 2025-01-02")
}

func TestAnIssuedBillNeverChanges(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	require.Equal(t, marchBills, s.issue(time.March))
	before := s.files()

	s.config = strings.Replace(twoFlats, "0.5", "0.25", 1)
	require.Equal(t, marchBills, s.issue(time.March))
	require.Contains(t, s.warnings[0], "stays at 372.00, though it would now come to 186.00")

	overlapping := []billing.Range{
		{From: day(time.March, 31), To: day(time.May, 1)},
		{From: day(time.February, 10), To: day(time.March, 2)},
		{From: day(time.March, 5), To: day(time.March, 6)},
		{From: day(time.February, 10), To: day(time.May, 1)},
	}
	for _, span := range overlapping {
		_, err := s.issueRange(span.From, span.To)
		require.ErrorAs(t, err, new(*store.OverlapError), span)
		require.ErrorContains(t, err, `overlaps bill 2024-0001 of "A", for 2024-03-01 to 2024-03-31`)
	}

	s.config = strings.Replace(twoFlats, `"B"`, `"Renamed"`, 1)
	const heldBack = `the bill of "Renamed" is held back: bill 2024-0002 of "B" has its meter`
	require.Contains(t, s.issue(time.March), marchBills+"; "+heldBack)
	require.Equal(t, before, s.files())
}

func TestLateEnergyIsBilledOnce(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.logEnds["a"] = day(time.March, 25)
	require.Regexp(t, `^2024-0001 B 372; the bill of "A" is held back: it is marked incomplete`, s.issue(time.March))

	s.accepted = []string{"A"}
	require.Equal(t, "2024-0002 A 288; 2024-0001 B 372", s.issue(time.March), "A pays for 24 days")

	s.accepted = nil
	s.logEnds["a"] = day(time.July, 1)
	require.Equal(t, "2024-0003 A 804; 2024-0004 B 720", s.issue(time.April),
		"A pays for 720 kWh at 1, and for the 168 kWh of 7 days at March's 0.5")
	require.Equal(t, "2024-0005 A 744; 2024-0006 B 744", s.issue(time.May))
}

func TestWhatCannotBeAccepted(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.now = day(time.March, 31)
	s.accepted = []string{"A", "B"}
	delete(s.logEnds, "b")

	const reasons = `"A" is held back: its time has not ended yet.*"B" is held back: it has no total`
	require.Regexp(t, reasons, s.issue(time.March))
	require.Empty(t, s.files())
}

func TestAnAccountWithoutChargesGetsNoNumber(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.config = strings.Replace(twoFlats, "tariff = \"t\"\n", "", 1)
	require.Equal(t, "2024-0001 B 372", s.issue(time.March))
}

func TestASkippedMonthIsNamed(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	require.Equal(t, marchBills, s.issue(time.March))
	require.Equal(t, "2024-0003 A 744; 2024-0004 B 744", s.issue(time.May))
	require.Contains(t, s.warnings, `"A" has no bill for 2024-04-01 to 2024-04-30`)
}

func TestABillMustCloseWhereTheNextOneOpens(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	require.Equal(t, "2024-0001 A 720; 2024-0002 B 720", s.issue(time.April))

	// From 1 February, it is 1,440 hours to 1 April. A declared reading says less.
	s.config += "[[meter]]\nname = 'a'\n[[meter.reading]]\nat = 2024-04-01T00:00:00\nvalue = 1439.5"
	require.Contains(t, s.issue(time.March), `meter "a" closes at 1439.5, but bill 2024-0001 opens at 1440`)

	s.accepted = []string{"A"}
	require.Equal(t, "2024-0004 A 371.75; 2024-0003 B 372", s.issue(time.March))
}

func TestACancelledRangeIsIssuedAgain(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	require.Equal(t, marchBills, s.issue(time.March))
	before := s.files()

	// Cancelling a second time gives the same note.
	for range 2 {
		note, err := s.cancel("2024-0001")
		require.NoError(t, err)
		require.Equal(t, "2024-0003", note.Number)
		require.Equal(t, "2024-0001", note.Cancels)
		require.Equal(t, "-372", note.Total.String())
		require.Equal(t, "-744", note.Lines[0].Quantity.String())
		require.Zero(t, note.Due)
	}

	s.config = strings.Replace(twoFlats, "0.5", "0.25", 1)
	require.Equal(t, "2024-0004 A 186; 2024-0002 B 372", s.issue(time.March))
	require.Subset(t, s.files(), before)

	_, err := s.cancel("2024-0003")
	require.ErrorContains(t, err, "is a credit note")
	_, err = s.cancel("../2024-0001")
	require.ErrorContains(t, err, "has no bill")
}
