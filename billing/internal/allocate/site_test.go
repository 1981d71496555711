package allocate

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

// claim returns a priced claim on imported energy, from the start of one quarter to the start of another.
func claim(account string, fromQuarter, toQuarter int, terms ...Term) Claim {
	return Claim{
		Account: account,
		Field:   ImportField,
		From:    startOf(fromQuarter),
		To:      startOf(toQuarter),
		Terms:   terms,
		Priced:  true,
	}
}

// mainFeedsFlat declares the one parent that these tests use.
var mainFeedsFlat = map[string]string{"flat": "main"}

func TestSiteFindsWhatNobodyPaysAndWhatIsPaidTwice(t *testing.T) {
	site := NewSite(wholeHour.From, wholeHour.To, mainFeedsFlat, []Claim{
		claim("a", 1, 3, term("flat", 100)),
		claim("b", 2, 4, term("flat", 25)),
	})
	site.Record("main", profileOf(10, 10, 10, 10))
	site.Record("flat", profileOf(4, 4, 4, 4))

	// Nobody takes 75% of the flat's third quarter, or any of its fourth.
	require.Equal(t, "[{flat 7} {main 24}]", fmt.Sprint(site.Unbilled()))

	overbillings := site.Overbillings()
	require.Len(t, overbillings, 1)
	require.Equal(t, "flat", overbillings[0].Meter)
	require.Equal(t, startOf(2), overbillings[0].From)
	require.Equal(t, "125", overbillings[0].Percent.String())
	require.Equal(t, []string{"a", "b"}, overbillings[0].Accounts)

	want := Balance{Meter: "main", Children: []string{"flat"}, Used: 40_000, Fed: 16_000}
	require.Equal(t, []Balance{want}, site.Balances())
}

func TestChildIsPaidTwiceUnlessItsParentSubtractsIt(t *testing.T) {
	tenant := claim("tenant", 1, 5, term("flat", 100))

	both := NewSite(wholeHour.From, wholeHour.To, mainFeedsFlat, []Claim{
		claim("owner", 1, 5, term("main", 100)),
		tenant,
	})
	require.Len(t, both.Overbillings(), 1)
	require.Equal(t, "200", both.Overbillings()[0].Percent.String())

	subtracted := NewSite(wholeHour.From, wholeHour.To, nil, []Claim{
		claim("owner", 1, 5, term("main", 100), term("flat", -100)),
		tenant,
	})
	subtracted.Record("main", profileOf(10, 10, 10, 10))
	subtracted.Record("flat", profileOf(4, 4, 4, 4))
	require.Empty(t, subtracted.Overbillings())
	require.Empty(t, subtracted.Unbilled())
}

func TestBalanceIsDoubtfulBeyondTheMetersAccuracy(t *testing.T) {
	balance := func(main, flat *Profile) Balance {
		site := NewSite(wholeHour.From, wholeHour.To, mainFeedsFlat, nil)
		site.Record("main", main)
		site.Record("flat", flat)
		return site.Balances()[0]
	}

	require.False(t, balance(profileOf(25, 25, 25, 25), profileOf(25, 25, 25, 26.9)).Doubtful)
	require.True(t, balance(profileOf(25, 25, 25, 25), profileOf(25, 25, 25, 27.1)).Doubtful)

	halfKnown := balance(profileOf(25, 25), profileOf(25, 25, 25, 25))
	require.True(t, halfKnown.Incomplete)
	require.False(t, halfKnown.Doubtful, "the parent is credited with its average")
}
