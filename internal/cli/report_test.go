package cli_test

import (
	"encoding/csv"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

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
  name = '=cmd|<script>alert(1)</script>'
  tariff = "business"
  meters = ["main"]
  move_in = 2024-01-01
`

// kilowatt returns hourly readings of a steady 1 kW, counted from 27 February 2024.
func kilowatt(first, end int) string {
	var text strings.Builder
	for hour := first; hour < end; hour++ {
		fmt.Fprintf(&text, "lovato,meter=main,model=DMED330 active_energy_import=%d %d\n", 1000+hour, time.Date(2024, 2, 27, hour, 0, 0, 0, time.UTC).UnixNano())
	}
	return text.String()
}

type jsonBill struct {
	Accounts []struct {
		Name    string
		Number  string
		Energy  *string `json:"energy_kwh"`
		Total   *string
		Lines   []struct{ Amount string }
		Periods []struct {
			Start, End string
			Energy     string `json:"energy_kwh"`
			Estimated  *bool
		}
		Notes []string
	}
}

func bill(t *testing.T, r result) (b jsonBill) {
	require.NoError(t, json.Unmarshal([]byte(r.out), &b), r.errors)
	return b
}

func TestReportFormats(t *testing.T) {
	// 231 hours in F1 at 0.40, and 512 others at 0.25.
	args := []string{"--config", file(t, billingFile), "--input", file(t, kilowatt(400, 900)), file(t, kilowatt(0, 410))}
	a := bill(t, run(t, 0, "report --month 2024-03 --by day --format json", args...)).Accounts[0]
	require.Equal(t, "743.000 220.40 92.40", *a.Energy+" "+*a.Total+" "+a.Lines[0].Amount)
	last := a.Periods[30]
	require.Equal(t, "2024-03-31T00:00:00+01:00 2024-04-01T00:00:00+02:00 23.000 false", fmt.Sprint(last.Start, " ", last.End, " ", last.Energy, " ", *last.Estimated))
	require.Equal(t, []string{}, a.Notes)

	require.Regexp(t, `Total +220.40\n`, run(t, 0, "report --month 2024-03", args...).out)

	page := run(t, 0, "report --month 2024-03 --format html", args...).out
	require.Contains(t, page, "&lt;script&gt;")
	require.NotRegexp(t, `<script|ZgotmplZ|src=|href=|url\(`, page)
	require.Equal(t, 31+21, strings.Count(page, "kWh</title></rect>"), "a bar for each day and band")

	sheet := csv.NewReader(strings.NewReader(run(t, 0, "report --month 2024-03 --format csv --decimal-comma", args...).out))
	sheet.Comma = ';'
	rows, err := sheet.ReadAll()
	require.NoError(t, err)
	total := rows[len(rows)-1]
	require.Equal(t, []string{"'" + a.Name, "total", "743,000", "220,40"}, []string{total[0], total[1], total[5], total[10]})
}

func TestUsageWithoutAConfig(t *testing.T) {
	r := runWith(t.Context(), kilowatt(0, 900)+"lovato,meter=main active_en", strings.Fields("report --timezone UTC --from 2024-03-01 --to 2024-03-02T06:00 --format json --input -")...)
	require.Zero(t, r.status)
	require.Equal(t, "W! standard input:901: the last line is cut short, and is skipped\n", r.errors)
	a := bill(t, r).Accounts[0]
	require.Equal(t, "main 30.000", a.Name+" "+*a.Energy)
	require.Nil(t, a.Total)
}

func TestAccountWithoutData(t *testing.T) {
	args := []string{"--config", file(t, billingFile+"[[account]]\nname = 'b'\ntariff = 'business'\nmeters = ['mian']"), "--input", file(t, kilowatt(0, 900))}
	r := run(t, 1, "report --month 2024-03 --format json", args...)
	accounts := bill(t, r).Accounts
	require.Equal(t, "220.40", *accounts[0].Total)
	require.Nil(t, accounts[1].Total)
	require.Nil(t, accounts[1].Energy)
	require.Contains(t, r.errors, `unknown meter "mian"; the nearest name in the source is "main"`)
	require.Len(t, bill(t, run(t, 0, "report --month 2024-03 --format json", append(args, "--account", accounts[0].Name)...)).Accounts, 1)
}

func TestBadReportInput(t *testing.T) {
	for _, x := range [][3]string{
		{`price = 0.25`, `prise = 0.25`, `:5: unknown key "prise"; the nearest valid name is "price"`},
		{`price = 0.25`, `price = "0,25"`, ":5: price: expected a number with a decimal point"},
		{`price = 0.25`, `price = nan`, ":5: price"},
		{`price = 0.40`, `tax_percent = 1`, "belongs right below [[tariff]]"},
		{`"19:00"`, `"25:00"`, ":10: to: expected a time"},
		{`tariff = "business"`, `tariff = "home"`, `:14: tariff: unknown tariff "home"`},
		{"europe/rome", "Roma", ":1: timezone: unknown zone"},
		{"2024-01-01", "2024-01-01\n[[meter]]\nname = 'main'\n[[meter.swap]]\nat = 2024-03-12T10:30:00\nold = -5\nnew = 0", ":21: old: expected a reading from 0"},
		{"2024-01-01", `"01/02/2024"`, ":16: move_in: expected a date"},
	} {
		require.Contains(t, run(t, 2, "report --month 2024-03 --input - --config", file(t, strings.Replace(billingFile, x[0], x[1], 1))).errors, x[2])
	}
	damaged := file(t, kilowatt(0, 5)+"oops\n"+kilowatt(5, 9))
	r := run(t, 1, "report --month 2024-03 --input", damaged)
	require.Contains(t, r.errors, damaged+":6: damaged line")
	require.Empty(t, r.out)
	require.NotContains(t, run(t, 2, "report --month 2024-03 --database e --influx-url http://ann:hunter2@127.0.0.1:1").errors, "hunter2")
}

func TestDemoReport(t *testing.T) {
	accounts := bill(t, run(t, 0, "demo --report --format json")).Accounts
	require.Len(t, accounts, 3)
	require.Regexp(t, "discarded.*wraps.*gap", strings.Join(accounts[0].Notes, " "))
}

func TestInfluxBehindTLS(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, `{"results":[{}]}`) }))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	authority := file(t, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
	for flags, want := range map[string]string{"": "--tls-ca", "--tls-ca " + authority: "no data", "--insecure-skip-verify": "no data"} {
		require.Contains(t, run(t, 1, "report --month 2024-03 --database e --influx-url "+server.URL+" "+flags).errors, want)
	}
}
