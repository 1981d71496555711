package report

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/internal/report/bill"
)

const building = `timezone = "UTC"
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

// workshop has 5 kW, less the neighbours' 1 and 2, for the 744 hours of March. Each meter has a false reading.
func workshop(t *testing.T, config string) *Document {
	march, history := time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC), billing.Memory{}
	for meter, kW := range map[string]int{"main": 5, "rossi": 1, "bianchi": 2} {
		series := billing.Series{Meter: meter, Field: "active_energy_import"}
		for minute := -600; minute < 750*60; minute += 12 {
			value := float64(11_111*kW) + float64(kW*minute)/60
			if minute == 6000 {
				value = 9e6
			}
			history[series] = append(history[series], billing.Sample{Time: march.Add(time.Duration(minute) * time.Minute), Value: value})
		}
	}
	c, err := ParseConfig("billing.toml", []byte(config))
	require.NoError(t, err)
	job, err := billing.NewJob(c.Config, billing.Range{From: march, To: march.AddDate(0, 1, 0)})
	require.NoError(t, err)
	job.Daily = true
	r, err := job.Run(t.Context(), history)
	require.NoError(t, err)
	return c.Document(r)
}

func TestATenantsCopyShowsNoNeighbour(t *testing.T) {
	d, folder := workshop(t, building), t.TempDir()
	for name, figures := range map[string][]string{
		"table": {"2.232,000", "744,00"}, "html": {"2.232,000", "744,00", `lang="it"`}, "json": {`"2232.000"`, `"744.00"`}, "csv": {"2232.000", "744.00"},
	} {
		require.NoError(t, Writer{Format: name}.WriteEach(folder, d.Bills))
		text, err := os.ReadFile(folder + "/Workshop." + strings.Replace(name, "table", "txt", 1))
		require.NoError(t, err)
		require.NotRegexp(t, `rossi|bianchi|11\.?111|22\.?222|max_power`, string(text), name)
		for _, figure := range figures {
			require.Contains(t, string(text), figure, name)
		}
	}
	var landlords strings.Builder
	require.NoError(t, Writer{Format: "table"}.Write(&landlords, d))
	require.Regexp(t, `rossi.* 11111.000`, landlords.String())
}

func TestLettersThatThePDFLacksAreNamed(t *testing.T) {
	for name, lacking := range map[string]string{"Müller, Łukasz, Ελένη и Иван (\\)": "", "Café 寿司 🍣": "寿司🍣"} {
		var warning string
		w := Writer{Format: "pdf", Warn: func(message string) { warning = message }}
		require.NoError(t, w.Write(&strings.Builder{}, workshop(t, strings.Replace(building, `"Workshop"`, "'"+name+"'", 1))))
		require.Equal(t, lacking == "", warning == "", warning)
		for _, letter := range lacking {
			require.Equal(t, 2, strings.Count(warning, string(letter)), warning)
		}
	}
}

func TestAnyNameIsASafeFileName(t *testing.T) {
	taken := fileNames{}
	for _, name := range []string{"Bakery", "Café 3", "寿司"} {
		require.Equal(t, name, taken.choose(name))
	}
	unsafe := []string{"bakery", "../../etc/passwd", `a\b`, "a/b", "a:b", "..", "NUL", "com1", "-rf", " x", "a\x00\n", "Cafe\u0301 3", strings.Repeat("𠀀", 300), strings.Repeat("𠀀", 301)}
	for _, name := range unsafe {
		safe := taken.choose(name)
		require.Regexp(t, `^[\pL\pN][\pL\pN _-]*~[0-9a-f]{10}$`, safe)
		require.Less(t, len(safe), 250)
	}
	require.Len(t, taken, 3+len(unsafe))
}

// bill-1.json is an issued bill of the first format. Keys may be added.
func TestAStoredBillOpensWhole(t *testing.T) {
	text, err := os.ReadFile("../../testdata/formats/bill-1.json")
	require.NoError(t, err)
	b, err := bill.Decode(text)
	require.NoError(t, err)
	again, err := b.Encode()
	require.NoError(t, err)
	var want, got map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(text, &want))
	require.NoError(t, json.Unmarshal(again, &got))
	for key, value := range want {
		require.JSONEq(t, string(value), string(got[key]), key)
	}
	var page strings.Builder
	require.NoError(t, Writer{Format: "html"}.Write(&page, TenantDocument(b)))
	require.Contains(t, page.String(), b.Number)
}
