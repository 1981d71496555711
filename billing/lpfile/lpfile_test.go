package lpfile_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/billing/lpfile"
)

const (
	first  = `lovato,meter=Caffè\ "A\,B",model=DMED330 voltage=230.1,active_energy_import=1.5 1709251200000000000` + "\n"
	second = "imeconto,meter=b active_energy_import=2i 1709251260000000000\n"
)

const annotated = "#group,false,false,false,false,true,true,true,true\r\n#datatype,string,long,dateTime:RFC3339,double,string,string,string,string\r\n#default,_result,,,,,lovato,,\r\n" +
	",result,table,_time,_value,_field,_measurement,meter,model\r\n" +
	",,0,2024-03-01T00:00:00Z,230.1,voltage,,b,DMED330\r\n,,1,2024-03-01T00:00:00Z,1.5,active_energy_import,,\"Caffè \"\"A,B\"\"\",DMED330\r\n\r\n" +
	"#datatype,string,long,dateTime:RFC3339,long,string,string,string\r\n#default,_result,,,,,,\r\n,result,table,_time,_value,_field,_measurement,meter\r\n" +
	",,2,2024-03-01T01:01:00+01:00,2,active_energy_import,imeconto,b\r\n"

var both = []string{`Caffè "A,B" DMED330 1709251200 1.5`, "b  1709251260 2"}

func read(t *testing.T, text string) (samples, warnings []string, err error) {
	r := lpfile.Reader{
		Query: billing.Query{Fields: []string{"active_energy_import"}}, Measurements: []string{"lovato", "imeconto"},
		Warn: func(message string) { warnings = append(warnings, message) },
		Sink: func(series billing.Series, s billing.Sample) error {
			samples = append(samples, fmt.Sprintf("%s %s %d %v", series.Meter, s.Model, s.Time.Unix(), s.Value))
			return nil
		},
	}
	err = r.Read(t.Context(), "in.lp", strings.NewReader(text))
	return samples, warnings, err
}

func zipped(t *testing.T, text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write([]byte(text))
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return out.String()
}

func TestForms(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(first + second)
	require.NoError(t, err)
	for name, text := range map[string]string{
		"gzip":                 zipped(t, first) + zipped(t, second),
		"Notepad":              "\uFEFF" + strings.ReplaceAll(first+second, "\n", "\r\n"),
		"PowerShell":           utf16,
		"no last line break":   first + strings.TrimSpace(second),
		"export":               "# DDL\nCREATE DATABASE energy WITH NAME autogen\nCREATE RETENTION POLICY autogen ON energy DURATION 0s REPLICATION 1 SHARD DURATION 168h0m0s DEFAULT\n# DML\n# CONTEXT-DATABASE:energy\n\n" + first + second,
		"annotated CSV":        annotated,
		"pivoted CSV":          ",result,table,_time,_measurement,meter,model,voltage,active_energy_import\n,,0,2024-03-01T00:00:00Z,lovato,\"Caffè \"\"A,B\"\"\",DMED330,1,1.5\n,,1,2024-03-01T00:01:00Z,imeconto,b,,1,2\n",
		"other measurements":   first + "cpu,meter=b active_energy_import=9\nlovato_status,meter=b up=true 1709251260000000000\n" + second,
		"text over two blocks": first + strings.Repeat("log text=\"a\nb \\\" c\" 1709251200000000000\n", 60_000) + second,
	} {
		samples, warnings, err := read(t, text)
		require.NoError(t, err, name)
		require.Equal(t, both, samples, name)
		require.Empty(t, warnings, name)
	}
}

func TestLastLineCutAnywhere(t *testing.T) {
	for cut := 1; cut < len(second)-1; cut++ {
		samples, warnings, err := read(t, first+second[:cut])
		require.NoError(t, err)
		require.Equal(t, both[:1], samples)
		require.Equal(t, []string{"in.lp:2: the last line is cut short, and is skipped"}, warnings, second[:cut])
	}
}

func TestDamagedLineIsNamed(t *testing.T) {
	const sound = 20_000 // more than one block
	for _, line := range []string{
		"garbage", "lovato,meter=a active_energy_import=1x2 1709251200000000000", "lovato,meter=a voltage=2.3.0 1709251200000000000",
		"lovato,meter=a active_energy_import=1", `lovato,meter=a active_energy_import="1" 1709251200000000000`,
		second[:30] + strings.TrimSpace(second), "\x00\x00\x00", `log text="open`, strings.Repeat("x", 2<<20),
	} {
		_, _, err := read(t, strings.Repeat(second, sound)+line+"\n"+second)
		var damaged *lpfile.LineError
		require.ErrorAs(t, err, &damaged, "%.60s", line)
		require.Contains(t, err.Error(), fmt.Sprintf("in.lp:%d: ", sound+1))
	}
}

func TestTruncatedGzipIsAnError(t *testing.T) {
	whole := zipped(t, first+second)
	_, _, err := read(t, whole[:len(whole)-12])
	require.ErrorContains(t, err, "in.lp: unexpected EOF")
}

func TestTimestampsOf1970(t *testing.T) {
	const inSeconds = "lovato,meter=a active_energy_import=1 1709251200\n"
	_, _, err := read(t, inSeconds)
	require.ErrorContains(t, err, "precision")
	samples, warnings, err := read(t, inSeconds+first+second)
	require.NoError(t, err)
	require.Equal(t, both, samples)
	require.Len(t, warnings, 1)
}

func TestBrokenCSV(t *testing.T) {
	for tail, want := range map[string]string{
		",,2,2024-03-01T00:02:00Z,3\n":                                   "in.lp:12: damaged line: it has 5 columns",
		",,2,yesterday,3,active_energy_import,imeconto,b\n":              "expected a time",
		"\n#datatype,string,string\n,error,reference\n,out of memory,\n": "the export failed here: out of memory",
	} {
		_, _, err := read(t, annotated+tail)
		require.ErrorContains(t, err, want)
	}
	samples, warnings, err := read(t, annotated+",,2,2024-03-01T00:02:00Z,3,active_energy_import,imeconto,b")
	require.NoError(t, err)
	require.Equal(t, both, samples)
	require.Len(t, warnings, 1)
}
