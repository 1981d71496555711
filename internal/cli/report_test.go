package cli_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

// hostileName is the name of the account in billingFile. It must do no harm in HTML or in CSV.
const hostileName = `=cmd|<script>alert(1)</script>`

// billingFile prices 1 kW in March 2024 at 220.40: 231 hours in F1 at 0.40, and 512 others at 0.25.
// The month has 743 hours, since the clocks go forward.
const billingFile = `timezone = "europe/rome"
currency = "EUR"
[[tariff]]
  name = "business"
  price = 0.25
  [[tariff.band]]
    name = "F1"
    days = ["mon", "tue", "wed", "thu", "fri"]
    from = 08:00:00
    to = "19:00"
    price = 0.40
[[account]]
  name = '` + hostileName + `'
  tariff = "business"
  meters = ["main"]
  move_in = 2024-01-01
`

// withAccountB returns billingFile with a second account, "b", which has the given meter.
func withAccountB(meter string) string {
	return billingFile + fmt.Sprintf("[[account]]\nname = 'b'\ntariff = 'business'\nmeters = [%q]\n", meter)
}

// steadyKilowatt returns hourly readings of the meter "main", which draws 1 kW, as line protocol.
// The hours are counted from 27 February 2024, so those from 0 to 900 cover all of March.
func steadyKilowatt(firstHour, endHour int) string {
	var text strings.Builder
	for hour := firstHour; hour < endHour; hour++ {
		at := time.Date(2024, time.February, 27, hour, 0, 0, 0, time.UTC)
		fmt.Fprintf(&text, "lovato,meter=main,model=DMED330 active_energy_import=%d %d\n", 1000+hour, at.UnixNano())
	}
	return text.String()
}

// jsonAccount holds the keys of an account in a JSON report that the tests look at.
type jsonAccount struct {
	Name    string
	Number  string
	Energy  *string `json:"energy_kwh"`
	Total   *string
	Lines   []struct{ Amount string }
	Periods []jsonPeriod
	Notes   []string
}

type jsonPeriod struct {
	Start, End string
	Energy     string `json:"energy_kwh"`
	Estimated  *bool
}

// accountsOf decodes the output of a report in JSON.
func accountsOf(t *testing.T, r result) []jsonAccount {
	t.Helper()
	var report struct{ Accounts []jsonAccount }
	require.NoError(t, json.Unmarshal([]byte(r.out), &report), r.errors)
	return report.Accounts
}

func TestReportFormats(t *testing.T) {
	t.Parallel()

	// The files overlap, and the later one comes first.
	later := file(t, steadyKilowatt(400, 900))
	earlier := file(t, steadyKilowatt(0, 410))
	args := []string{"--config", file(t, billingFile), "--input", later, earlier}

	t.Run("json", func(t *testing.T) {
		r := run(t, 0, "report --month 2024-03 --by day --format json", args...)
		account := accountsOf(t, r)[0]
		require.Equal(t, hostileName, account.Name)
		require.Equal(t, new("743.000"), account.Energy)
		require.Equal(t, new("220.40"), account.Total)
		require.Equal(t, "92.40", account.Lines[0].Amount)
		require.Equal(t, []string{}, account.Notes)

		shortDay := jsonPeriod{
			Start:     "2024-03-31T00:00:00+01:00",
			End:       "2024-04-01T00:00:00+02:00",
			Energy:    "23.000",
			Estimated: new(false),
		}
		require.Equal(t, shortDay, account.Periods[30])
	})

	t.Run("table", func(t *testing.T) {
		r := run(t, 0, "report --month 2024-03", args...)
		require.Regexp(t, `Total +220.40\n`, r.out)
	})

	t.Run("html", func(t *testing.T) {
		r := run(t, 0, "report --month 2024-03 --format html", args...)
		require.Contains(t, r.out, "&lt;script&gt;")
		require.NotRegexp(t, `<script|ZgotmplZ|src=|href=|url\(`, r.out)

		// Each day has a bar for the other hours, and each weekday has one for F1.
		const days, weekdays = 31, 21
		require.Equal(t, days+weekdays, strings.Count(r.out, "kWh</title></rect>"))
	})

	t.Run("csv", func(t *testing.T) {
		r := run(t, 0, "report --month 2024-03 --format csv --decimal-comma", args...)
		reader := csv.NewReader(strings.NewReader(r.out))
		reader.Comma = ';'
		rows, err := reader.ReadAll()
		require.NoError(t, err)

		const account, record, quantity, amount = 0, 1, 5, 10
		total := rows[len(rows)-1]
		require.Equal(t, "'"+hostileName, total[account])
		require.Equal(t, "total", total[record])
		require.Equal(t, "743,000", total[quantity])
		require.Equal(t, "220,40", total[amount])
	})
}

func TestUsageWithoutAConfig(t *testing.T) {
	t.Parallel()
	const command = "report --timezone UTC --from 2024-03-01 --to 2024-03-02T06:00 --format json --input -"
	stdin := steadyKilowatt(0, 900) + "lovato,meter=main active_en"

	// The fake clock stands still, so that even a slow machine writes no progress to standard error.
	var r result
	synctest.Test(t, func(t *testing.T) {
		r = runWith(t.Context(), stdin, strings.Fields(command)...)
	})
	require.Zero(t, r.status)
	require.Equal(t, "W! standard input:901: the last line is cut short, and is skipped\n", r.errors)

	account := accountsOf(t, r)[0]
	require.Equal(t, "main", account.Name)
	require.Equal(t, new("30.000"), account.Energy)
	require.Nil(t, account.Total)
}

func TestAccountWithoutData(t *testing.T) {
	t.Parallel()
	const command = "report --month 2024-03 --format json"
	args := []string{"--config", file(t, withAccountB("mian")), "--input", file(t, steadyKilowatt(0, 900))}

	r := run(t, 1, command, args...)
	accounts := accountsOf(t, r)
	require.Equal(t, new("220.40"), accounts[0].Total)
	require.Nil(t, accounts[1].Total)
	require.Nil(t, accounts[1].Energy)
	require.Contains(t, r.errors, `unknown meter "mian"; the nearest name in the source is "main"`)

	// The other account can be billed on its own.
	r = run(t, 0, command, append(args, "--account", hostileName)...)
	require.Len(t, accountsOf(t, r), 1)
}

func TestAMistakeInABillingConfigNamesItsLine(t *testing.T) {
	t.Parallel()
	const negativeSwap = `2024-01-01
[[meter]]
name = 'main'
[[meter.swap]]
at = 2024-03-12T10:30:00
old = -5
new = 0`

	tests := []struct {
		name string
		// The config is billingFile, with wrong in place of right.
		right, wrong string
		want         string
	}{
		{
			name:  "a misspelt key",
			right: `price = 0.25`,
			wrong: `prise = 0.25`,
			want:  `:5: unknown key "prise"; the nearest valid name is "price"`,
		},
		{
			name:  "a decimal comma",
			right: `price = 0.25`,
			wrong: `price = "0,25"`,
			want:  ":5: price: expected a number with a decimal point",
		},
		{name: "not a number", right: `price = 0.25`, wrong: `price = nan`, want: ":5: price"},
		{name: "a misplaced key", right: `price = 0.40`, wrong: `tax_percent = 1`, want: "belongs right below [[tariff]]"},
		{name: "hour 25", right: `"19:00"`, wrong: `"25:00"`, want: ":10: to: expected a time"},
		{
			name:  "an unknown tariff",
			right: `tariff = "business"`,
			wrong: `tariff = "home"`,
			want:  `:14: tariff: unknown tariff "home"`,
		},
		{name: "an unknown zone", right: "europe/rome", wrong: "Roma", want: ":1: timezone: unknown zone"},
		{name: "a negative reading", right: "2024-01-01", wrong: negativeSwap, want: ":21: old: expected a reading from 0"},
		{name: "a date with slashes", right: "2024-01-01", wrong: `"01/02/2024"`, want: ":16: move_in: expected a date"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			config := file(t, strings.Replace(billingFile, test.right, test.wrong, 1))
			r := run(t, 2, "report --month 2024-03 --input - --config", config)
			require.Contains(t, r.errors, test.want)
		})
	}
}

func TestReportUpToNow(t *testing.T) {
	t.Parallel()

	// The counter rises by 1 Wh in each of the last two seconds.
	now := time.Now()
	var readings strings.Builder
	for i := range 3 {
		at := now.Add(time.Duration(i-2) * time.Second)
		fmt.Fprintf(&readings, "lovato,meter=m active_energy_import=100.00%d %d\n", i, at.UnixNano())
	}
	input := file(t, readings.String())

	twoDaysAgo := now.AddDate(0, 0, -2).Format(time.DateOnly)
	for _, span := range []string{"--month this", "--from " + twoDaysAgo} {
		r := run(t, 0, "report --format json "+span, "--input", input)
		require.Equal(t, new("0.002"), accountsOf(t, r)[0].Energy, span)
	}

	r := run(t, 2, "report --from 2999-01-01 --input x")
	require.Contains(t, r.errors, "future")
}

func TestDemoReport(t *testing.T) {
	t.Parallel()
	accounts := accountsOf(t, run(t, 0, "demo --report --format json"))
	require.Len(t, accounts, 3)
	require.Regexp(t, "discarded.*wraps.*gap", strings.Join(accounts[0].Notes, " "))
}
