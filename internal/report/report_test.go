package report

import (
	"errors"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
)

const workshopConfig = `timezone = "UTC"
currency = "EUR"
language = "it"
max_power = "100 kW"
tariff = [{name = "t", price = 0.5}]
[[account]]
name = "Workshop"
tariff = "t"
meters = ["main"]
subtract = ["rossi", "bianchi"]
`

var (
	march = time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)
	april = time.Date(2024, time.April, 1, 0, 0, 0, 0, time.UTC)
)

// steadyLoad returns the readings of a meter around March. The meter shows 11,111 times its load at
// the start of the month, and one of its readings is false.
func steadyLoad(kW int) []billing.Sample {
	const falseMinute = 6000

	var samples []billing.Sample
	for minute := -10 * 60; minute < 750*60; minute += 12 {
		kWh := float64(11_111*kW) + float64(kW*minute)/60
		if minute == falseMinute {
			kWh = 9e6
		}
		samples = append(samples, billing.Sample{Time: march.Add(time.Duration(minute) * time.Minute), Value: kWh})
	}
	return samples
}

// billWorkshop bills the 744 hours of March. The main meter has 5 kW, of which the neighbours use 1
// and 2. So they use 2,232 kWh, and the workshop's 1,488 kWh cost 744.00.
func billWorkshop(t *testing.T, configText string) *Document {
	t.Helper()
	history := billing.Memory{
		{Meter: "main", Field: "active_energy_import"}:    steadyLoad(5),
		{Meter: "rossi", Field: "active_energy_import"}:   steadyLoad(1),
		{Meter: "bianchi", Field: "active_energy_import"}: steadyLoad(2),
	}

	config, err := ParseConfig("billing.toml", []byte(configText))
	require.NoError(t, err)
	job, err := billing.NewJob(config.Config, billing.Range{From: march, To: april})
	require.NoError(t, err)
	job.Daily = true

	report, err := job.Run(t.Context(), history)
	require.NoError(t, err)
	return config.Document(report)
}

func render(t *testing.T, w Writer, d *Document) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, w.Write(&out, d))
	return out.String()
}

func TestAnAccountsOwnLanguageAndAddressGoOnItsBill(t *testing.T) {
	config := &Config{Config: billing.Config{
		Language: "it",
		Accounts: []billing.Account{{Name: "A"}, {Name: "B", Language: "de", Address: []string{"Weg 1"}, TaxID: "DE1"}},
	}}

	bills := config.Document(&billing.Report{Statements: []billing.Statement{{Name: "A"}, {Name: "B"}}}).Bills
	require.Equal(t, "it", bills[0].Language)
	require.Equal(t, "de", bills[1].Language)
	require.Equal(t, []string{"Weg 1"}, bills[1].Address)
	require.Equal(t, "DE1", bills[1].TaxID)
}

func TestOnlyTheLandlordSeesTheNeighbours(t *testing.T) {
	document := billWorkshop(t, workshopConfig)
	require.Regexp(t, `rossi.* 11111.000`, render(t, Writer{Format: FormatTable}, document))
	require.Contains(t, render(t, Writer{Format: FormatHTML}, document), "For the landlord")

	var landlordsPart strings.Builder
	require.NoError(t, document.WriteLandlordsPart(&landlordsPart))
	require.Contains(t, landlordsPart.String(), "Note on Workshop")

	document.ForTenants = true
	require.NotRegexp(t, "For the landlord|rossi", render(t, Writer{Format: FormatHTML}, document))
}

func TestADocumentWithoutBillsStillHasAPage(t *testing.T) {
	document := &Document{Report: &billing.Report{Range: billing.Range{From: march, To: april}}, ForTenants: true}

	html := render(t, Writer{Format: FormatHTML}, document)
	require.Contains(t, html, "<title>Energy statements, 2024-03-01 to 2024-03-31</title>")
	require.Contains(t, html, "For the landlord")
	require.Empty(t, render(t, Writer{Format: FormatTable}, document))
}

func TestAPDFIsDatedByItsBills(t *testing.T) {
	draft := &bill.Bill{}
	document := &Document{Report: &billing.Report{Range: billing.Range{To: april}}, Bills: []*bill.Bill{draft}}
	require.Equal(t, april, document.date())

	issued := &bill.Bill{Number: "2024-0001", Issued: billing.Date{Year: 2024, Month: time.April, Day: 3}}
	document.Bills = append(document.Bills, issued)
	require.Equal(t, april.AddDate(0, 0, 2), document.date())
}

func TestLettersThatThePDFLacksAreNamed(t *testing.T) {
	warningsFor := func(accountName string) []string {
		var warnings []string
		writer := Writer{Format: FormatPDF, Warn: func(message string) { warnings = append(warnings, message) }}
		config := strings.Replace(workshopConfig, `"Workshop"`, "'"+accountName+"'", 1)
		require.NoError(t, writer.Write(io.Discard, billWorkshop(t, config)))
		return warnings
	}

	require.Empty(t, warningsFor(`Müller, Łukasz, Ελένη и Иван (\)`))

	warnings := warningsFor("Café 寿司 🍣")
	require.Len(t, warnings, 1)
	for _, letter := range "寿司🍣" {
		require.Equal(t, 2, strings.Count(warnings[0], string(letter)), "it is in the title, and in the list")
	}
}

// bill-1.json is an issued bill of the first format.
func TestABillOfTheFirstFormatCanBeShown(t *testing.T) {
	text, err := os.ReadFile("../../testdata/formats/bill-1.json")
	require.NoError(t, err)
	b, err := bill.Decode(text)
	require.NoError(t, err)

	require.Contains(t, render(t, Writer{Format: FormatHTML}, TenantDocument(b)), b.Number)
}

var errDiskFull = errors.New("the disk is full")

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errDiskFull }

func TestAFailedWriteIsReturnedInEveryFormat(t *testing.T) {
	document := billWorkshop(t, workshopConfig)
	for _, format := range Formats {
		err := Writer{Format: format}.Write(fullDisk{}, document)
		require.ErrorIs(t, err, errDiskFull, format)
		require.ErrorContains(t, err, "cannot write the report", format)
	}
}
