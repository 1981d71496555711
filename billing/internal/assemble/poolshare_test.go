package assemble

import (
	"fmt"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
	"github.com/wattline/wattline/billing/history"
	"github.com/wattline/wattline/billing/result"
)

// These are parts of configs. A key that follows one of them belongs to its table.
const (
	flatA = "[[account]]\nname = 'A'\nmeters = ['a']\nvalues = {area = 100}\n"
	flatB = "[[account]]\nname = 'B'\nmeters = ['b']\nvalues = {area = 50}\n"
	owner = "[[account]]\nname = 'O'\n"

	// poolOf900 costs 900 in June.
	poolOf900 = "[[pool]]\nname = 'P'\ninvoice = [{from = 2024-06-01, to = 2024-07-01, amount = 900}]\n"
)

// flats returns the log of the two flats, which use 720 and 2160 kWh in June.
func flats() history.Memory {
	return steadyLoads(map[string]float64{"a": 1, "b": 3})
}

// describePoolLines gives each account's share as "KEY UNIT of KEYS: AMOUNT", by the account's name.
func describePoolLines(report *result.Report) map[string]string {
	texts := map[string]string{}
	for _, statement := range report.Statements {
		for _, l := range statement.Lines {
			texts[statement.Name] = fmt.Sprintf("%v %s of %v: %v", l.Quantity, l.Unit, l.Basis.Share.Keys, l.Amount)
		}
	}
	return texts
}

func TestPoolShares(t *testing.T) {
	const successorOfB = "[[account]]\nname = 'C'\nmeters = ['b']\nvalues = {area = 50}\nmove_in = 2024-06-11\n"

	tests := map[string]struct {
		config string
		only   []string
		want   map[string]string
	}{
		"equally": {
			config: flatA + flatB + poolOf900 + "by = 'equal'",
			want:   map[string]string{"A": "1 share of 2: 450", "B": "1 share of 2: 450"},
		},
		"by a value": {
			config: flatA + flatB + poolOf900 + "by = 'area'",
			want:   map[string]string{"A": "100 area of 150: 600", "B": "50 area of 150: 300"},
		},
		"by usage": {
			config: flatA + flatB + poolOf900 + "by = 'usage'",
			want:   map[string]string{"A": "720 kWh of 2880: 225", "B": "2160 kWh of 2880: 675"},
		},
		"by usage, for one account": {
			config: flatA + flatB + poolOf900 + "by = 'usage'",
			only:   []string{"B"},
			want:   map[string]string{"B": "2160 kWh of 2880: 675"},
		},
		"by a value, for one account": {
			config: flatA + flatB + poolOf900 + "by = 'area'",
			only:   []string{"B"},
			want:   map[string]string{"B": "50 area of 150: 300"},
		},
		"without an owner, the tenants pay for vacant days": {
			config: flatA + flatB + "move_in = 2024-06-16\n" + poolOf900 + "by = 'area'",
			want:   map[string]string{"A": "3000 area-days of 3750: 720", "B": "750 area-days of 3750: 180"},
		},
		"without an owner, a former tenant does not count": {
			config: flatA + flatB + "move_out = 2024-01-01\n" + poolOf900 + "by = 'area'",
			want:   map[string]string{"A": "100 area of 100: 900"},
		},
		"the owner pays for vacant days": {
			config: flatA + flatB + "move_in = 2024-06-11\n" + owner + poolOf900 + "by = 'area'\nowner = 'O'",
			want: map[string]string{
				"A": "3000 area-days of 4500: 600",
				"B": "1000 area-days of 4500: 200",
				"O": "500 area-days of 4500: 100",
			},
		},
		"the owner pays for the usage of vacant days": {
			config: flatA + flatB + "move_in = 2024-06-11\n" + owner + poolOf900 + "by = 'usage'\nowner = 'O'",
			want: map[string]string{
				"A": "720 kWh of 2880: 225",
				"B": "1440 kWh of 2880: 450",
				"O": "720 kWh of 2880: 225",
			},
		},
		"the owner pays for a flat that has been empty for centuries": {
			config: flatA + flatB + "move_out = 1500-01-01\n" + owner + poolOf900 + "by = 'equal'\nowner = 'O'",
			want:   map[string]string{"A": "30 share-days of 60: 450", "O": "30 share-days of 60: 450"},
		},
		"a change of tenant leaves nothing vacant": {
			config: flatA + flatB + "move_out = 2024-06-11\n" + successorOfB + owner +
				poolOf900 + "by = 'area'\nowner = 'O'",
			want: map[string]string{
				"A": "3000 area-days of 4500: 600",
				"B": "500 area-days of 4500: 100",
				"C": "1000 area-days of 4500: 200",
			},
		},
		"premises without meters are told apart by their key": {
			config: `account = [
				{name = "A", values = {area = 100}, move_out = 2024-06-11},
				{name = "B", values = {area = 50}, move_in = 2024-06-11},
				{name = "O"},
			]` + "\n" + poolOf900 + "by = 'area'\nowner = 'O'",
			want: map[string]string{
				"A": "1000 area-days of 4500: 200",
				"B": "1000 area-days of 4500: 200",
				"O": "2500 area-days of 4500: 500",
			},
		},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			report := testJob{config: tc.config, logged: flats(), only: tc.only}.assemble(t)

			require.Equal(t, tc.want, describePoolLines(report))
		})
	}
}

func TestVacancyInWhichNoDayStartsCostsTheOwnerNothing(t *testing.T) {
	// The range starts at noon on 1 June, so it has the 29 days from 2 June, and 870 of the invoice.
	job := testJob{
		config: flatA + flatB + "move_in = 2024-06-02\n" + owner + poolOf900 + "by = 'area'\nowner = 'O'",
		logged: flats(),
		span:   config.Range{From: atHour(12), To: atHour(hoursInJune), By: config.Whole},
	}

	want := map[string]string{"A": "100 area of 150: 580", "B": "50 area of 150: 290"}
	require.Equal(t, want, describePoolLines(job.assemble(t)))
}

func TestShareGivesDaysOfTenantAndVacantKeyOfOwner(t *testing.T) {
	job := testJob{
		config: flatA + flatB + "move_in = 2024-06-11\n" + owner + poolOf900 + "by = 'area'\nowner = 'O'",
		logged: flats(),
	}

	statements := job.assemble(t).Statements

	ofTenant := statements[1].Lines[0].Basis.Share
	require.Equal(t, 20, ofTenant.Days)
	require.Equal(t, "0", ofTenant.Vacant.String())

	ofOwner := statements[2].Lines[0].Basis.Share
	require.Zero(t, ofOwner.Days)
	require.Equal(t, "500", ofOwner.Vacant.String())
}

func TestLateEnergyCountsInTheKey(t *testing.T) {
	// The bill of A up to 11 June closed a day early, so 24 kWh are late.
	issued := result.Statement{Name: "A", Start: atHour(0), End: atHour(240)}
	issued.Readings = []result.Reading{{
		Series:  energyOf("a"),
		Closing: result.Mark{Time: atHour(216), Value: decimal.NewFromInt(1216)},
		Percent: decimal.NewFromInt(100),
	}}
	job := testJob{
		config: flatA + poolOf900 + "by = 'usage'",
		logged: flats(),
		span:   config.Range{From: atHour(240), To: atHour(hoursInJune), By: config.Whole},
		issued: []result.Statement{issued},
	}

	require.Equal(t, map[string]string{"A": "504 kWh of 504: 600"}, describePoolLines(job.assemble(t)))
}

func TestPriceTimesKeyGivesEachAmountDespiteTheOddCent(t *testing.T) {
	job := testJob{config: `
		account = [{name = "A"}, {name = "B"}, {name = "C"}]
		pool = [{name = "P", by = "equal", invoice = [{from = 2024-06-01, to = 2024-07-01, amount = 100}]}]
	`}

	report := job.assemble(t)

	require.Equal(t, map[string]string{"A": "33.34", "B": "33.33", "C": "33.33"}, totalsOf(report))
	for _, statement := range report.Statements {
		line := statement.Lines[0]
		require.Equal(t, line.Amount.String(), line.Price.Mul(line.Quantity).Round(2).String(), statement.Name)
	}
}

func TestShareHasTheQualityOfWhatItRestsOn(t *testing.T) {
	const meteredPool = "[[tariff]]\nname = 't'\nprice = 1\n[[pool]]\nname = 'P'\nmeters = ['b']\ntariff = 't'\n"

	// The meter of A is sound in each case, and it is the statement of A that is checked.
	tests := map[string]struct {
		config    string
		meterB    []history.Sample
		wantTotal string
		wantFlags []string
	}{
		"another member's usage is incomplete": {
			config:    flatA + flatB + poolOf900 + "by = 'usage'",
			meterB:    steady(3)[:241],
			wantTotal: "450",
			wantFlags: []string{"incomplete"},
		},
		"another member has no data": {
			config:    flatA + flatB + poolOf900 + "by = 'usage'",
			wantTotal: "unknown",
			wantFlags: []string{"no data"},
		},
		"a share by area needs no usage": {
			config:    flatA + flatB + poolOf900 + "by = 'area'",
			wantTotal: "600",
		},
		"the meter of the pool has no data": {
			config:    flatA + meteredPool + "by = 'equal'",
			wantTotal: "unknown",
			wantFlags: []string{"no data"},
		},
		"an invoice does not depend on the meter of the pool": {
			config:    flatA + poolOf900 + "by = 'equal'\nmeters = ['b']",
			wantTotal: "900",
		},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			logged := history.Memory{energyOf("a"): steady(1), energyOf("b"): tc.meterB}

			statement := testJob{config: tc.config, logged: logged}.assemble(t).Statements[0]

			require.Equal(t, tc.wantTotal, figureText(statement.Total))
			require.Equal(t, tc.wantFlags, statement.Marks())
		})
	}
}

func TestKeysThatSumToZeroAreAnError(t *testing.T) {
	job := testJob{
		config: flatA + poolOf900 + "by = 'usage'",
		logged: steadyLoads(map[string]float64{"a": 0}),
	}

	_, err := job.tryAssemble(t)

	want := &config.Error{Key: "pool[0].by", Problem: `the keys of pool "P" sum to zero in this range`}
	require.Equal(t, want, err)
}
