package ledger_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/report/ledger"
)

func TestARangeThatOverlapsAnIssuedOneIsRefused(t *testing.T) {
	s := newSite(t, twoFlats)
	s.issue(time.March)

	overlapping := []ledger.Span{
		{From: day(time.March, 31), To: day(time.May, 1)},
		{From: day(time.February, 10), To: day(time.March, 2)},
		{From: day(time.March, 5), To: day(time.March, 6)},
		{From: day(time.February, 10), To: day(time.May, 1)},
	}
	for _, span := range overlapping {
		_, err := s.Issue(t.Context(), span.From, span.To)
		require.ErrorAs(t, err, new(*ledger.OverlapError), span)
		require.ErrorContains(t, err, `overlaps bill 2025-0001 of "A", for 2024-03-01 to 2024-03-31`)
	}
	require.Len(t, s.summaries(), 2)
}

func TestAnOverlapIsShownOnTodaysClock(t *testing.T) {
	s := newSite(t, oneFlat)
	s.edit("Europe/Rome", "UTC")
	start := time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)
	s.issueRange(start, start.AddDate(0, 1, 0))

	s.Config = oneFlat
	_, err := s.Issue(t.Context(), day(time.April, 1), day(time.May, 1))
	require.ErrorContains(t, err, "for 2024-03-01 01:00 to 2024-04-01 02:00")
}

func TestTheSameRangeShowsTheStoredBills(t *testing.T) {
	s := newSite(t, twoFlats)
	s.issue(time.March)

	s.Config = inRome + flatTariff + accountB
	s.Database = nil
	require.Empty(t, s.issue(time.March))
	require.Len(t, s.outcome.Bills, 2)
	require.Equal(t, "2025-0002", s.outcome.Bills[0].Number)
	require.Equal(t, "2025-0001", s.outcome.Bills[1].Number, "A has left the config")

	s.Only = []string{"B"}
	s.issue(time.March)
	require.Len(t, s.outcome.Bills, 1)
}

func TestAMarkedBillIsHeldBackUntilItIsAccepted(t *testing.T) {
	s := newSite(t, twoFlats)
	s.dropSamples("a", shortOfApril, logEnd.Add(time.Hour))

	require.Regexp(t, `^B 371.5; the bill of "A" is held back: it is marked incomplete`, s.issue(time.March))
	require.Equal(t, "A 321.5", s.issue(time.March, "A"))
}

func TestWhatCannotBeAccepted(t *testing.T) {
	s := newSite(t, twoFlats)
	s.Now = day(time.March, 31)
	delete(s.Database, energyOf("b"))

	const reasons = `^the bill of "A" is held back: the billing period has not ended yet.*"B" is held back: it has no total`
	require.Regexp(t, reasons, s.issue(time.March, "A", "B"))
	require.Empty(t, s.summaries())
}

func TestAnAccountWithoutChargesGetsNoNumber(t *testing.T) {
	s := newSite(t, twoFlats)
	s.edit("tariff = 't'\n", "")
	require.Equal(t, "B 371.5", s.issue(time.March))
}

func TestADryRunShowsTheBillsThatAreThenIssued(t *testing.T) {
	s := newSite(t, twoFlats+advance)
	s.issueShortMarch("A", "B")

	s.IsDryRun = true
	require.Equal(t, "A 410; B 410", s.issue(time.April))
	drafts := s.outcome.Bills
	s.IsDryRun = false
	require.Equal(t, "A 410; B 410", s.issue(time.April))

	for i, issued := range s.outcome.Bills {
		require.False(t, drafts[i].IsIssued())
		drafts[i].Number = issued.Number
		drafts[i].Issued = issued.Issued

		want, err := issued.Encode()
		require.NoError(t, err)
		got, err := drafts[i].Encode()
		require.NoError(t, err)
		require.Equal(t, string(want), string(got))
	}
}

func TestABillNamesTheLatestOneThatItReplaces(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issue(time.March)
	require.Empty(t, s.newBill().Replaces)

	s.cancel(1)
	s.issueRange(day(time.March, 1), day(time.March, 16))
	s.issueRange(day(time.March, 16), day(time.April, 1))
	require.Equal(t, []string{"2025-0001"}, s.newBill().Replaces)

	s.cancel(3, 4)
	s.edit("'A'", "'Spelt rightly'")
	s.issue(time.March)
	require.Equal(t, []string{"2025-0003", "2025-0004"}, s.newBill().Replaces)
}
