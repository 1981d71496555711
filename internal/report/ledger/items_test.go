package ledger_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

const advance = "[[account.item]]\ndate = 2024-03-05\nname = 'Advance'\namount = -100\n"

func TestAnItemIsBilledOnceAndAfterTax(t *testing.T) {
	s := newSite(t, inRome+flatTariff+"tax_percent = 10\n"+accountA+advance)
	require.Equal(t, "A 382.8", s.issue(time.February), "the item waits for the bill of its date")

	require.Equal(t, "A 308.65", s.issue(time.March))
	line := s.newBill().Lines[2]
	require.Equal(t, billing.ItemLine, line.Kind)
	require.Equal(t, "Advance", line.Description)

	require.Equal(t, "A 396", s.issue(time.April))

	s.edit(advance, "")
	require.Equal(t, "A 409.2", s.issue(time.May), "tidying it away changes nothing")
}

func TestALateItemGoesOnTheNextBill(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issue(time.March)

	s.Config += advance
	require.Empty(t, s.issue(time.March))
	require.Contains(t, s.warned(), `"A" has an open adjustment of -100.00 EUR, for the item "Advance" of 2024-03-05`)

	s.edit(advance, "")
	require.Equal(t, "A 260", s.issue(time.April), "the run that warned has stored it")
	require.Equal(t, billing.ItemLine, s.newBill().Lines[1].Kind)
}

func TestAChangedItemIsAdjusted(t *testing.T) {
	s := newSite(t, oneFlat+advance)
	require.Equal(t, "A 271.5", s.issue(time.March))

	s.edit("-100", "-120")
	require.Equal(t, "A 340", s.issue(time.April))
	require.Equal(t, []string{"2025-0001 item: Advance 1 x -20 = -20"}, s.adjustments())

	s.edit("-120", "0")
	require.Equal(t, "A 492", s.issue(time.May), "an amount of 0 withdraws it")
	require.Equal(t, "1103.5", s.netTotal())
}

func TestTheItemOfACancelledBillIsBilledAgain(t *testing.T) {
	s := newSite(t, oneFlat+advance)
	s.issue(time.March)
	s.edit("-100", "-120")
	s.issue(time.April)

	s.cancel(1)
	require.Equal(t, "A 271.5", s.issue(time.March), "371.50, less 120, and the 20 that April has credited")
	require.Equal(t, "611.5", s.netTotal())
}

func TestAnItemAfterAMoveOutStaysOpenUntilItIsAccepted(t *testing.T) {
	const deposit = "[[account.item]]\ndate = 2024-04-10\nname = 'Deposit'\namount = -500\n"
	s := newSite(t, twoFlats+"move_out = 2024-04-01\n"+deposit)
	require.Equal(t, "A 371.5; B 371.5", s.issue(time.March))

	require.Equal(t, "A 360", s.issue(time.April))
	require.Contains(t, s.warned(), `"B" has an open adjustment of -500.00 EUR`)

	require.Equal(t, "B -500", s.issue(time.March, "B"), "any run can issue it")
	require.True(t, s.newBill().Start.Equal(day(time.April, 10)))

	s.edit("-500", "-450")
	require.Equal(t, "A 372; B 50", s.issue(time.May, "B"))
}

func TestAnItemThatMovesWithARenamedAccountIsNamed(t *testing.T) {
	s := newSite(t, oneFlat+advance)
	s.issue(time.March)

	s.edit("'A'", "'A Ltd'")
	s.IsDryRun = true
	s.issue(time.April)
	require.Contains(t, s.warned(), `the item "Advance" of 2024-03-05 is billed to "A Ltd", and also to "A"`)

	s.edit("name = 'A Ltd'", "name = 'A Ltd'\naliases = ['A']")
	require.Equal(t, "A Ltd 360", s.issue(time.April))
	require.Empty(t, s.Warnings)
}

func TestAnItemThatTwoNamesWereBilledIsTakenBackByTheAlias(t *testing.T) {
	s := newSite(t, oneFlat+advance)
	s.issue(time.March)
	s.edit("'A'", "'A Ltd'")
	require.Equal(t, "A Ltd 260", s.issue(time.April))

	s.edit("name = 'A Ltd'", "name = 'A Ltd'\naliases = ['A']")
	require.Equal(t, "A Ltd 472", s.issue(time.May))
	require.Equal(t, "1003.5", s.netTotal())
}

func TestAnItemWaitsForTheBillOfItsDateIfThatIsNotIssuedYet(t *testing.T) {
	s := newSite(t, twoFlats+advance)

	s.Only = []string{"A"}
	require.Equal(t, "A 371.5", s.issue(time.March, "B"))
	require.Empty(t, s.Warnings)

	s.Only = nil
	require.Equal(t, "B 271.5", s.issue(time.March))
}
