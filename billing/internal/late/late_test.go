package late

import (
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/internal/setup"
	"github.com/wattline/wattline/billing/result"
)

// In these tests, the issued bill is for the hours 0 to 100, and the new bill is for 100 to 200.
const (
	issuedEnd = 100
	newEnd    = 200
)

// counter is the only counter of the account "a".
var counter = history.Series{Meter: "m", Field: "active_energy_import"}

// hour returns the time that many hours after the start of the issued bill.
func hour(n int) time.Time {
	return time.Date(2024, time.March, 1, n, 0, 0, 0, time.UTC)
}

// newSetup returns the setup of the new bill. It has the account "a" and the pool "P".
func newSetup(t *testing.T, moveIn config.Date) *setup.Setup {
	t.Helper()
	cfg := config.Config{
		Timezone: "UTC",
		Tariffs:  []config.Tariff{{Name: "t", Prices: config.Prices{Price: &config.Number{}}}},
		Accounts: []config.Account{{Name: "a", Tariff: "t", Meters: []string{counter.Meter}, MoveIn: moveIn}},
		Pools:    []config.Pool{{Name: "P", Tariff: "t", Meters: []string{"stairs"}, By: "equal"}},
	}
	checked, err := setup.Check(cfg, config.Range{From: hour(issuedEnd), To: hour(newEnd)})
	require.NoError(t, err)
	return checked
}

// closingAt returns a reading of the counter that closes at an hour and a value.
func closingAt(n int, value int64) result.Reading {
	return result.Reading{
		Series:  counter,
		Closing: result.Mark{Time: hour(n), Value: decimal.NewFromInt(value)},
		Percent: decimal.NewFromInt(100),
	}
}

// issuedWith returns the issued statement of the account "a".
func issuedWith(readings ...result.Reading) result.Statement {
	return result.Statement{Name: "a", Start: hour(0), End: hour(issuedEnd), Readings: readings}
}

// follow has the account "a" follow the issued statements, and returns its supply.
func follow(t *testing.T, issued ...result.Statement) (Bills, *setup.Supply) {
	t.Helper()
	checked := newSetup(t, config.Date{})
	bills := Bills{}
	bills.Follow(checked, issued, nil)
	return bills, checked.Accounts[0].Supplies[0]
}

func TestWhichStatementIsFollowed(t *testing.T) {
	adjoining := result.Statement{Name: "a", End: hour(issuedEnd)}
	earlier := result.Statement{Name: "a", End: hour(issuedEnd - 1)}

	tests := []struct {
		name   string
		moveIn config.Date
		issued []result.Statement
		want   bool
	}{
		{name: "it ends where the range starts", issued: []result.Statement{adjoining}, want: true},
		{name: "it ends earlier", issued: []result.Statement{earlier}, want: false},
		{name: "it has another name", issued: []result.Statement{{Name: "b", End: hour(issuedEnd)}}, want: false},
		{name: "only the first of a name counts", issued: []result.Statement{earlier, adjoining}, want: false},
		{
			name:   "it ends where the tenancy starts",
			moveIn: config.Date{Year: 2024, Month: time.March, Day: 7},
			issued: []result.Statement{{Name: "a", End: hour(6 * 24)}},
			want:   true,
		},
		{
			name:   "the account is not open",
			moveIn: config.Date{Year: 2025, Month: time.January, Day: 1},
			issued: []result.Statement{{Name: "a", End: hour(newEnd)}},
			want:   false,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			checked := newSetup(t, test.moveIn)
			bills := Bills{}

			bills.Follow(checked, test.issued, nil)

			_, isFollowed := bills[checked.Accounts[0].Supplies[0]]
			require.Equal(t, test.want, isFollowed)
		})
	}
}

func TestPoolFollowsOnlyTheStatementOfAPool(t *testing.T) {
	checked := newSetup(t, config.Date{})
	issued := []result.Statement{{Name: "P", End: hour(issuedEnd)}}
	bills := Bills{}

	bills.Follow(checked, issued, nil)
	require.Empty(t, bills)

	bills.Follow(checked, nil, issued)
	require.NotNil(t, bills[checked.Pools[0].Cost.Supplies[0]])
}

func TestClosingIsTheLastReadingOfACounterThatIsStillBilled(t *testing.T) {
	otherMeter := closingAt(issuedEnd, 1)
	otherMeter.Meter = "n"
	otherField := closingAt(issuedEnd, 2)
	otherField.Field = "active_energy_export"
	beforeSwap := closingAt(50, 900)
	afterSwap := closingAt(issuedEnd, 40)

	bills, supply := follow(t, issuedWith(otherMeter, otherField, beforeSwap, afterSwap))

	require.Equal(t, afterSwap, bills.Closing(supply, counter).reading)
	require.Nil(t, bills.Closing(supply, otherMeter.Series))
	require.Nil(t, bills.Closing(supply, otherField.Series))
}

func TestSupplyThatFollowsNoBill(t *testing.T) {
	bills, supply := follow(t)

	require.Nil(t, bills.Closing(supply, counter))
	require.Nil(t, bills.NewUsage(supply))
}

func TestHowFarBackABillReaches(t *testing.T) {
	const closedAt = 90
	justBeforeClosing := hour(closedAt).Add(-time.Minute)

	tests := []struct {
		name    string
		finding result.Finding
		want    time.Time
	}{
		{
			name:    "a gap around the closing reading",
			finding: result.Finding{Kind: result.GapFinding, Series: counter, Start: hour(70), End: hour(110)},
			want:    hour(70),
		},
		{
			name:    "a gap that starts before the statement",
			finding: result.Finding{Kind: result.GapFinding, Series: counter, Start: hour(-10), End: hour(closedAt)},
			want:    hour(0),
		},
		{
			name:    "a gap that is over before the closing reading",
			finding: result.Finding{Kind: result.GapFinding, Series: counter, Start: hour(70), End: hour(80)},
			want:    justBeforeClosing,
		},
		{
			name:    "a gap of another counter",
			finding: result.Finding{Kind: result.GapFinding, Start: hour(70), End: hour(110)},
			want:    justBeforeClosing,
		},
		{
			name:    "a finding of no data",
			finding: result.Finding{Kind: result.NoDataFinding, Series: counter, Start: hour(0), End: hour(110)},
			want:    justBeforeClosing,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			issued := issuedWith(closingAt(closedAt, 0))
			issued.Findings = []result.Finding{test.finding}

			bills, supply := follow(t, issued)

			require.Equal(t, test.want, bills[supply].Start())
		})
	}
}

func TestEveryIssuedLineGetsABasis(t *testing.T) {
	basis := &result.Basis{Counter: "Water"}
	issued := issuedWith()
	issued.Lines = []result.Line{{Basis: basis}, {Basis: nil}}
	bills, supply := follow(t, issued)

	usage := bills.NewUsage(supply)

	require.Same(t, basis, usage.Issued[0].Basis)
	require.NotNil(t, usage.Issued[1].Basis)
	require.Nil(t, issued.Lines[1].Basis, "the caller's statement is unchanged")
}
