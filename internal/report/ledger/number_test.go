package ledger_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/report/ledger"
)

func TestNumbersRunOnByTheYearOfIssue(t *testing.T) {
	s := newSite(t, "issuer = {name = 'Estates', due_days = 30}\n"+twoFlats)
	s.issue(time.March)

	// In Rome, the new year has begun.
	s.Now = time.Date(2025, time.December, 31, 23, 30, 0, 0, time.UTC)
	s.issue(time.April)
	require.Equal(t, "2026-01-31", s.newBill().Due.String())

	var numbers []string
	for _, summary := range s.summaries() {
		numbers = append(numbers, summary.Number)
	}
	require.Equal(t, []string{"2025-0001", "2025-0002", "2026-0001", "2026-0002"}, numbers)

	s.Now = s.Now.Add(-time.Hour)
	_, err := s.Issue(t.Context(), day(time.May, 1), day(time.June, 1))
	require.ErrorContains(t, err, "clock shows 2025-12-31, but bill 2026-0002 was issued on 2026-01-01")
}

func TestTheClockMayBeADayBehind(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issue(time.March)
	dayOfIssue := time.Date(2025, time.June, 1, 0, 0, 0, 0, time.UTC)

	s.Now = dayOfIssue.Add(-25 * time.Hour)
	_, err := s.Issue(t.Context(), day(time.April, 1), day(time.May, 1))
	require.ErrorContains(t, err, "this machine's clock")

	s.Now = dayOfIssue.Add(-24 * time.Hour)
	require.Equal(t, "A 360", s.issue(time.April))
}

func TestACreditNoteTakesBackABillOnce(t *testing.T) {
	s := newSite(t, "issuer = {name = 'Estates', due_days = 30}\n"+twoFlats)
	s.issue(time.March)

	for range 2 {
		note, err := s.Cancel(t.Context(), "2025-0001")
		require.NoError(t, err)
		require.Equal(t, "2025-0003", note.Number)
		require.Equal(t, "2025-0001", note.Cancels)
		require.Equal(t, "-371.5", note.Total.String())
		require.Equal(t, "-1486", note.Lines[0].Quantity.String())
		require.Zero(t, note.Due)
	}
	require.Equal(t, "2025-0003", s.summaries()[0].CancelledBy)

	_, err := s.Cancel(t.Context(), "2025-0003")
	require.ErrorContains(t, err, "is a credit note")
	_, err = s.Cancel(t.Context(), "../2025-0001")
	require.ErrorIs(t, err, ledger.ErrNoSuchBill)

	s.edit("0.25", "0.5")
	require.Equal(t, "A 743", s.issue(time.March), "a bill that is issued again has today's terms")
}

func TestParseNumber(t *testing.T) {
	number, isNumber := ledger.ParseNumber("2024-12345")
	require.True(t, isNumber)
	require.Equal(t, ledger.Number{Year: 2024, Sequence: 12345}, number)

	for _, text := range []string{"", "2024", "2024-7", "2024-00007", "2024-0000", "24-0007", "2024-+007", "2024-0007-1"} {
		_, isNumber := ledger.ParseNumber(text)
		require.False(t, isNumber, text)
	}
}
