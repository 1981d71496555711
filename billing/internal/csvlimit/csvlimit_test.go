package csvlimit

import (
	"encoding/csv"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"
)

// readRows returns the rows up to the first error. The end of the text is no error.
func readRows(text io.Reader) ([][]string, error) {
	reader := NewReader(text)
	reader.Comment = '#'
	reader.FieldsPerRecord = -1

	var rows [][]string
	for {
		row, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if err != nil {
			return rows, err
		}
		rows = append(rows, row)
	}
}

func TestRowsWithinTheLimitsAreRead(t *testing.T) {
	longest := strings.Repeat("x", MaxRowBytes-1) + "\n"
	texts := map[string]string{
		"nothing":                    "",
		"quotes and line breaks":     "a,\"b\r\n\r\n#c\"\"\"\r\nd,e",
		"the longest rows":           "a\n" + longest + longest,
		"the longest last line":      strings.Repeat("x", MaxRowBytes),
		"the most cells":             strings.Repeat(",", MaxCells-1) + "\n",
		"separators within a quote":  `"` + strings.Repeat(",", 2*MaxCells) + `"`,
		"many empty lines":           "a\n" + strings.Repeat("\n\r\n", MaxRowBytes/2) + longest,
		"many comments with a quote": "a\n" + strings.Repeat("# a \"note\n", MaxRowBytes/4) + longest,
	}
	for name, text := range texts {
		t.Run(name, func(t *testing.T) {
			unlimited := csv.NewReader(strings.NewReader(text))
			unlimited.Comment = '#'
			unlimited.FieldsPerRecord = -1
			want, err := unlimited.ReadAll()
			require.NoError(t, err)

			got, err := readRows(strings.NewReader(text))

			require.NoError(t, err)
			require.Equal(t, want, got)
		})
	}
}

func TestRowBeyondALimitIsRefusedEarly(t *testing.T) {
	const plenty = 4 * MaxRowBytes
	tests := []struct {
		name string
		row  string
		want error
	}{
		{name: "one byte too long", row: strings.Repeat("x", MaxRowBytes) + "\n", want: ErrRowTooLong},
		{name: "a long line", row: strings.Repeat("x", plenty), want: ErrRowTooLong},
		{name: "a long comment", row: strings.Repeat("#", plenty), want: ErrRowTooLong},
		{name: "millions of separators", row: strings.Repeat(",", plenty), want: ErrRowTooLong},
		{name: "an open quote before empty lines", row: `"` + strings.Repeat("\n", plenty), want: ErrRowTooLong},
		{name: "an open quote before comments", row: `"` + strings.Repeat("#\n", plenty), want: ErrRowTooLong},
		{name: "cells that each span lines", row: strings.Repeat("\"a\nb\",", plenty/4), want: ErrRowTooLong},
		{name: "one cell too many", row: strings.Repeat(",", MaxCells) + "\n", want: ErrTooManyCells},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			const fourLines = "\"a\nb\"\n\n# note\n"
			text := strings.NewReader(fourLines + test.row)

			rows, err := readRows(text)

			require.Equal(t, [][]string{{"a\nb"}}, rows)
			require.ErrorIs(t, err, test.want)
			var refused *csv.ParseError
			require.ErrorAs(t, err, &refused)
			require.Equal(t, 5, refused.StartLine)

			bytesRead := int(text.Size()) - text.Len()
			require.Less(t, bytesRead, 2*MaxRowBytes)
		})
	}
}

func TestFailureOfTheTextIsPassedOn(t *testing.T) {
	failure := errors.New("the disk has failed")

	rows, err := readRows(io.MultiReader(strings.NewReader("a\nb"), iotest.ErrReader(failure)))

	require.Equal(t, [][]string{{"a"}}, rows)
	require.ErrorIs(t, err, failure)
}
