package ledger_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// gaps returns the warnings of the latest run about missing bills.
func (s *site) gaps() []string {
	var gaps []string
	for _, warning := range s.Warnings {
		if strings.Contains(warning, "has no bill for") {
			gaps = append(gaps, warning)
		}
	}
	return gaps
}

func TestASkippedMonthIsNamedUntilItIsIssued(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issue(time.February)

	want := []string{`"A" has no bill for 2024-03-01 to 2024-03-31`}
	s.issue(time.April)
	require.Equal(t, want, s.gaps())
	s.issue(time.May)
	require.Equal(t, want, s.gaps())

	s.issue(time.March)
	require.Empty(t, s.Warnings)
}

func TestACancelledMonthIsNamedInEveryRun(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issue(time.March)
	s.issue(time.April)
	s.cancel(1, 2)

	s.issue(time.May)
	require.Equal(t, []string{`"A" has no bill for 2024-03-01 to 2024-04-30`}, s.gaps())
	s.issue(time.March)
	require.Equal(t, []string{`"A" has no bill for 2024-04-01 to 2024-04-30`}, s.gaps())
}

func TestBothSidesOfAMoveInASkippedMonthAreNamed(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issue(time.March)

	s.Config += "move_out = 2024-04-11\n[[account]]\nname = 'Next'\ntariff = 't'\nmeters = ['a']\nmove_in = 2024-04-11\n"
	s.issue(time.May)
	require.Equal(t, []string{
		`"A" has no bill for 2024-04-01 to 2024-04-10`,
		`"Next" has no bill for 2024-04-11 to 2024-04-30`,
	}, s.gaps())
}

func TestAnAccountThatHasLeftTheConfig(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issue(time.February)

	s.edit("'A'", "'Renamed'")
	s.issue(time.April)
	require.Equal(t, []string{`"A" has no bill for 2024-03-01 to 2024-03-31`}, s.gaps())

	s.issue(time.March)
	require.Empty(t, s.gaps(), "March is issued under the new name")
	s.issue(time.June)
	require.Equal(t, []string{`"Renamed" has no bill for 2024-05-01 to 2024-05-31`}, s.gaps())
}

func TestTheLastDaysOfATenantWhoHasLeftTheConfigAreNamed(t *testing.T) {
	s := newSite(t, twoFlats+"move_out = 2024-04-15\n")
	s.issue(time.March)

	s.Config = oneFlat
	for _, month := range []time.Month{time.April, time.May} {
		s.issue(month)
		require.Equal(t, []string{`"B" has no bill for 2024-04-01 to 2024-04-14`}, s.gaps())
	}

	s.Config = strings.Replace(twoFlats, "'B'", "'Renamed'", 1) + "move_out = 2024-04-15\n"
	require.Equal(t, "Renamed 168", s.issue(time.April))
	require.Empty(t, s.gaps())
}

func TestAMoveThatIsEnteredAfterItsMonthIsNamed(t *testing.T) {
	s := newSite(t, twoFlats)
	s.issue(time.March)

	s.Config += "move_out = 2024-03-15\n"
	require.Equal(t, "A 360", s.issue(time.April))
	require.Contains(t, s.warned(), `bill 2025-0002 of "B" is for 2024-03-01 to 2024-03-31, which reaches beyond`)

	s.cancel(2)
	require.Equal(t, "B 168", s.issue(time.March))
	require.NotContains(t, s.warned(), "reaches beyond")
}

func TestAFirstBillThatWasHeldBackIsNamed(t *testing.T) {
	s := newSite(t, twoFlats)
	s.issueShortMarch("A")

	s.issue(time.April)
	require.Equal(t, []string{`"B" has no bill for 2024-03-01 to 2024-03-31`}, s.gaps())
}

func TestTheOnlyBillOfATenantIsNamedWhileItIsHeldBack(t *testing.T) {
	const lastDay = "move_out = 2024-04-01\n"
	s := newSite(t, twoFlats+lastDay)
	s.issueShortMarch("A")
	require.Empty(t, s.gaps(), "it has a message of its own")

	want := []string{`"B" has no bill for 2024-03-01 to 2024-03-31`}
	s.issue(time.April)
	require.Equal(t, want, s.gaps())

	s.Config = oneFlat
	s.issue(time.May)
	require.Equal(t, want, s.gaps())

	s.Config = strings.Replace(twoFlats, "'B'", "'Renamed'", 1) + lastDay
	require.Equal(t, "Renamed 371.5", s.issue(time.March))
	require.Empty(t, s.gaps())
}

func TestAMonthWithNothingToPayIsNoGap(t *testing.T) {
	// The owner has no meter, and pays only for the first ten days of March, before A moves in.
	s := newSite(t, inRome+"[[account]]\nname = 'A'\nmove_in = 2024-03-11\n[[account]]\nname = 'O'\nmeters = ['b']\n"+
		"[[pool]]\nname = 'P'\nby = 'equal'\nowner = 'O'\n"+invoice("03-01", "06-01", 920))
	require.Equal(t, "A 210; O 100", s.issue(time.March))
	require.Equal(t, "A 300", s.issue(time.April))

	s.issue(time.May)
	require.Empty(t, s.gaps())
}

func TestAnInvoiceOfAPoolThatAPeriodLacksIsNamed(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issue(time.March)

	s.Config += "[[pool]]\nname = 'P'\nby = 'equal'\n" + invoice("03-15", "05-01", 470)
	require.Equal(t, "A 660", s.issue(time.April))
	require.Contains(t, s.warned(),
		`pool "P": the invoice for 2024-03-15 to 2024-04-30 is not billed for 2024-03-01 to 2024-03-31`)

	s.cancel(1)
	require.Equal(t, "A 541.5", s.issue(time.March, "A"), "no invoice covers the first 14 days")
	require.NotContains(t, s.warned(), "is not billed")
}

func TestTheRestOfAnInvoiceOfARemovedPoolIsNamed(t *testing.T) {
	s := newSite(t, oneFlat+"[[pool]]\nname = 'P'\nby = 'equal'\n"+invoice("03-01", "05-01", 610))
	s.issue(time.March)

	s.Config = oneFlat
	require.Equal(t, "A 360", s.issue(time.April))
	require.Contains(t, s.warned(), "is not billed for 2024-04-01 to 2024-04-30")
}

func TestAnInvoiceWithACorrectedDateIsNamedUntilTheOldOneIsWithdrawn(t *testing.T) {
	const pool = inRome + "[[account]]\nname = 'A'\n[[pool]]\nname = 'P'\nby = 'equal'\n"
	s := newSite(t, pool+invoice("03-01", "04-01", 310))
	s.issue(time.March)

	const want = "the invoice for 2024-02-29 to 2024-03-31 overlaps a stored invoice for 2024-03-01 to 2024-03-31"
	s.Config = pool + invoice("02-29", "04-01", 320)
	for range 2 {
		s.issue(time.March)
		require.Contains(t, s.warned(), want)
	}

	s.Config = pool
	s.issue(time.March)
	require.Contains(t, s.warned(), want, "both are still billed")

	s.Config = pool + invoice("03-01", "04-01", 310)
	s.issue(time.March)
	require.Contains(t, s.warned(), "overlaps a stored invoice for 2024-02-29", "the correction is only taken back")

	s.Config = pool + invoice("02-29", "04-01", 320) + invoice("03-01", "04-01", 0)
	s.issue(time.March)
	require.Empty(t, s.Warnings)
}

func TestAPartOfAPoolThatAReissueLeavesIsNamed(t *testing.T) {
	const flats = "[[account]]\nname = 'A'\nvalues = {area = 50}\n[[account]]\nname = 'B'\nvalues = {area = 150}\n"
	s := newSite(t, inRome+flats+"[[pool]]\nname = 'P'\nby = 'area'\n"+invoice("03-01", "05-01", 1220))
	require.Equal(t, "A 155; B 465", s.issue(time.March))

	s.cancel(2)
	s.edit("150", "50")
	require.Equal(t, "B 310", s.issue(time.March))

	const want = `25% of pool "P" is unbilled for 2024-03-01 to 2024-03-31, which is about 155.00 EUR`
	require.Contains(t, s.warned(), want)
	s.issue(time.April)
	require.Contains(t, s.warned(), want)
}
