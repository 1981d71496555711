package lpfile_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/wattline/wattline/billing"
	"github.com/wattline/wattline/billing/lpfile"
)

// Most tests read these two readings, in one form or another.
const (
	firstLine  = `lovato,meter=Caffè\ "A\,B",model=DMED330 voltage=230.1,active_energy_import=1.5 1709251200000000000` + "\n"
	secondLine = "imeconto,meter=b active_energy_import=2i 1709251260000000000\n"
	bothLines  = firstLine + secondLine
)

// bothSamples holds the meter, the model, the Unix time and the value of each of those readings.
var bothSamples = []string{`Caffè "A,B" DMED330 1709251200 1.5`, "b  1709251260 2"}

// annotatedCSV holds the two readings in two tables, on eleven lines.
var annotatedCSV = strings.ReplaceAll(`#group,false,false,false,false,true,true,true,true
#datatype,string,long,dateTime:RFC3339,double,string,string,string,string
#default,_result,,,,,lovato,,
,result,table,_time,_value,_field,_measurement,meter,model
,,0,2024-03-01T00:00:00Z,230.1,voltage,,b,DMED330
,,1,2024-03-01T00:00:00Z,1.5,active_energy_import,,"Caffè ""A,B""",DMED330

#datatype,string,long,dateTime:RFC3339,long,string,string,string
#default,_result,,,,,,
,result,table,_time,_value,_field,_measurement,meter
,,2,2024-03-01T01:01:00+01:00,2,active_energy_import,imeconto,b
`, "\n", "\r\n")

const pivotedCSV = `,result,table,_time,_measurement,meter,model,voltage,active_energy_import
,,0,2024-03-01T00:00:00Z,lovato,"Caffè ""A,B""",DMED330,1,1.5
,,1,2024-03-01T00:01:00Z,imeconto,b,,1,2
`

const exportHeader = `# DDL
CREATE DATABASE energy WITH NAME autogen
CREATE RETENTION POLICY autogen ON energy DURATION 0s REPLICATION 1 SHARD DURATION 168h0m0s DEFAULT
# DML
# CONTEXT-DATABASE:energy

`

// outcome is what came of reading a file.
type outcome struct {
	samples  []string
	warnings []string
	meters   []string
	err      error
}

// read reads the import counters of all meters from text, as the file "in.lp".
func read(t *testing.T, text string) outcome {
	return readQuery(t, billing.Query{Fields: []string{"active_energy_import"}}, text)
}

func readQuery(t *testing.T, query billing.Query, text string) outcome {
	var got outcome
	reader := lpfile.Reader{
		Query:        query,
		Measurements: []string{"lovato", "imeconto"},
		Warn: func(message string) {
			got.warnings = append(got.warnings, message)
		},
		Sink: func(series billing.Series, sample billing.Sample) error {
			summary := fmt.Sprintf("%s %s %d %v", series.Meter, sample.Model, sample.Time.Unix(), sample.Value)
			got.samples = append(got.samples, summary)
			return nil
		},
	}

	got.err = reader.Read(t.Context(), "in.lp", strings.NewReader(text))
	got.meters = reader.Meters()
	return got
}

func gzipped(t *testing.T, text string) string {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, err := writer.Write([]byte(text))
	require.NoError(t, err)
	require.NoError(t, writer.Close())
	return packed.String()
}

func TestEveryFormGivesTheSameSamples(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(bothLines)
	require.NoError(t, err)
	const otherMeasurements = "cpu,meter=b active_energy_import=9\n" +
		"lovato_status,meter=b up=true 1709251260000000000\n"
	// These entries have two lines each, and fill more than two blocks.
	longLog := strings.Repeat("log text=\"a\nb \\\" c\" 1709251200000000000\n", 60_000)

	forms := map[string]string{
		"gzip":                 gzipped(t, firstLine) + gzipped(t, secondLine),
		"Notepad":              "\uFEFF" + strings.ReplaceAll(bothLines, "\n", "\r\n"),
		"PowerShell":           utf16,
		"no last line break":   strings.TrimSpace(bothLines),
		"export":               exportHeader + bothLines,
		"annotated CSV":        annotatedCSV,
		"pivoted CSV":          pivotedCSV,
		"other measurements":   firstLine + otherMeasurements + secondLine,
		"text over two blocks": firstLine + longLog + secondLine,
	}
	for name, text := range forms {
		t.Run(name, func(t *testing.T) {
			got := read(t, text)
			require.NoError(t, got.err)
			require.Equal(t, bothSamples, got.samples)
			require.Empty(t, got.warnings)
		})
	}
}

func TestUnlistedMeterGivesOneSampleWithinTheRange(t *testing.T) {
	query := billing.Query{
		Meters: []string{"listed"},
		Fields: []string{"e"},
		Census: []string{"e"},
		From:   time.Unix(1709251200, 0),
		To:     time.Unix(1709251300, 0),
	}
	got := readQuery(t, query, `lovato,meter=other e=1 1709251100000000000
lovato,meter=other e=2 1709251210000000000
lovato,meter=other e=3 1709251220000000000
lovato,meter=listed e=4 1709251100000000000
lovato,meter=listed e=5 1709251210000000000
`)

	require.NoError(t, got.err)
	require.Equal(t, []string{"other  1709251210 2", "listed  1709251100 4", "listed  1709251210 5"}, got.samples)
	require.Equal(t, []string{"listed", "other"}, got.meters)
}

func TestLastLineCutAnywhereIsSkipped(t *testing.T) {
	for length := 1; length < len(secondLine)-1; length++ {
		cutLine := secondLine[:length]
		got := read(t, firstLine+cutLine)
		require.NoError(t, got.err)
		require.Equal(t, bothSamples[:1], got.samples)
		require.Equal(t, []string{"in.lp:2: the last line is cut short, and is skipped"}, got.warnings, cutLine)
	}
}

func TestDamagedLineIsNamed(t *testing.T) {
	// So many sound lines come first that the damaged one is not in the first block.
	const soundLines = 20_000
	damagedLines := map[string]string{
		"no fields":              "garbage",
		"bad counter":            "lovato,meter=a active_energy_import=1x2 1709251200000000000",
		"bad field, not needed":  "lovato,meter=a voltage=2.3.0 1709251200000000000",
		"no timestamp":           "lovato,meter=a active_energy_import=1",
		"counter as a string":    `lovato,meter=a active_energy_import="1" 1709251200000000000`,
		"two lines run together": secondLine[:30] + strings.TrimSpace(secondLine),
		"zero bytes":             "\x00\x00\x00",
		"open quote":             `log text="open`,
		"too long":               strings.Repeat("x", 2<<20),
	}
	for name, line := range damagedLines {
		t.Run(name, func(t *testing.T) {
			got := read(t, strings.Repeat(secondLine, soundLines)+line+"\n"+secondLine)

			var damaged *lpfile.LineError
			require.ErrorAs(t, got.err, &damaged)
			require.ErrorContains(t, got.err, fmt.Sprintf("in.lp:%d: ", soundLines+1))
		})
	}
}

func TestTruncatedGzipIsAnError(t *testing.T) {
	whole := gzipped(t, bothLines)
	got := read(t, whole[:len(whole)-12])
	require.ErrorContains(t, got.err, "in.lp: unexpected EOF")
}

func TestTimestampsBefore2000(t *testing.T) {
	const lineInSeconds = "lovato,meter=a active_energy_import=1 1709251200\n"

	alone := read(t, lineInSeconds)
	require.ErrorContains(t, alone.err, "precision")

	amongOthers := read(t, lineInSeconds+bothLines)
	require.NoError(t, amongOthers.err)
	require.Equal(t, bothSamples, amongOthers.samples)
	require.Len(t, amongOthers.warnings, 1)
}

func TestBrokenCSVIsAnError(t *testing.T) {
	tests := []struct {
		name     string
		appended string
		want     string
	}{
		{
			name:     "short row",
			appended: ",,2,2024-03-01T00:02:00Z,3\n",
			want:     "in.lp:12: damaged line: it has 5 columns",
		},
		{
			name:     "bad time",
			appended: ",,2,yesterday,3,active_energy_import,imeconto,b\n",
			want:     "expected a time",
		},
		{
			name:     "failed export",
			appended: "\n#datatype,string,string\n,error,reference\n,out of memory,\n",
			want:     "the export failed here: out of memory",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got := read(t, annotatedCSV+test.appended)
			require.ErrorContains(t, got.err, test.want)
		})
	}
}

func TestLastCSVRowWithoutLineBreakIsSkipped(t *testing.T) {
	got := read(t, annotatedCSV+",,2,2024-03-01T00:02:00Z,3,active_energy_import,imeconto,b")
	require.NoError(t, got.err)
	require.Equal(t, bothSamples, got.samples)
	require.Len(t, got.warnings, 1)
}

func TestCSVRowBeyondTheLimitIsRefused(t *testing.T) {
	const plenty = 2 << 20
	longLine := pivotedCSV + strings.Repeat("x", plenty)
	inUTF16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(longLine)
	require.NoError(t, err)

	texts := map[string]string{
		"long line":  longLine,
		"separators": pivotedCSV + strings.Repeat(",", plenty) + "\n",
		"open quote": pivotedCSV + `,,"` + strings.Repeat("x\n", plenty),
		"gzip":       gzipped(t, longLine),
		"UTF-16":     inUTF16,
	}
	for name, text := range texts {
		t.Run(name, func(t *testing.T) {
			got := read(t, text)

			var damaged *lpfile.LineError
			require.ErrorAs(t, got.err, &damaged)
			require.Regexp(t, "^in.lp:4: .*limit of 1 MiB", got.err)
		})
	}
}
