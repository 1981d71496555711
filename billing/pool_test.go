package billing_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/test/seeded"
)

// These are tables of a config. Keys that are appended to one of them belong to that table.
const (
	flatA = `
		[[account]]
		name = "A"
		meters = ["a"]
		values = {area = 100}
	`
	flatB = `
		[[account]]
		name = "B"
		meters = ["b"]
		values = {area = 50}
	`
	// successorOfB is another tenant of the same flat.
	successorOfB = `
		[[account]]
		name = "C"
		meters = ["b"]
		values = {area = 50}
	`
	owner = `
		[[account]]
		name = "O"
	`
	// pool has no cost yet, and poolOf930 costs 930 in March.
	pool = `
		[[pool]]
		name = "P"
	`
	poolOf930 = pool + "invoice = [{from = 2024-03-01, to = 2024-04-01, amount = 930}]\n"
)

// twoFlats returns the samples of flat A at 1 kW, of flat B at 3 kW, and of a main meter at 10 kW.
func twoFlats() billing.Memory {
	return building(map[string]float64{"main": 10, "a": 1, "b": 3})
}

func TestPools(t *testing.T) {
	tests := []struct {
		name string
		// others are the tables beside the pool's own.
		others string
		pool   string
		want   string
	}{
		{
			name:   "by usage",
			others: flatA + flatB,
			pool:   poolOf930 + "by = 'usage'",
			want:   "A 232.5, B 697.5",
		},
		{
			name:   "by area",
			others: flatA + flatB,
			pool:   poolOf930 + "by = 'Area'",
			want:   "A 620, B 310",
		},
		{
			name:   "the odd cent goes to the first name",
			others: flatB + flatA + owner,
			pool: pool + `
				by = "equal"
				invoice = [{from = 2024-03-01, to = 2024-04-01, amount = -100}]`,
			want: "B -33.33, A -33.34, O -33.33",
		},
		{
			// 743 hours x 6 kW x 0.1 + 10 is 455.80, and 501.38 with tax.
			name: "the remainder is priced once, with its tax",
			others: flatA + flatB + `
				[[tariff]]
				name = "t"
				price = 0.1
				standing_charge_per_month = 10
				tax_percent = 10`,
			pool: pool + `
				by = "area"
				meters = ["main"]
				subtract = ["a", "b"]
				tariff = "t"`,
			want: "A 334.25, B 167.13",
		},
		{
			name:   "vacant days go to the owner",
			others: flatA + flatB + "move_in = 2024-03-11" + owner,
			pool:   poolOf930 + "by = 'area'\nowner = 'O'",
			want:   "A 620, B 210, O 100",
		},
		{
			// The keys are 100 x 31 days and 50 x 15 days.
			name:   "without an owner, vacant days go to all",
			others: flatA + flatB + "move_in = 2024-03-17",
			pool:   poolOf930 + "by = 'area'",
			want:   "A 748.83, B 181.17",
		},
		{
			name:   "a change of tenant is not a vacancy",
			others: flatA + flatB + "move_out = 2024-03-11" + successorOfB + "move_in = 2024-03-11" + owner,
			pool:   poolOf930 + "by = 'area'\nowner = 'O'",
			want:   "A 620, B 100, C 210, O 0",
		},
		{
			name: "nor is it if the new tenant has one more meter",
			others: flatA + flatB + "move_out = 2024-03-11" + owner +
				"[[account]]\nname = 'C'\nmeters = ['main', 'b']\nvalues = {area = 50}\nmove_in = 2024-03-11",
			pool: poolOf930 + "by = 'area'\nowner = 'O'",
			want: "A 620, B 100, O 0, C 210",
		},
		{
			name:   "a flat that has long been empty",
			others: flatA + flatB + "move_out = 2023-01-01" + owner,
			pool:   poolOf930 + "by = 'equal'\nowner = 'O'",
			want:   "A 465, O 465",
		},
		{
			// The vacant flat uses 720 of the 2972 kWh.
			name:   "the usage of vacant days",
			others: flatA + flatB + "move_in = 2024-03-11" + owner,
			pool:   poolOf930 + "by = 'usage'\nowner = 'O'",
			want:   "A 232.5, B 472.2, O 225.3",
		},
		{
			// March has 14 of the first invoice's 29 days, and 17 of the second's 31.
			name:   "invoices across the edges",
			others: flatA,
			pool: pool + `
				by = "equal"
				invoice = [
					{from = 2024-02-15, to = 2024-03-15, amount = 290},
					{from = 2024-03-15, to = 2024-04-15, amount = 62},
				]`,
			want: "A 174",
		},
	}

	history := twoFlats()
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			report := billAll(t, test.others+test.pool, march, history)

			require.Equal(t, test.want, totalsOf(report))
			for _, statement := range report.Statements {
				require.Zero(t, statement.Quality)
				requireLinesCanBeRedone(t, statement)
			}
		})
	}
}

func TestPoolLineShowsWholeKeyAndSum(t *testing.T) {
	statement := billFirst(t, flatA+flatB+poolOf930+"by = 'area'", march, twoFlats())

	line := statement.Lines[0]
	require.Equal(t, billing.PoolLine, line.Kind)
	require.Equal(t, "P", line.Description)
	require.Equal(t, "100", line.Quantity.String())
	require.Equal(t, "930", line.Basis.Share.Whole.String())
	require.Equal(t, "150", line.Basis.Share.Keys.String())
}

func TestPoolLineShowsTheEnergyThatTheInvoicesCover(t *testing.T) {
	const config = flatA + pool + "by = 'equal'\nmeters = ['main']\n" +
		"invoice = [{from = 2024-02-15, to = 2024-03-15, amount = 290}]"

	share := billFirst(t, config, march, twoFlats()).Lines[0].Basis.Share
	require.Equal(t, "140", share.Whole.String())
	require.Equal(t, "3360", figure(share.Energy), "10 kW for 14 days")

	share = billFirst(t, config, april, twoFlats()).Lines[0].Basis.Share
	require.Nil(t, share.Energy)
}

func TestInvoiceAddsUpOverSuccessiveBills(t *testing.T) {
	const config = owner + pool + `
		by = "equal"
		invoice = [{from = 2024-03-01, to = 2024-03-07, amount = 1}]`
	// A bill is incomplete if no invoice covers some of its days.
	bills := []struct {
		span           billing.Range
		wantIncomplete bool
	}{
		{span: between("2024-02-26", "2024-03-02"), wantIncomplete: true},
		{span: between("2024-03-02", "2024-03-03 06:00"), wantIncomplete: false},
		{span: between("2024-03-03 06:00", "2024-04-01"), wantIncomplete: true},
	}

	history := twoFlats()
	var sum decimal.Decimal
	for _, bill := range bills {
		statement := billFirst(t, config, bill.span, history)
		require.Equal(t, bill.wantIncomplete, statement.Incomplete, "the bill from %v", bill.span.From)
		sum = sum.Add(*statement.Total)
	}
	require.Equal(t, "1", sum.String())
}

func TestMemberWithoutData(t *testing.T) {
	const config = flatA + flatB + poolOf930
	withoutB := building(map[string]float64{"a": 1})

	byUsage := billAll(t, config+"by = 'usage'", march, withoutB)
	require.Equal(t, "A unknown, B unknown", totalsOf(byUsage), "no share is known without the usage of all")
	for _, statement := range byUsage.Statements {
		require.True(t, statement.NoData)
	}

	byArea := billAll(t, config+"by = 'area'", march, withoutB)
	require.Equal(t, "A 620, B unknown", totalsOf(byArea))

	byAreaWithB := billAll(t, config+"by = 'area'", march, twoFlats())
	require.Equal(t, "A 620, B 310", totalsOf(byAreaWithB))
}

func TestDoubtAboutOneMemberShowsOnEveryBill(t *testing.T) {
	history := billing.Memory{
		series("a", importField): steady(1),
		series("b", importField): withOffset(steady(1), "2024-03-10", afterLog, 1500),
	}

	statementOfA := billFirst(t, flatA+flatB+poolOf930+"by = 'usage'", march, history)

	require.True(t, statementOfA.Doubtful)
	require.Contains(t, notesOf(statementOfA), "The share of P depends on figures that are marked doubtful")
}

func TestPoolByUsageThatNobodyHas(t *testing.T) {
	job := newJob(t, flatA+poolOf930+"by = 'usage'", march)

	_, err := job.Run(t.Context(), building(map[string]float64{"a": 0}))

	requireConfigError(t, err, "pool[0].by", `the keys of pool "P" sum to zero in this range`)
}

// drawAccounts returns the [[account]] tables of the owner "O", and of an old and a new tenant for
// each of three flats. The tenants change early in March, and a flat may be vacant in between.
func drawAccounts(t *rapid.T) []string {
	const tenant = `
		[[account]]
		name = "%s%d"
		%s = 2024-03-%02d
	`
	const premises = `
		meters = ["m%d"]
		shares = {stairs = %d}
		values.area = %d
	`

	accounts := []string{owner + "meters = ['m3']\n"}
	for flat := range 3 {
		stairsPercent := drawInt(t, "stairs", 1, 33)
		area := drawInt(t, "area", 1, 200)
		keys := fmt.Sprintf(premises, flat, stairsPercent, area)

		// The first old tenant stays for at least a day, so that every pool has a payer.
		earliestMoveOut := 1
		if flat == 0 {
			earliestMoveOut = 2
		}
		moveOut := drawInt(t, "out", earliestMoveOut, 9)
		moveIn := moveOut + drawInt(t, "vacant", 0, 4)

		accounts = append(accounts, fmt.Sprintf(tenant, "old", flat, "move_out", moveOut)+keys)
		accounts = append(accounts, fmt.Sprintf(tenant, "new", flat, "move_in", moveIn)+keys)
	}
	return accounts
}

// drawPools returns a tariff and two pools for [drawAccounts]. The pool "Invoiced" costs the given
// amount, and the pool "Rest" takes the energy of the main meter that no other meter has counted.
func drawPools(t *rapid.T, invoiced decimal.Decimal) string {
	const tables = `
		tariff = [{name = "t", price = 0.2537}]

		[[pool]]
		name = "Invoiced"
		invoice = [{from = 2024-03-01, to = 2024-03-08, amount = %v}]
		%s

		[[pool]]
		name = "Rest"
		tariff = "t"
		meters = ["main"]
		subtract = ["m0", "m1", "m2", "m3", "stairs"]
		%s
	`
	return fmt.Sprintf(tables, invoiced, drawDivision(t), drawDivision(t))
}

// drawDivision returns the keys that say how a pool is divided, and among whom.
func drawDivision(t *rapid.T) string {
	by := drawOneOf(t, "by", "usage", "equal", "area")
	members := drawOneOf(t, "members", `owner = "O"`, `accounts = ["old0", "new0", "old1", "new2"]`)
	return fmt.Sprintf("by = %q\n%s", by, members)
}

// billedFor returns the sum of all accounts' lines with that description.
func billedFor(report *billing.Report, description string) decimal.Decimal {
	var sum decimal.Decimal
	for _, statement := range report.Statements {
		for _, line := range statement.Lines {
			if line.Description == description {
				sum = sum.Add(line.Amount)
			}
		}
	}
	return sum
}

// energyAccountedFor returns the energy of all accounts and pools, plus that which is unbilled.
func energyAccountedFor(report *billing.Report) decimal.Decimal {
	var sum decimal.Decimal
	for _, statement := range report.Statements {
		sum = sum.Add(*statement.Energy)
	}
	for _, cost := range report.Pools {
		if cost.Energy != nil {
			sum = sum.Add(*cost.Energy)
		}
	}
	for _, unbilled := range report.Unbilled {
		sum = sum.Add(unbilled.Energy)
	}
	return sum
}

func TestPoolProperties(t *testing.T) {
	week := between("2024-03-01", "2024-03-08")
	loads := map[string]float64{"main": 20, "m0": 1.01, "m1": 0.37, "m2": 2.9, "m3": 1.01, "stairs": 0.6}
	history := billing.Memory{}
	for meter, kW := range loads {
		history[series(meter, importField)] = meteredIn(between("2024-02-25", "2024-03-10"), constant(kW))
	}

	seeded.Property(t, func(t *rapid.T) {
		accounts := drawAccounts(t)
		invoiced := decimal.New(int64(drawInt(t, "cents", -10_000, 1_000_000)), -2)
		pools := drawPools(t, invoiced)
		config := pools + strings.Join(accounts, "")

		report := billAll(t, config, week, history)

		// All money and all energy is accounted for.
		require.Equal(t, invoiced.String(), billedFor(report, "Invoiced").String())
		require.Equal(t, "601.39", billedFor(report, "Rest").String(), "168 hours x 14.11 kW x 0.2537")
		require.Equal(t, "3360", energyAccountedFor(report).String(), "168 hours x 20 kW; %v", report.Warnings)
		for _, statement := range report.Statements {
			requireLinesCanBeRedone(t, statement)
		}

		// The order of the accounts in the config does not matter.
		shuffled := rapid.Permutation(accounts).Draw(t, "order")
		reordered := billAll(t, pools+strings.Join(shuffled, ""), week, history)
		require.ElementsMatch(t, report.Statements, reordered.Statements)

		// An account that is billed alone gets the same lines.
		chosen := drawOneOf(t, "chosen", report.Statements...)
		job := newJob(t, config, week)
		require.NoError(t, job.Only(chosen.Name))
		narrowed := runJob(t, job, history)
		require.Len(t, narrowed.Statements, 1)
		require.Equal(t, linesOf(chosen), linesOf(narrowed.Statements[0]))
	})
}
