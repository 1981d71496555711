package ledger_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// The tests in this file are the examples of docs/billing-issuing.md.

func TestLateReadingsOfARenamedAccount(t *testing.T) {
	s := newSite(t, oneFlat)
	require.Equal(t, "A 321.5", s.issueShortMarch("A"))

	s.edit("'A'", "'Renamed'")
	require.Equal(t, "Renamed 360", s.issue(time.April))
	require.Contains(t, s.warned(),
		`"A" has an open adjustment of 50.00 EUR, for 2024-03-01 to 2024-03-31 on bill 2025-0001`)

	require.Equal(t, "A 50", s.issue(time.April, "A"))
	require.Empty(t, s.Warnings)
	require.Equal(t, "731.5", s.netTotal())
}

func TestLateReadingsOfATenantWhoHasLeft(t *testing.T) {
	s := newSite(t, oneFlat+"address = ['Via Nuova 1']\nlanguage = 'it'\n")
	require.Equal(t, "A 321.5", s.issueShortMarch("A"))

	s.Config = inRome + flatTariff + "[[account]]\nname = 'Next'\ntariff = 't'\nmeters = ['a']\nmove_in = 2024-04-01"
	require.Equal(t, "Next 360; A 50", s.issue(time.April, "A"))
	require.Equal(t, "731.5", s.netTotal())

	supplementary := s.outcome.ToIssue[1]
	require.True(t, supplementary.IsSupplementary)
	require.True(t, supplementary.Start.Equal(day(time.March, 1)) && supplementary.End.Equal(day(time.April, 1)))
	require.Equal(t, []string{"Via Nuova 1"}, supplementary.Address)
	require.Equal(t, "it", supplementary.Language)

	require.Equal(t, "Next 372", s.issue(time.May, "A"), "nothing is open any more")
	require.Empty(t, s.Warnings)
}

func TestAMinimumTakesUpLateReadings(t *testing.T) {
	s := newSite(t, inRome+flatTariff+"line = [{name = 'Minimum', minimum = 350}]\n"+accountA)
	require.Equal(t, "A 350", s.issueShortMarch("A"))

	require.Equal(t, "A 381.5", s.issue(time.April), "360, and 21.50 for March")
	require.Equal(t, []string{
		"2025-0001 readings: Energy 200 x 0.25 = 50",
		"2025-0001 readings: Minimum 1 x -28.5 = -28.5",
	}, s.adjustments())
}

func TestAnInvoiceThatArrivesAfterItsMonth(t *testing.T) {
	s := newSite(t, inRome+"[[account]]\nname = 'A'\n[[pool]]\nname = 'P'\nby = 'equal'\n"+invoice("02-15", "03-15", 290))
	require.Equal(t, "A 140", s.issue(time.March, "A"))

	s.Config += invoice("03-15", "04-15", 310) + invoice("04-15", "05-15", 300)
	require.Equal(t, "A 470", s.issue(time.April))
	require.Equal(t, []string{"2025-0001 invoice: P 1 x 170 = 170"}, s.adjustments())
	require.Equal(t, "610", s.netTotal())
}

func TestAMonthWithAPoolIsIssuedAgain(t *testing.T) {
	const pool = "[[pool]]\nname = 'P'\nmeters = ['common']\ntariff = 't'\nby = 'usage'\n"
	s := newSiteWith(t, twoFlats+pool, map[string]float64{"a": 1, "b": 1, "common": 2})

	require.Equal(t, "A 321.5; B 321.5", s.issueShortMarch("A", "B"))
	require.Equal(t, "A 410; B 410", s.issue(time.April))

	s.cancel(1, 2)
	require.Equal(t, "A 321.5; B 321.5", s.issue(time.March), "371.50, less the 50 that April has billed")
	require.Equal(t, []string{"2025-0001"}, s.newBill().Replaces)
	require.Equal(t, []string{
		"2025-0001 cancelled: Energy -100 x 0.25 = -25",
		"2025-0001 cancelled: P 1 x -25 = -25",
	}, s.adjustments())
	require.Empty(t, s.Warnings)
	require.Equal(t, "1463", s.netTotal())
}

func TestHalfAMeterIsNotBilledTwice(t *testing.T) {
	s := newSite(t, inRome+flatTariff+
		"[[account]]\nname = 'A'\ntariff = 't'\nshares = {a = 50}\n"+
		"[[account]]\nname = 'B'\ntariff = 't'\nshares = {a = 50}\n")
	require.Equal(t, "A 185.75; B 185.75", s.issue(time.March))

	s.edit("'B'", "'Renamed'")
	const heldBack = `the bill of "Renamed" is held back: together with bill 2025-0002 of "B", ` +
		`for 2024-03-01 to 2024-03-31, 150% of meter "a" would be billed`
	require.Contains(t, s.issue(time.March, "Renamed"), heldBack)
	require.Equal(t, "371.5", s.netTotal())
}
