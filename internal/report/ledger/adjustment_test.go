package ledger_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/ledger"
)

func TestAnAdjustmentHasThePricesAndTheTaxOfItsOwnPeriod(t *testing.T) {
	s := newSite(t, inRome+flatTariff+"tax_percent = 10\n"+accountA)
	require.Equal(t, "A 353.65", s.issueShortMarch("A"))

	s.edit("price = 0.25\ntax_percent = 10", "price = 1\ntax_percent = 20")
	require.Equal(t, "A 1783", s.issue(time.April), "1,440 with a tax of 288, and 50 with a tax of 5")
	require.Equal(t, []string{
		"2025-0001 readings: Energy 200 x 0.25 = 50",
		"2025-0001 readings: Tax 10% 50 x 0.1 = 5",
	}, s.adjustments())

	line := s.newBill().Lines[2]
	require.True(t, line.Start.Equal(day(time.March, 1)) && line.End.Equal(day(time.April, 1)))
	require.Equal(t, "Adjustment: Energy, 2024-03-01 to 2024-03-31; "+
		"corrects statement 2025-0001, because new meter readings have arrived", line.Description)
	require.Equal(t, "1440", s.newBill().Energy.String(), "the bill's energy is that of its own time")
	require.Equal(t, "293", s.summaries()[1].Tax.String())

	require.Equal(t, "A 1785.6", s.issue(time.May), "the adjustment is billed once")
}

func TestAnAliasLeadsAnAdjustmentToTheNewName(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issueShortMarch("A")

	s.edit("name = 'A'", "name = 'A Ltd'\naliases = ['A']")
	require.Equal(t, "A Ltd 410", s.issue(time.April))
	require.Empty(t, s.Warnings)

	s.edit("name = 'A Ltd'\naliases = ['A']", "name = 'A plc'\naliases = ['A Ltd']")
	require.Empty(t, s.issue(time.March), "the stored alias still shows that March is issued")
	require.Equal(t, "2025-0001", s.outcome.Bills[0].Number)
}

func TestAnAdjustmentOfTheRunsOwnRangeWaitsUntilItIsAccepted(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issueShortMarch("A")

	require.Empty(t, s.issue(time.March))
	require.Len(t, s.Warnings, 1)
	require.Contains(t, s.warned(), `"A" has an open adjustment of 50.00 EUR`)

	require.Equal(t, "A 50", s.issue(time.March, "A"))
	require.Empty(t, s.issue(time.March, "A"))

	s.cancel(1)
	require.Equal(t, "A 321.5", s.issue(time.March), "the supplementary bill is not the bill for March")
	require.Equal(t, "371.5", s.netTotal())
}

func TestAnAdjustmentOnACancelledBillIsOpenAgain(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issueShortMarch("A")
	require.Equal(t, "A 410", s.issue(time.April))

	s.cancel(2)
	require.Equal(t, "A 422", s.issue(time.May))
	require.Equal(t, []string{"2025-0001 readings: Energy 200 x 0.25 = 50"}, s.adjustments())
	require.Equal(t, "A 360", s.issue(time.April))
}

func TestALaterPeriodIsAdjustedToo(t *testing.T) {
	s := newSite(t, oneFlat)
	s.logBetween(day(time.April, 3), logEnd)
	require.Equal(t, "A 336", s.issue(time.April, "A"))

	s.logBetween(logStart, logEnd)
	require.Equal(t, "A 395.5", s.issue(time.March), "371.50, and 24 for the first two days of April")
}

func TestTheAdjustmentOfAHeldBillStaysOpen(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issueShortMarch("A")

	s.logBetween(logStart, day(time.April, 20))
	require.Contains(t, s.issue(time.April), `the bill of "A" is held back: it is marked incomplete`)
	require.Contains(t, s.warned(), `"A" has an open adjustment of 50.00 EUR`)
}

func TestARunForSomeAccountsWarnsOfTheOthersAdjustments(t *testing.T) {
	s := newSite(t, twoFlats)
	s.issueShortMarch("A", "B")

	s.Only = []string{"A"}
	require.Equal(t, "A 410", s.issue(time.April))
	require.Contains(t, s.warned(), `"B" has an open adjustment of 50.00 EUR`)
}

func TestTakingBackMoreThanHalfIsDoubtful(t *testing.T) {
	const pool = inRome + "[[account]]\nname = 'A'\n[[pool]]\nname = 'P'\nby = 'equal'\n"
	s := newSite(t, pool+invoice("03-01", "04-01", 300))
	require.Equal(t, "A 300", s.issue(time.March))

	s.IsDryRun = true
	s.Config = pool + invoice("03-01", "04-01", 150) + invoice("04-01", "05-01", 300)
	require.Equal(t, "A 150", s.issue(time.April), "exactly half is taken back")

	s.IsDryRun = false
	s.edit("amount = 150", "amount = 149")
	require.Contains(t, s.issue(time.April), `the bill of "A" is held back: it is marked doubtful`)
	require.Contains(t, s.outcome.Bills[0].Notes[0], "it takes back 151.00 EUR, which is more than half of the 300.00 EUR")

	require.Equal(t, "A 149", s.issue(time.April, "A"))
	require.True(t, s.newBill().Doubtful)
	require.Equal(t, billing.AdjustmentFinding, s.newBill().Findings[0].Kind)
}

func TestAnAdjustmentFromDoubtfulReadingsIsDoubtful(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issueShortMarch("A")

	// In the late readings, the counter rises by 900 kWh in one hour.
	s.shiftSamplesOfA(day(time.March, 29), 900)
	require.Contains(t, s.issue(time.April), `the bill of "A" is held back: it is marked doubtful`)
	require.Contains(t, s.outcome.Bills[0].Notes[0], "the readings of that time are now doubtful")
}

func TestAnAdjustmentKeepsItsCurrency(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issueShortMarch("A")

	s.edit("EUR", "CHF")
	require.Equal(t, "A 360", s.issue(time.April))
	require.Contains(t, s.warned(), "an open adjustment of 50.00 EUR")

	require.Equal(t, "A 50", s.issue(time.April, "A"))
	require.Equal(t, "EUR", s.newBill().Report.Currency)
}

func TestAPeakThatArrivesLateIsOneLumpSum(t *testing.T) {
	s := newSite(t, inRome+"[[tariff]]\nname = 't'\nprice = 0\ndemand_price = 10\n"+accountA)
	require.Equal(t, "A 20", s.issueShortMarch("A"))

	// For three hours of the missing time, the load was 2.5 kW.
	for hour := range 3 {
		s.shiftSamplesOfA(day(time.March, 29).Add(time.Duration(hour)*time.Hour), 0.5)
	}
	require.Equal(t, "A 25", s.issue(time.April))
	require.Equal(t, []string{"2025-0001 readings: Peak demand 1 x 5 = 5"}, s.adjustments())
}

func TestAnAcceptedNameMustBeKnown(t *testing.T) {
	s := newSite(t, oneFlat)
	s.Accepted = []string{"Z"}

	_, err := s.Issue(t.Context(), day(time.March, 1), day(time.April, 1))
	require.ErrorAs(t, err, new(*ledger.RequestError))
	require.ErrorContains(t, err, `the config has no account "Z", and no stored bill has that name`)
}
