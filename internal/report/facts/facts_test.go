package facts_test

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/facts"
	"github.com/wattline/wattline/internal/shared/tomlfile"
)

// These are tables of a config. Keys that are appended to one of them belong to that table.
const (
	accountA = "[[account]]\nname = 'A'\nmeters = ['a']\n"
	meterA   = "[[meter]]\nname = 'a'\n"
	pool     = "[[pool]]\nname = 'P'\nby = 'equal'\n"
)

func day(month time.Month, n int) time.Time {
	return time.Date(2024, month, n, 0, 0, 0, 0, time.UTC)
}

var march = billing.Range{From: day(time.March, 1), To: day(time.April, 1)}

// useOfMarch is that of bills for March which rest on meter "a" and pool "P".
var useOfMarch = facts.Use{
	From: march.From, To: march.To, Zone: time.UTC, Pools: []string{"P"},
	Meters: []string{"a"}, SamplesFrom: day(time.February, 28), SamplesTo: day(time.April, 3),
}

func load(t *testing.T, text string) *billing.Config {
	config := &billing.Config{Timezone: "UTC"}
	_, err := tomlfile.Parse("billing.toml", []byte(text), config, tomlfile.Options{})
	require.NoError(t, err)
	return config
}

// afterRuns returns the facts of the last of some runs, each of which has a config and issues March.
// Between the runs, the facts pass through their JSON.
func afterRuns(t *testing.T, configs ...string) (*facts.Facts, error) {
	var merged *facts.Facts
	stored := &facts.Facts{}

	for _, config := range configs {
		var err error
		merged, err = facts.Merge(stored, load(t, config))
		if err != nil {
			return nil, err
		}

		text, err := json.Marshal(merged.ToStore([]facts.Use{useOfMarch}, march.To, true))
		require.NoError(t, err)
		stored = &facts.Facts{}
		require.NoError(t, json.Unmarshal(text, stored))
	}
	return merged, nil
}

func mustMerge(t *testing.T, configs ...string) *facts.Facts {
	merged, err := afterRuns(t, configs...)
	require.NoError(t, err)
	return merged
}

func invoice(from, to string, amount int) string {
	return fmt.Sprintf("[[pool.invoice]]\nfrom = 2024-%s\nto = 2024-%s\namount = %d\n", from, to, amount)
}

func reading(date string, value int) string {
	return fmt.Sprintf("[[meter.reading]]\nat = 2024-%sT00:00:00\nvalue = %d\n", date, value)
}

func swap(date string, old int) string {
	return fmt.Sprintf("[[meter.swap]]\nat = 2024-%sT00:00:00\nold = %d\nnew = 0\n", date, old)
}

func TestInvoicesAreKnownByTheirDates(t *testing.T) {
	first := invoice("02-15", "03-15", 10) + invoice("02-15", "03-15", 20) +
		invoice("03-15", "04-15", 30) + invoice("04-15", "05-15", 40)

	var amounts []string
	for _, merged := range mustMerge(t, pool+first, pool+invoice("02-15", "03-15", 50)).InvoicesOf("P") {
		amounts = append(amounts, merged.Amount.String())
	}
	require.Equal(t, []string{"50", "30"}, amounts, "no bill has used the invoice of 40, so it was not stored")
}

func TestItemsAreKnownByAccountDateAndName(t *testing.T) {
	const items = `item = [
		{date = 2024-03-05, name = "Fee", amount = 1},
		{date = 2024-03-05, name = "Key", amount = 2},
		{date = 2024-04-01, name = "Not due", amount = 3}]`
	const renamed = "[[account]]\nname = 'B'\naliases = ['A']\nitem = [{date = 2024-03-05, name = 'Fee', amount = 4}]"

	var texts []string
	for _, item := range mustMerge(t, accountA+items, renamed).Items["B"] {
		texts = append(texts, fmt.Sprint(item.Name, " ", item.Amount))
	}
	require.Equal(t, []string{"Fee 4", "Key 2"}, texts)
}

func TestDeclarations(t *testing.T) {
	tests := []struct {
		name          string
		first, second string
		want          []string
	}{
		{
			name:  "those that a bill has used stand in",
			first: reading("01-01", 1) + reading("02-01", 2) + reading("03-10", 3) + reading("05-01", 4),
			want:  []string{"02-01 2", "03-10 3"},
		},
		{name: "the same time replaces", first: swap("03-10", 3), second: reading("03-10", 5), want: []string{"03-10 5"}},
		{
			name: "another time adds", first: reading("03-10", 3), second: reading("03-11", 3),
			want: []string{"03-10 3", "03-11 3"},
		},
		{name: "a swap with a corrected day", first: swap("03-10", 7), second: swap("03-20", 7), want: []string{"03-20 7"}},
		{name: "a swap with all corrected", first: swap("03-10", 7), second: swap("03-11", 8), want: []string{"03-11 8"}},
		{
			name: "two swaps within a day", first: swap("03-10", 7) + swap("03-11", 8), second: swap("03-10", 7),
			want: []string{"03-10 7", "03-11 8"},
		},
		{name: "a second swap", first: swap("03-10", 7), second: swap("03-20", 8), want: []string{"03-10 7", "03-20 8"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			var got []string
			for _, declared := range mustMerge(t, meterA+test.first, meterA+test.second).Declarations["a"] {
				got = append(got, declared.At.Format("01-02 ")+declared.Value.String())
			}
			require.Equal(t, test.want, got)
		})
	}
}

func TestAConfigThatContradictsAStoredDeclarationIsRefused(t *testing.T) {
	_, err := afterRuns(t, meterA+reading("03-10", 300), meterA+reading("03-20", 200))

	require.ErrorAs(t, err, new(*facts.ConflictError))
	require.ErrorContains(t, err, "200 is less than the 300 declared for 2024-03-10 00:00")
}

func TestAnAliasHoldsUntilTheConfigUsesItOtherwise(t *testing.T) {
	const (
		b = "[[account]]\nname = 'B'\naliases = ['A']\n"
		c = "[[account]]\nname = 'C'\naliases = ['B']\n"
		d = "[[account]]\nname = 'D'\naliases = ['A']\n"
	)
	require.Equal(t, "B", mustMerge(t, b, "").AccountAliases.Resolve("A"))
	require.Equal(t, []string{"A", "B"}, mustMerge(t, b, c).AccountAliases.Of("C"))
	require.Equal(t, "D", mustMerge(t, b, c+d).AccountAliases.Resolve("A"))
	require.Equal(t, "A", mustMerge(t, b, accountA).AccountAliases.Resolve("A"))
}

func TestAFactGoesBackWhenAWrongAliasIsMoved(t *testing.T) {
	const (
		withItem = accountA + "item = [{date = 2024-03-05, name = 'Deposit', amount = 500}]"
		b        = "[[account]]\nname = 'B'\n"
		c        = "[[account]]\nname = 'C'\n"
		alias    = "aliases = ['A']\n"
	)
	merged := mustMerge(t, withItem, b+alias+c, b+c+alias)
	require.Empty(t, merged.Items["B"])
	require.Len(t, merged.Items["C"], 1)
}

func TestWhatAConfigMayNotMeanIsNamed(t *testing.T) {
	item := func(date, name string) string {
		return accountA + fmt.Sprintf("item = [{date = 2024-%s, name = %q, amount = 5}]", date, name)
	}
	const b = "[[account]]\nname = 'B'\n"

	tests := []struct{ first, second, want string }{
		{first: b + "aliases = ['A']", second: accountA + b, want: `account "A" was an earlier name of "B"`},
		{first: b + "aliases = ['A']", second: accountA, want: ""},
		{first: meterA + swap("03-10", 7), second: meterA + swap("03-20", 7), want: "the stored one at 2024-03-10 00:00"},
		{first: item("03-05", "Fee"), second: item("03-06", "Fee"), want: `resembles the stored item "Fee" of 2024-03-05`},
		{first: item("03-05", "Fe"), second: item("03-05", "Fee"), want: `resembles the stored item "Fe" of 2024-03-05`},
		{first: item("03-05", "Fee"), second: item("04-05", "Fee"), want: ""},
	}
	for _, test := range tests {
		warnings := mustMerge(t, test.first, test.second).Warnings(func(string) bool { return true })
		if test.want == "" {
			require.Empty(t, warnings)
			continue
		}
		require.Len(t, warnings, 1, test.second)
		require.Contains(t, warnings[0], test.want)
	}
}

func TestAMetersMaxPowerStandsInOnlyOnceItHasLeftTheConfig(t *testing.T) {
	const limited = accountA + meterA + "max_power = '5 kW'"

	require.Equal(t, 5.0, mustMerge(t, limited, "").MaxPowers["a"])
	require.Zero(t, mustMerge(t, limited, accountA).MaxPowers["a"])
}

func TestApplyToGivesOldTermsTodaysFacts(t *testing.T) {
	oldText := "max_gap = '2h'\n" + accountA + "subtract = ['sub']\ncounter = [{meter = 'a', number = 1}]\n" +
		"item = [{date = 2024-03-05, name = 'Fee', amount = 1}]\n" +
		"[[meter]]\nname = 'sub'\nparent = 'a'\n" + pool + "shares = {a = 50}\n" + invoice("03-01", "04-01", 10)
	todaysText := "max_power = '9 kW'\n[[meter]]\nname = 'new'\naliases = ['a']\n" + reading("03-10", 3) +
		"[[pool]]\nname = 'Q'\naliases = ['P']\n" + invoice("03-01", "04-01", 20) + invoice("04-01", "05-01", 30)

	terms := load(t, oldText)
	config := mustMerge(t, oldText, todaysText).ApplyTo(terms, march)
	require.Equal(t, load(t, oldText), terms, "the terms are not changed")

	require.Equal(t, billing.Power(9), config.MaxPower)
	require.Zero(t, config.MaxGap)

	account := config.Accounts[0]
	require.Equal(t, []string{"new"}, account.Meters)
	require.Equal(t, "new", account.Counters[0].Meter)
	require.Empty(t, account.Items)

	require.Equal(t, "P", config.Pools[0].Name)
	require.Contains(t, config.Pools[0].Shares, "new")
	require.Len(t, config.Pools[0].Invoices, 1)
	require.Equal(t, "20", config.Pools[0].Invoices[0].Amount.String())

	require.Equal(t, "new", config.Meters[0].Parent)
	require.Equal(t, []string{"a"}, config.Meters[1].Aliases)
	require.Len(t, config.Meters[1].Readings, 1)

	_, err := billing.NewJob(config, march)
	require.NoError(t, err)
}

func TestDigestsChangeOnlyWithFactsThatBearOnTheRange(t *testing.T) {
	digestsOf := func(top, ofPool, ofMeter string) facts.Digests {
		text := top + accountA + pool + invoice("03-01", "04-01", 10) + ofPool + meterA + ofMeter + reading("05-01", 50)
		merged := mustMerge(t, text)
		config := merged.ApplyTo(load(t, text), march)
		return merged.DigestsOf(&config, useOfMarch.SamplesFrom, useOfMarch.SamplesTo)
	}
	unchanged := digestsOf("", "", "")

	irrelevant := digestsOf("", invoice("04-01", "05-01", 20), "serial = 'X1'\n"+reading("06-01", 60))
	require.True(t, unchanged.Equal(&irrelevant))

	for name, changed := range map[string]facts.Digests{
		"max_gap":                 digestsOf("max_gap = '2h'\n", "", ""),
		"an invoice":              digestsOf("", invoice("03-31", "05-01", 20), ""),
		"an alias":                digestsOf("", "", "aliases = ['old']\n"),
		"the meter's max_power":   digestsOf("", "", "max_power = '5 kW'\n"),
		"a nearer later reading":  digestsOf("", "", reading("04-20", 40)),
		"the last reading before": digestsOf("", "", reading("01-01", 1)),
	} {
		require.False(t, unchanged.Equal(&changed), name)
	}
}

func TestOnlyANewInvoiceMayBeACorrection(t *testing.T) {
	hasAccount := func(string) bool { return true }
	first, second := invoice("03-01", "04-01", 10), invoice("03-02", "04-01", 20)

	require.Len(t, mustMerge(t, pool+first, pool+second, pool+second).Warnings(hasAccount), 1)
	require.Empty(t, mustMerge(t, pool+first, pool+first+second, pool+second).Warnings(hasAccount),
		"both were once listed together, so they are two invoices")
}
