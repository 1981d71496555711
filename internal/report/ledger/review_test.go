package ledger_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
)

func TestEditingTheTermsChangesNoIssuedBill(t *testing.T) {
	s := newSite(t, twoFlats)
	s.issue(time.March)

	// A changed max_power has March computed again, with the old price and the old meters.
	s.Config = inRome + "max_power = '50 kW'\n[[tariff]]\nname = 't'\nprice = 1\n" +
		"[[account]]\nname = 'A'\ntariff = 't'\nmeters = ['a', 'b']\n"
	require.Equal(t, "A 2880", s.issue(time.April))
	require.Empty(t, s.Warnings)

	require.Empty(t, s.issue(time.March))
	require.Contains(t, s.warned(), `bill 2025-0001 of "A" stays at 371.50, though it would now come to 2972.00`)
}

func TestThePricesOfAFileAreFrozenForTheWholeRange(t *testing.T) {
	// A kWh costs 0.10, and from the moment when the log of March ends it costs 0.50.
	var prices strings.Builder
	for at := day(time.March, 1); at.Before(day(time.April, 1)); at = at.Add(time.Hour) {
		price := 0.1
		if !at.Before(shortOfApril) {
			price = 0.5
		}
		fmt.Fprintf(&prices, "%s,%v\n", at.Format(time.RFC3339), price)
	}

	s := newSite(t, inRome+"[[tariff]]\nname = 't'\nline = [{name = 'Spot', per = 'kWh', price_file = 'p.csv'}]\n"+accountA)
	s.PriceFiles = map[string]string{"p.csv": prices.String()}
	require.Equal(t, "A 128.6", s.issueShortMarch("A"))

	s.PriceFiles = map[string]string{"p.csv": "2024-04-01,0.25\n2024-05-01,0.25\n"}
	require.Equal(t, "A 460", s.issue(time.April))
	require.Equal(t, []string{"2025-0001 readings: Spot 200 x 0.5 = 100"}, s.adjustments())
}

func TestExpiredReadingsChangeNothing(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issueShortMarch("A")

	// March has expired, and its end was never logged. The stored readings lead up to the gap.
	s.logBetween(day(time.April, 3), logEnd)
	require.Equal(t, "A 410", s.issue(time.April))
	require.True(t, s.newBill().Estimated)

	s.logBetween(day(time.May, 1), logEnd)
	require.Equal(t, "A 372", s.issue(time.May))
	require.Empty(t, s.Warnings)

	s.cancel(1)
	require.Equal(t, "A 321.5", s.issue(time.March), "March is issued again from the stored readings")
}

func TestAMonthFromWrongReadingsIsIssuedAgainFromRightOnes(t *testing.T) {
	s := newSite(t, oneFlat)

	// The wrong file is of a meter that draws 3 kW, and is read at half past each hour.
	s.Database[energyOf("a")] = steady(3, logStart.Add(30*time.Minute), logEnd)
	require.Equal(t, "A 557.25", s.issue(time.March))

	s.cancel(1)
	s.logBetween(logStart, logEnd)
	require.Equal(t, "A 371.5", s.issue(time.March))
	require.Equal(t, "A 360", s.issue(time.April))
	require.Empty(t, s.Warnings)
}

func TestAnEstimateIsNotStored(t *testing.T) {
	s := newSite(t, oneFlat)

	// Nothing was used in the two days before 1 April, and 4 kW in the two after. The log has a gap there.
	all := steady(2, logStart, logEnd)
	gapStart, gapEnd := day(time.April, 1).Add(-48*time.Hour), day(time.April, 3)
	for i := range all {
		if all[i].Time.After(gapStart) && all[i].Time.Before(gapEnd) {
			all[i].Value = 1000 + 2*gapStart.Sub(logStart).Hours() + 4*max(0, all[i].Time.Sub(day(time.April, 1)).Hours())
		}
	}
	s.dropSamples("a", gapStart, gapEnd)
	require.Equal(t, "A 371.5", s.issue(time.March))

	s.Database[energyOf("a")] = all
	require.Equal(t, "A 360", s.issue(time.April), "384, less 24 for March")
	require.Equal(t, []string{"2025-0001 readings: Energy -96 x 0.25 = -24"}, s.adjustments())
}

func TestOnlyTheMetersOfOpenBillsAreReadAgain(t *testing.T) {
	s := newSite(t, twoFlats)
	s.dropSamples("b", shortOfApril, logEnd.Add(time.Hour))
	s.issue(time.March, "B")

	s.logBetween(logStart, logEnd)
	s.issue(time.April)
	require.Len(t, s.Queries, 2)
	require.Equal(t, []string{"b"}, s.Queries[1].Meters)
	require.True(t, s.Queries[1].From.Equal(day(time.March, 1)))

	s.issue(time.May)
	require.Len(t, s.Queries, 1, "March is closed now")
}

func TestAPeriodClosesAfter400Days(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issueShortMarch("A")
	s.IsDryRun = true

	closing := day(time.April, 1).Add(400 * 24 * time.Hour)
	s.issueRange(closing.Add(-time.Minute), closing.Add(time.Hour))
	require.Len(t, s.Queries, 2)

	s.issueRange(closing, closing.Add(time.Hour))
	require.Len(t, s.Queries, 1)
	require.NotContains(t, s.warned(), "open adjustment")
}

func TestTheLastSecondsOfAMonthAreNotLost(t *testing.T) {
	s := newSiteWith(t, oneFlat, map[string]float64{"a": 360})

	// A meter of 360 kW counts 0.1 kWh a second. Its last reading is 40 seconds before midnight.
	s.logBetween(logStart, day(time.April, 1))
	last := &s.Database[energyOf("a")][len(s.Database[energyOf("a")])-1]
	last.Time = last.Time.Add(-40 * time.Second)
	last.Value -= 4
	require.Equal(t, "A 66869", s.issue(time.March))

	s.logBetween(logStart, logEnd)
	require.Equal(t, "A 64801", s.issue(time.April))
}

func TestALateSwapIsAdjustedAndMayThenBeTidiedAway(t *testing.T) {
	s := newSite(t, oneFlat)

	// The meter is replaced at noon on 10 March, during a day without readings. It then reads 3,184.
	swappedAt := day(time.March, 10).Add(12 * time.Hour)
	s.dropSamples("a", day(time.March, 10), day(time.March, 11))
	s.shiftSamplesOfA(swappedAt, -3184)
	require.Equal(t, "A 359.5", s.issue(time.March, "A"))

	const swap = "[[meter]]\nname = 'a'\n[[meter.swap]]\nat = 2024-03-10T12:00:00\nold = 3184\nnew = 0\n"
	s.Config += swap
	require.Equal(t, "A 372", s.issue(time.April))
	require.Equal(t, []string{"2025-0001 declaration: Energy 48 x 0.25 = 12"}, s.adjustments())

	s.edit(swap, "")
	s.edit("currency", "max_power = '40 kW'\ncurrency")
	require.Equal(t, "A 372", s.issue(time.May))
	require.Empty(t, s.Warnings)
}

func TestAClosedPeriodFollowsADeclaredReading(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issue(time.March)

	// The log has 4,214 at the end of March, but the display showed 1 kWh more.
	s.logBetween(day(time.April, 1), logEnd)
	s.Config += "[[meter]]\nname = 'a'\n[[meter.reading]]\nat = 2024-04-01T00:00:00\nvalue = 4215\n"
	require.Equal(t, "A 360", s.issue(time.April), "April has 1 kWh less, and March 1 more")
	require.Equal(t, []string{"2025-0001 declaration: Energy 1 x 0.25 = 0.25"}, s.adjustments())
}

func TestAHigherMaxPowerBillsWhatWasLeftOut(t *testing.T) {
	s := newSite(t, "max_power = '3 kW'\n"+oneFlat)

	// From 20 March on, one hour of each of five days has 6 kW.
	for days := range 5 {
		s.shiftSamplesOfA(day(time.March, 20+days), 4)
	}
	require.Equal(t, "A 369", s.issue(time.March, "A"), "five hours are left out")

	s.edit("3 kW", "30 kW")
	require.Equal(t, "A 367.5", s.issue(time.April))
	require.Equal(t, []string{"2025-0001 checks: Energy 30 x 0.25 = 7.5"}, s.adjustments())
}

func TestFrozenTermsFindARenamedMeter(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issueShortMarch("A")

	// The late readings were logged under the meter's new name.
	s.Database = billing.Memory{energyOf("bakery"): steady(2, shortOfApril, logEnd)}
	s.edit("['a']", "['bakery']")
	s.Config += "[[meter]]\nname = 'bakery'\naliases = ['a']\n"
	require.Equal(t, "A 410", s.issue(time.April))
	require.Equal(t, []string{"2025-0001 readings: Energy 200 x 0.25 = 50"}, s.adjustments())

	s.edit("[[meter]]\nname = 'bakery'\naliases = ['a']\n", "")
	require.Equal(t, "A 372", s.issue(time.May), "the stored alias stands in")
	require.Empty(t, s.Warnings)
}

func TestAWrongAliasCanBeRemovedUntilABillIsIssuedWithIt(t *testing.T) {
	s := newSiteWith(t, twoFlats, map[string]float64{"a": 2, "b": 1})
	s.issue(time.March)

	s.Config = oneFlat + "[[meter]]\nname = 'a'\naliases = ['b']\n"
	require.Empty(t, s.issue(time.March))

	s.Config = oneFlat
	require.Equal(t, "A 360", s.issue(time.April))
	require.NotContains(t, s.warned(), "open adjustment")
}

func TestABillThatLosesItsReadingsKeepsItsCost(t *testing.T) {
	s := newSite(t, inRome+flatTariff+"[[account]]\nname = 'A'\ntariff = 't'\nmeters = ['new']\n"+
		"[[meter]]\nname = 'new'\naliases = ['a']\n")
	require.Equal(t, "A 371.5", s.issue(time.March))

	// The tag "a" now names a meter of its own, so nothing is logged for "new".
	s.Config = inRome + flatTariff + "[[account]]\nname = 'A'\ntariff = 't'\nmeters = ['a']\n"
	require.Equal(t, "A 360", s.issue(time.April))
	require.Contains(t, s.warned(), `bill 2025-0001 of "A" has no total with today's aliases`)
}

func TestAFactThatDoesNotFitOldTermsIsNamed(t *testing.T) {
	const pool = "[[account]]\nname = 'A'\n[[pool]]\nname = 'P'\nby = 'equal'\n"
	s := newSite(t, inRome+"decimals = 0\n"+pool+invoice("03-01", "04-01", 300))
	s.issue(time.March)

	s.Config = inRome + pool + invoice("04-01", "05-01", 200) +
		"[[pool.invoice]]\nfrom = 2024-03-01\nto = 2024-04-01\namount = 300.5"
	require.Equal(t, "A 200", s.issue(time.April))
	require.Contains(t, s.warned(), "the bills for 2024-03-01 to 2024-03-31 cannot be computed again")
}

func TestStoredInvoicesStandIn(t *testing.T) {
	const pool = inRome + "[[account]]\nname = 'A'\n[[pool]]\nname = 'P'\nby = 'equal'\n"
	s := newSite(t, pool+invoice("03-01", "05-01", 610))
	require.Equal(t, "A 310", s.issue(time.March))

	s.Config = pool
	require.Equal(t, "A 300", s.issue(time.April), "the invoice reaches into April")

	s.Config = strings.Replace(pool, "'P'", "'Power'\naliases = ['P']", 1) +
		invoice("03-01", "05-01", 671) + invoice("05-01", "06-01", 100)
	require.Equal(t, "A 161", s.issue(time.May))
	require.Equal(t, []string{"2025-0001 invoice: P 1 x 31 = 31", "2025-0002 invoice: P 1 x 30 = 30"}, s.adjustments())
	require.Empty(t, s.Warnings)
}

func TestARunThatIssuesNothingStoresTheLatestCost(t *testing.T) {
	s := newSite(t, oneFlat)
	s.issueShortMarch("A")

	s.IsDryRun = true
	s.issue(time.March)
	require.Contains(t, s.warned(), "open adjustment")
	s.IsDryRun = false
	s.Database = nil
	s.issue(time.March)
	require.NotContains(t, s.warned(), "open adjustment", "the dry run has stored nothing")

	s.logBetween(logStart, logEnd)
	s.issue(time.March)
	s.Database = nil
	require.Equal(t, "A 50", s.issue(time.March, "A"))
}

func TestACorrectedMaxPerHourIsAdjustedAndStaysOnceTheTenantHasLeft(t *testing.T) {
	const water = "[[account]]\nname = 'W'\n[[account.counter]]\nmeter = 'cd'\nnumber = 1\ntariff = 't'\n"
	s := newSite(t, oneFlat+water)

	// The counter rises by 1 an hour, and by a false 500 in the middle of March.
	pulses := steady(1, logStart, logEnd)
	for i := range pulses {
		if pulses[i].Time.After(day(time.March, 15)) {
			pulses[i].Value += 500
		}
	}
	s.Database[billing.Series{Meter: "cd", Field: "counter_1"}] = pulses
	require.Equal(t, "A 371.5; W 310.75", s.issue(time.March, "W"))

	// The hour of the step is now left out, so March has 742 units.
	s.Config += "max_per_hour = 5\n"
	s.Only = []string{"W"}
	require.Equal(t, "W 54.75", s.issue(time.April, "W"))
	require.Equal(t, []string{"2025-0002 checks: Counter 1 -501 x 0.25 = -125.25"}, s.adjustments())

	s.Config = oneFlat
	s.Only = nil
	require.Equal(t, "A 360", s.issue(time.April, "W"))
}
