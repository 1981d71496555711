package store

import (
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
)

func firstOf(month time.Month) billing.Date {
	return billing.Date{Year: 2024, Month: month, Day: 1}
}

func TestABillIsOutdatedOnceItsAccountNoLongerCoversIt(t *testing.T) {
	march := billing.Range{From: firstOf(time.March).Start(time.UTC), To: firstOf(time.April).Start(time.UTC)}
	midMarch := billing.Date{Year: 2024, Month: time.March, Day: 15}
	stored := records{{number: "2024-0001", account: "A", reportRange: march, start: march.From, end: march.To}}

	tests := []struct {
		name       string
		account    billing.Account
		isOutdated bool
	}{
		{name: "always open", account: billing.Account{Name: "A"}},
		{
			name:    "open in March",
			account: billing.Account{Name: "A", MoveIn: firstOf(time.March), MoveOut: firstOf(time.April)},
		},
		{name: "moved in later", account: billing.Account{Name: "A", MoveIn: midMarch}, isOutdated: true},
		{name: "moved out earlier", account: billing.Account{Name: "A", MoveOut: midMarch}, isOutdated: true},
		{name: "renamed", account: billing.Account{Name: "Renamed"}, isOutdated: true},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			plan, err := planIssue(stored, &Request{Range: march, Accounts: []billing.Account{test.account}})
			require.NoError(t, err)
			require.Equal(t, test.isOutdated, len(plan.outdated) == 1)
		})
	}
}

func TestASwappedMeterNeedNotJoinTheNextBill(t *testing.T) {
	counter := billing.Series{Meter: "a", Field: "active_energy_import"}
	reading := func(opening, closing int64) billing.Reading {
		return billing.Reading{
			Series:  counter,
			Opening: billing.Mark{Value: decimal.NewFromInt(opening)},
			Closing: billing.Mark{Value: decimal.NewFromInt(closing)},
		}
	}
	billOf := func(readings ...billing.Reading) *bill.Bill {
		end := firstOf(time.April).Start(time.UTC)
		return &bill.Bill{Statement: &billing.Statement{End: end, Readings: readings}}
	}
	next := billOf(reading(5, 9))

	swappedEarlier := billOf(reading(700, 800), reading(0, 5))
	require.Empty(t, nextBillHoldReason(swappedEarlier, next))

	draft := billOf(reading(700, 800))
	require.Contains(t, nextBillHoldReason(draft, next), "closes at 800")

	draft.Findings = []billing.Finding{{Kind: billing.SwapFinding, Series: counter, Start: draft.End}}
	require.Empty(t, nextBillHoldReason(draft, next))
}

func TestTheClockMayBeADayBehindButNotInAnEarlierYear(t *testing.T) {
	june := firstOf(time.June).Start(time.UTC)
	issuedInJune := records{{issued: firstOf(time.June)}}
	require.NoError(t, checkClock(issuedInJune, june.Add(-24*time.Hour)))
	require.Error(t, checkClock(issuedInJune, june.Add(-25*time.Hour)))

	newYear := firstOf(time.January).Start(time.UTC)
	issuedAtNewYear := records{{issued: firstOf(time.January)}}
	require.Error(t, checkClock(issuedAtNewYear, newYear.Add(-time.Minute)))
}
