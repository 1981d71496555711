package ledger_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/report/store"
)

// The tests in this file go on with folders that users may have stored. The config of each folder
// says what is in it.

const formatsFolder = "../../../testdata/formats/"

// laterInvoices cover the lift from 15 March to 15 May. That is 170 for March, and 300 for April.
var laterInvoices = invoice("03-15", "04-15", 310) + invoice("04-15", "05-15", 300)

// storedSite returns a site with a copy of a stored folder, and with the config that issued it.
func storedSite(t *testing.T, name string) *site {
	config, err := os.ReadFile(formatsFolder + name + ".toml")
	require.NoError(t, err)

	s := newSiteWith(t, string(config), map[string]float64{"a": 2, "b": 2, "common": 1})
	require.NoError(t, os.CopyFS(s.Folder, os.DirFS(formatsFolder+name)))
	s.Now = time.Date(2026, time.December, 31, 12, 0, 0, 0, rome)
	return s
}

func (s *site) cancelNumbers(numbers ...string) {
	for _, number := range numbers {
		_, err := s.Cancel(s.t.Context(), number)
		require.NoError(s.t, err)
	}
}

func TestAFolderOfFormat1OpensAsItIs(t *testing.T) {
	s := storedSite(t, "bills-1")
	summaries := s.summaries()
	require.Len(t, summaries, 5)
	require.Equal(t, "2026-0005", summaries[1].CancelledBy)

	require.Empty(t, s.issue(time.March))
	require.Equal(t, "471.88", s.outcome.Bills[0].Total.String())
	require.Contains(t, s.warned(), `bill 2026-0003 of "A" stays at 471.88`)
	require.Contains(t, s.warned(), `"B" has no bill for 2024-02-01 to 2024-02-29`)
	require.NoDirExists(t, filepath.Join(s.Folder, "records"))
}

func TestTheLateEnergyOfFormat1IsBilledOnce(t *testing.T) {
	s := storedSite(t, "bills-1")
	s.Config += laterInvoices

	// Each pays 360 and 50 for its own energy, half of 180 and 25 for the stairs, and 150 for the lift.
	require.Equal(t, "A 662.5; B 662.5", s.issue(time.April))
	require.Equal(t, "2026-0006", s.newBill().Number)
	require.Equal(t, []string{"2026-0003 readings: Energy 200 x 0.25 = 50"}, s.adjustments())
	require.True(t, s.newBill().Lines[1].Start.Equal(day(time.March, 1)))
	require.Contains(t, s.warned(), "the invoice for 2024-03-15 to 2024-04-14 is not billed for 2024-03-01 to 2024-03-31")
	require.NotContains(t, s.warned(), "the invoice for 2024-02-15")

	// A changed max_power has April computed again, from its stored readings alone.
	s.Config = "max_power = '50 kW'\n" + s.Config
	s.logBetween(day(time.May, 1), logEnd)
	require.Equal(t, "A 535; B 535", s.issue(time.May, "A", "B"), "372, 93 for the stairs, and 70 for the lift")
	require.Empty(t, s.adjustments())
}

func TestLateEnergyThatComesLaterStillIsAdjusted(t *testing.T) {
	s := storedSite(t, "bills-1")
	s.Config += laterInvoices
	s.logBetween(logStart, day(time.April, 21))
	require.Equal(t, "A 512.5; B 512.5", s.issue(time.April, "A", "B"), "20 days of April, and the late energy")

	s.logBetween(logStart, logEnd)
	require.Equal(t, "A 150; B 150", s.issue(time.April, "A", "B"))
}

func TestAnAliasFindsTheLateEnergyOfFormat1(t *testing.T) {
	s := storedSite(t, "bills-1")
	s.Config += laterInvoices
	s.edit(`name = "A"`, `name = "A Ltd"`)
	require.Equal(t, "A Ltd 612.5; B 662.5", s.issue(time.April))
	require.Contains(t, s.warned(), `bill 2026-0003 of "A" may lack late readings`)

	s.edit(`name = "A Ltd"`, "name = 'A Ltd'\naliases = ['A']")
	require.Equal(t, "A Ltd 50", s.issue(time.April, "A"))
}

func TestABillOfFormat1IsReplacedAfterItsLateEnergyWasBilled(t *testing.T) {
	s := storedSite(t, "bills-1")
	s.Config += laterInvoices
	s.issue(time.April)
	s.cancelNumbers("2026-0003")

	// March costs 371.50, 92.88 for the stairs and 155 for the lift. April has billed 62.50 of that.
	require.Equal(t, "A 556.88", s.issue(time.March))
	require.Equal(t, []string{"2026-0003"}, s.newBill().Replaces)
	require.Equal(t, []string{
		"2026-0006 cancelled: Energy -200 x 0.25 = -50",
		"2026-0006 cancelled: Stairs 1 x -12.5 = -12.5",
	}, s.adjustments())
	require.NotContains(t, s.warned(), "open adjustment", "the bills of B stay as they are")
}

func TestABillOfFormat1CountsAgainstDoubleBilling(t *testing.T) {
	s := storedSite(t, "bills-1")
	s.edit(`name = "A"`, `name = "Renamed"`)

	const heldBack = `^the bill of "Renamed" is held back: together with bill 2026-0003 of "A"`
	require.Regexp(t, heldBack, s.issue(time.March, "Renamed"))
}

func TestABillMustCloseWhereOneOfFormat1Opens(t *testing.T) {
	s := storedSite(t, "bills-1")
	s.IsDryRun = true
	require.Equal(t, "B 580", s.issue(time.February))

	s.Config += "[[meter]]\nname = 'b'\n[[meter.reading]]\nat = 2024-03-01T00:00:00\nvalue = 2727\n"
	require.Contains(t, s.issue(time.February), `meter "b" closes at 2727, but bill 2026-0004 opens at 2728`)
	require.Equal(t, "B 579.75", s.issue(time.February, "B"))

	s.edit("[[meter.reading]]", "[[meter.swap]]")
	s.edit("value = 2727", "old = 2727\nnew = 2728")
	require.Equal(t, "B 579.75", s.issue(time.February), "a new meter may open at any reading")
}

func TestAGapInTheNumbersOfFormat1IsNoticed(t *testing.T) {
	s := storedSite(t, "bills-1")
	path := filepath.Join(s.Folder, "2026-0002.json")
	require.NoError(t, os.Remove(path))

	_, err := s.Open(t.Context())
	require.ErrorAs(t, err, new(*store.FileError))
	require.ErrorContains(t, err, path+": it is missing")
}

func TestAFolderOfFormat2GoesOn(t *testing.T) {
	s := storedSite(t, "bills-2")
	require.Equal(t, "1745.65", s.netTotal())

	// Only the late readings and April's prices are left. All facts of the config are tidied away.
	s.logBetween(shortOfApril, logEnd)
	s.PriceFiles = map[string]string{"spot.csv": "2024-04-01,0.40\n2024-05-01,0.40\n"}
	start, _, _ := strings.Cut(s.Config, "[[meter]]")
	s.Config = start + "[[account]]\nname = 'A'\ntariff = 't'\nmeters = ['a']\n" +
		"[[account]]\nname = 'B'\ntariff = 'spot'\nmeters = ['b']\n" +
		"[[pool]]\nname = 'Lift'\nby = 'equal'\n" + laterInvoices

	// A pays 396 and 150 for April, and 55 and 85 for March. B pays 576 and 150, and 60 and 85.
	require.Equal(t, "A 686; B 871", s.issue(time.April))
	require.Equal(t, "2026-0008", s.newBill().Number)
	require.Empty(t, s.Warnings)

	s.cancelNumbers("2026-0007")
	require.Equal(t, "B 15", s.issue(time.April, "B"), "the stored item is open again")
}
