package billing_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/test/seeded"
)

// shares returns each account's total.
func shares(statements []billing.Statement) string {
	var texts []string
	for _, s := range statements {
		texts = append(texts, s.Name+" "+text(s.Total))
	}
	return strings.Join(texts, ", ")
}

const (
	flatA    = "[[account]]\nname = 'A'\nmeters = ['a']\nvalues = {area = 100}\n"
	flatB    = "[[account]]\nname = 'B'\nmeters = ['b']\nvalues = {area = 50}\n"
	owner    = "[[account]]\nname = 'O'\n"
	invoiced = "[[pool]]\nname = 'P'\ninvoice = [{from = 2024-03-01, to = 2024-04-01, amount = 930}]\n"
)

var flats = building(map[string]float64{"main": 10, "a": 1, "b": 3})

func TestPools(t *testing.T) {
	successor := strings.Replace(flatB, "'B'", "'C'", 1)
	for name, x := range map[string][2]string{
		"by usage": {flatA + flatB + invoiced + "by = 'usage'", "A 232.5, B 697.5"},
		"by area":  {flatA + flatB + invoiced + "by = 'Area'", "A 620, B 310"},
		"the odd cent": {
			flatB + flatA + owner + "[[pool]]\nname = 'P'\nby = 'equal'\ninvoice = [{from = 2024-03-01, to = 2024-04-01, amount = -100}]", "B -33.33, A -33.34, O -33.33",
		},
		"the remainder, priced once with its tax": { // 743 x 6 kWh x 0.1 + 10 = 455.80, and 501.38 with tax
			"tariff = [{name = 't', price = 0.1, standing_charge_per_month = 10, tax_percent = 10}]\n" + flatA + flatB +
				"[[pool]]\nname = 'P'\nby = 'area'\nmeters = ['main']\nsubtract = ['a', 'b']\ntariff = 't'", "A 334.25, B 167.13",
		},
		"vacant days go to the owner":     {flatA + flatB + "move_in = 2024-03-11\n" + owner + invoiced + "by = 'area'\nowner = 'O'", "A 620, B 210, O 100"},
		"or else to all":                  {flatA + flatB + "move_in = 2024-03-17\n" + invoiced + "by = 'area'", "A 748.83, B 181.17"}, // 3100 and 750 of 3850
		"a change of tenant is none":      {flatA + flatB + "move_out = 2024-03-11\n" + successor + "move_in = 2024-03-11\n" + owner + invoiced + "by = 'area'\nowner = 'O'", "A 620, B 100, C 210, O 0"},
		"a flat that has long been empty": {flatA + flatB + "move_out = 2023-01-01\n" + owner + invoiced + "by = 'equal'\nowner = 'O'", "A 465, O 465"},
		"the usage of vacant days": { // 720 of 2972 kWh
			flatA + flatB + "move_in = 2024-03-11\n" + owner + invoiced + "by = 'usage'\nowner = 'O'", "A 232.5, B 472.2, O 225.3",
		},
		"invoices across the edges": { // 14 of 29 days, and 17 of 31
			flatA + "[[pool]]\nname = 'P'\nby = 'equal'\ninvoice = [{from = 2024-02-15, to = 2024-03-15, amount = 290}, {from = 2024-03-15, to = 2024-04-15, amount = 62}]", "A 174",
		},
	} {
		t.Run(name, func(t *testing.T) {
			statements := run(t, x[0], march, flats)
			require.Equal(t, x[1], shares(statements))
			for _, s := range statements {
				require.Zero(t, s.Quality)
				requireLinesCanBeRedone(t, &s)
			}
		})
	}
}

func TestPoolLineShowsWholeKeyAndSum(t *testing.T) {
	l := run(t, flatA+flatB+invoiced+"by = 'area'", march, flats)[0].Lines[0]
	require.Equal(t, "pool P 930 x 100 / 150", fmt.Sprint(l.Kind, " ", l.Description, " ", l.Basis.Share.Whole, " x ", l.Quantity, " / ", l.Basis.Share.Keys))
}

func TestInvoiceAddsUpOverMonths(t *testing.T) {
	var sum decimal.Decimal
	for _, span := range [][2]string{{"2024-02-26", "2024-03-02"}, {"2024-03-02", "2024-03-03 06:00"}, {"2024-03-03 06:00", "2024-04-01"}} {
		s := run(t, owner+"[[pool]]\nname = 'P'\nby = 'equal'\ninvoice = [{from = 2024-03-01, to = 2024-03-07, amount = 1}]", between(span[0], span[1], billing.Whole), flats)[0]
		require.Equal(t, span[0] != "2024-03-02", s.Incomplete, "no invoice covers some days")
		sum = sum.Add(*s.Total)
	}
	require.Equal(t, "1", sum.String())
}

func TestAMembersMarksShowOnEveryBill(t *testing.T) {
	history := building(map[string]float64{"a": 1})
	for _, s := range run(t, flatA+flatB+invoiced+"by = 'usage'", march, history) {
		require.True(t, s.NoData)
		require.Nil(t, s.Total)
	}
	require.Equal(t, "A 620, B 310", shares(run(t, flatA+flatB+invoiced+"by = 'area'", march, flats)))
	require.Equal(t, "A 620, B unknown", shares(run(t, flatA+flatB+invoiced+"by = 'area'", march, history)))

	history[billing.Series{Meter: "b", Field: energy}] = changed(steady(1), "2024-03-10", "2025-01-01", func(v float64) float64 { return v + 1500 })
	s := run(t, flatA+flatB+invoiced+"by = 'usage'", march, history)[0]
	require.True(t, s.Doubtful)
	require.Contains(t, notes(s), "The share of P depends on figures that are marked doubtful")
}

func TestPoolErrors(t *testing.T) {
	for config, want := range map[string]string{
		flatA + invoiced:                                                "pool[0].by: pool \"P\" needs one",
		flatA + invoiced + "by = 'aera'":                                `pool[0].by: unknown value "aera"`,
		flatA + invoiced + "by = 'equal'\naccounts = []":                "pool[0].accounts: pool \"P\" has no members",
		flatA + invoiced + "by = 'equal'\nowner = 'A'":                  "has no members",
		flatA + invoiced + "by = 'equal'\naccounts = ['Z']":             `accounts: unknown account "Z"`,
		flatA + invoiced + "by = 'equal'\nowner = 'Z'":                  `owner: unknown account "Z"`,
		owner + "values.area = 0\n" + invoiced + "by = 'area'":          "sum to zero",
		owner + invoiced + "by = 'usage'\naccounts = ['O']":             "has no meter",
		flatA + owner + invoiced + "by = 'usage'":                       "account[1].meters",
		flatA + "[[pool]]\nname = 'P'\nby = 'equal'\nmeters = ['main']": "pool[0].tariff",
		flatA + strings.Replace(invoiced, "04-01", "03-01", 1):          "pool[0].invoice[0].to",
		flatA + strings.Replace(invoiced, "930", "9.305", 1):            "at most 2 decimals",
	} {
		_, err := newJob(t, config, march)
		requireConfigError(t, err, want)
	}
	job, err := newJob(t, flatA+invoiced+"by = 'usage'", march)
	require.NoError(t, err)
	_, err = job.Run(t.Context(), building(map[string]float64{"a": 0}))
	requireConfigError(t, err, "pool[0].by: the keys of pool \"P\" sum to zero in this range")
}

func TestPoolProperties(t *testing.T) {
	span, history := between("2024-03-01", "2024-03-08", billing.Whole), billing.Memory{}
	for meter, kW := range map[string]float64{"main": 20, "m0": 1.01, "m1": 0.37, "m2": 2.9, "m3": 1.01, "stairs": 0.6} {
		history[billing.Series{Meter: meter, Field: energy}] = slices.Clone(steady(kW)[:96*14])
	}
	seeded.Property(t, func(t *rapid.T) {
		accounts := []string{"[[account]]\nname = 'O'\nmeters = ['m3']\n"}
		for i := range 3 {
			flat := fmt.Sprintf("meters = ['m%d']\nshares = {stairs = %d}\nvalues.area = %d\n", i, rapid.IntRange(1, 33).Draw(t, "stairs"), rapid.IntRange(1, 200).Draw(t, "area"))
			out := rapid.IntRange(1+1/(i+1), 9).Draw(t, "out")
			accounts = append(accounts, fmt.Sprintf("[[account]]\nname = 'old%d'\nmove_out = 2024-03-%02d\n%s", i, out, flat),
				fmt.Sprintf("[[account]]\nname = 'new%d'\nmove_in = 2024-03-%02d\n%s", i, out+rapid.IntRange(0, 4).Draw(t, "vacant"), flat))
		}
		amount := decimal.New(rapid.Int64Range(-1e4, 1e6).Draw(t, "cents"), -2)
		var pools string
		for _, cost := range []string{"name = 'I'\ninvoice = [{from = 2024-03-01, to = 2024-03-08, amount = " + amount.String() + "}]", "name = 'E'\ntariff = 't'\nmeters = ['main']\nsubtract = ['m0', 'm1', 'm2', 'm3', 'stairs']"} {
			pools += fmt.Sprintf("[[pool]]\n%s\nby = %q\n%s\n", cost, rapid.SampledFrom([]string{"usage", "equal", "area"}).Draw(t, "by"),
				rapid.SampledFrom([]string{"owner = 'O'", "accounts = ['old0', 'new0', 'old1', 'new2']"}).Draw(t, "members"))
		}
		config := func(accounts []string) string {
			return "tariff = [{name = 't', price = 0.2537}]\n" + pools + strings.Join(accounts, "")
		}
		r := report(t, config(accounts), span, history)

		parts, counted := map[string]decimal.Decimal{}, *r.Pools[1].Energy
		for _, s := range r.Statements {
			requireLinesCanBeRedone(t, &s)
			for _, l := range s.Lines {
				parts[l.Description] = parts[l.Description].Add(l.Amount)
			}
			counted = counted.Add(*s.Energy)
		}
		for _, u := range r.Unbilled {
			counted = counted.Add(u.Energy)
		}
		require.Equal(t, amount.String(), parts["I"].String())
		require.Equal(t, "601.39", parts["E"].String(), "168 hours x 14.11 kW x 0.2537")
		require.Equal(t, "3360", counted.String(), "168 hours x 20 kW; %v", r.Warnings)
		require.ElementsMatch(t, r.Statements, run(t, config(rapid.Permutation(accounts).Draw(t, "order")), span, history))

		job, err := newJob(t, config(accounts), span)
		require.NoError(t, err)
		one := rapid.SampledFrom(r.Statements).Draw(t, "chosen")
		require.NoError(t, job.Only(one.Name))
		narrowed, err := job.Run(t.Context(), history)
		require.NoError(t, err)
		require.Len(t, narrowed.Statements, 1)
		require.Equal(t, lines(one), lines(narrowed.Statements[0]))
	})
}
