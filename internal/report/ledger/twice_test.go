package ledger_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestNothingIsBilledTwice(t *testing.T) {
	const (
		start      = inRome + flatTariff
		landlord   = "[[account]]\nname = 'L'\ntariff = 't'\nmeters = ['main']\n"
		members    = "[[account]]\nname = 'A'\n[[account]]\nname = 'B'\n"
		newMember  = "[[account]]\nname = 'C'\n"
		meterPool  = "[[pool]]\nname = 'P'\nby = 'equal'\nmeters = ['main']\ntariff = 't'\n"
		sameAsA    = "[[account]]\nname = 'C'\ntariff = 't'\nmeters = ['a']\n"
		unpricedA  = "[[account]]\nname = 'A'\nmeters = ['a']\n"
		waterOfA   = "[[account]]\nname = 'A'\ncounter = [{meter = 'cd', number = 2, tariff = 't'}]\n"
		subtractsA = "subtract = ['a']\n"
	)
	invoicePool := "[[pool]]\nname = 'P'\nby = 'equal'\n" + invoice("03-01", "04-01", 300)
	renamed := strings.NewReplacer("'A'", "'A2'", "'B'", "'B2'", "'P'", "'P2'").Replace

	tests := []struct {
		name string
		// March is issued with the first config. Some bills are cancelled, and it is issued with the second.
		first, second string
		cancelled     []int
		// only is given to the second run.
		only []string
		// want matches the summary of the second run.
		want string
	}{
		{
			name: "a renamed account", first: accountA, second: renamed(accountA),
			want: `^the bill of "A2" .* bill 2025-0001 of "A", .* 200% of meter "a"`,
		},
		{
			name: "a renamed account whose bill is cancelled", first: accountA, second: renamed(accountA),
			cancelled: []int{1},
			want:      `^A2 371.5$`,
		},
		{
			name: "a move that is entered too late", first: accountA,
			second: accountA + "move_out = 2024-03-20\n" + sameAsA + "move_in = 2024-03-20\n",
			want:   `^the bill of "C" .* bill 2025-0001 of "A"`,
		},
		{
			name: "the next tenant", first: accountA + "move_out = 2024-03-21\n",
			second: accountA + "move_out = 2024-03-21\n" + sameAsA + "move_in = 2024-03-21\n",
			want:   `^C 131.5$`,
		},
		{
			name: "a config that bills a meter twice on purpose", first: accountA, second: accountA + sameAsA,
			only: []string{"C"},
			want: `^C 371.5$`,
		},
		{
			name: "a renamed tenant whose meter the landlord subtracts", first: landlord + subtractsA + accountA,
			second: landlord + subtractsA + renamed(accountA),
			want:   `^the bill of "A2" .* bill 2025-0002 of "A"`,
		},
		{
			name: "a submeter that the issued bill did not subtract", first: landlord,
			second: landlord + subtractsA + accountA,
			want:   `^the bill of "A" .* bill 2025-0001 of "L"`,
		},
		{
			name: "a submeter that the issued bill did subtract", first: landlord + subtractsA,
			second: landlord + subtractsA + accountA,
			want:   `^A 371.5$`,
		},
		{
			name: "a meter whose usage was only shown", first: unpricedA + invoicePool,
			second: unpricedA + sameAsA + strings.Replace(invoicePool, "by =", "accounts = ['A']\nby =", 1),
			want:   `^C 371.5$`,
		},
		{
			name: "a new member of a pool with invoices", first: members + invoicePool,
			second: members + newMember + invoicePool,
			want:   `^the bill of "C" .* 133.33% of the invoices of pool "P"`,
		},
		{
			name: "a pulse counter", first: waterOfA, second: renamed(waterOfA),
			want: `^the bill of "A2" .* 200% of counter_2 of meter "cd"`,
		},
		{
			name: "a new member of a pool with a meter", first: members + meterPool, second: members + newMember + meterPool,
			want: `^the bill of "C" .* 133.33% of meter "main"`,
		},
		{
			name: "a new member, once all bills are cancelled", first: members + invoicePool,
			second: members + newMember + invoicePool, cancelled: []int{1, 2},
			want: `^A 100; B 100; C 100$`,
		},
		{
			name: "one member's bill is issued again", first: members + invoicePool, second: members + invoicePool,
			cancelled: []int{2},
			want:      `^B 150$`,
		},
		{
			name: "that bill goes before the one of a renamed member", first: members + invoicePool,
			second: strings.Replace(members, "'A'", "'A2'", 1) + invoicePool, cancelled: []int{2},
			want: `^B 150; the bill of "A2" .* bill 2025-0001 of "A"`,
		},
		{
			name: "a pool and all its members are renamed", first: members + invoicePool,
			second: renamed(members + invoicePool),
			want:   `^the bill of "A2" .* 200% of the invoices of pool "P2".*; the bill of "B2"`,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			s := newSiteWith(t, start+test.first, map[string]float64{"a": 2, "main": 5})
			water := energyOf("cd")
			water.Field = "counter_2"
			s.Database[water] = steady(1, logStart, logEnd)

			require.NotContains(t, s.issue(time.March), "held back")
			s.cancel(test.cancelled...)

			s.Config = start + test.second
			s.Only = test.only
			require.Regexp(t, test.want, s.issue(time.March))
		})
	}
}

func TestSharesAreComparedAsTheyAreNow(t *testing.T) {
	const flats = "[[account]]\nname = 'A'\nmeters = ['a']\n[[account]]\nname = 'B'\nmeters = ['b']\n"
	s := newSite(t, inRome+flats+"[[pool]]\nname = 'P'\nby = 'usage'\n"+invoice("03-01", "04-01", 1386))

	// A lacks 100 of its 743 hours, so B is first given more than half.
	s.dropSamples("a", shortOfApril, logEnd.Add(time.Hour))
	require.Equal(t, "A 643; B 743", s.issue(time.March, "A", "B"))

	s.cancel(1)
	s.logBetween(logStart, logEnd)
	require.Equal(t, "A 693", s.issue(time.March))
	require.Len(t, s.Warnings, 1)
	require.Contains(t, s.warned(), `"B" has an open adjustment of -50.00 EUR`)
}

func TestATenantsPartOfAPoolIsIssuedAgainForItsOwnDays(t *testing.T) {
	const tenants = "[[account]]\nname = 'A'\nmove_out = 2024-03-11\n[[account]]\nname = 'B'\nmove_in = 2024-03-11\n"
	s := newSite(t, inRome+tenants+"[[pool]]\nname = 'P'\nby = 'equal'\n"+invoice("03-01", "04-01", 310))
	require.Equal(t, "A 100; B 210", s.issue(time.March))

	s.cancel(2)
	require.Equal(t, "B 210", s.issueRange(day(time.March, 11), day(time.April, 1)))
	require.NotContains(t, s.warned(), "unbilled")
}

// newSiteWithUnevenPool returns a site whose pool goes by usage, and costs 1,000 in April and 100 in
// May. Meter "a" draws 9 kW in April and 1 kW after it, and "b" does the opposite.
func newSiteWithUnevenPool(t *testing.T) *site {
	const flats = "[[account]]\nname = 'A'\nmeters = ['a']\n[[account]]\nname = 'B'\nmeters = ['b']\n"
	invoices := invoice("04-01", "05-01", 1000) + invoice("05-01", "06-01", 100)
	s := newSiteWith(t, inRome+flats+"[[pool]]\nname = 'P'\nby = 'usage'\n"+invoices, map[string]float64{"a": 9, "b": 1})

	for meter, addedKW := range map[string]float64{"a": -8, "b": 8} {
		samples := s.Database[energyOf(meter)]
		for i := range samples {
			samples[i].Value += addedKW * max(0, samples[i].Time.Sub(day(time.May, 1)).Hours())
		}
	}
	return s
}

// Over both months, A uses 9 × 720 + 744 = 7,224 of the 14,640 kWh. That is 49.34%, and B has 50.66%.
func TestAPoolIsWeighedByItsCostIfItsMembersHaveDifferentRanges(t *testing.T) {
	t.Run("too much", func(t *testing.T) {
		s := newSiteWithUnevenPool(t)
		s.Only = []string{"A"}
		require.Equal(t, "A 900", s.issue(time.April))
		require.Equal(t, "A 10", s.issue(time.May))

		// A has paid 910 of 1,100, which is 82.73%.
		s.Only = []string{"B"}
		require.Regexp(t, `^the bill of "B" is held back: .* 133.38% of the invoices .* Issue the same range`,
			s.issueRange(day(time.April, 1), day(time.June, 1)))
	})

	t.Run("too little", func(t *testing.T) {
		s := newSiteWithUnevenPool(t)
		s.Only = []string{"B"}
		require.Equal(t, "B 100", s.issue(time.April))
		require.Equal(t, "B 90", s.issue(time.May))

		s.Only = []string{"A"}
		require.Equal(t, "A 542.79", s.issueRange(day(time.April, 1), day(time.June, 1)))
		require.Len(t, s.Warnings, 1)
		require.Contains(t, s.warned(), `pool "P" is unbilled for 2024-04-01 to 2024-05-31, which is about 367.21 EUR`)
	})
}

func TestALateInvoiceThatMakesUnequalRangesBillTooMuchIsNamed(t *testing.T) {
	s := newSiteWithUnevenPool(t)
	s.edit("amount = 1000", "amount = 10")
	s.Only = []string{"A"}
	require.Equal(t, "A 9", s.issue(time.April))
	require.Equal(t, "A 10", s.issue(time.May))
	s.Only = []string{"B"}
	require.Equal(t, "B 55.72", s.issueRange(day(time.April, 1), day(time.June, 1)))

	s.edit("amount = 10\n", "amount = 1000\n")
	s.issueRange(day(time.April, 1), day(time.June, 1))
	require.Contains(t, s.warned(), `pool "P" is billed twice for 2024-04-01 to 2024-05-31, which is about 367.21 EUR`)
}

func TestALeavingTenantsEarlyBillFitsIntoTheMonthOfAPoolWithAnOwner(t *testing.T) {
	const accounts = "[[account]]\nname = 'A'\n[[account]]\nname = 'B'\nmove_out = 2024-04-16\n" +
		"[[account]]\nname = 'Owner'\n"
	const pool = "[[pool]]\nname = 'P'\nby = 'equal'\naccounts = ['A', 'B']\nowner = 'Owner'\n"
	s := newSite(t, inRome+accounts+pool+invoice("04-01", "05-01", 400))

	s.Only = []string{"B"}
	require.Equal(t, "B 100", s.issueRange(day(time.April, 1), day(time.April, 16)))
	s.Only = nil
	require.Equal(t, "A 200; Owner 100", s.issue(time.April))
	require.Empty(t, s.Warnings)
}
