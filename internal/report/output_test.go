package report

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestATenantsFileShowsNoNeighbour(t *testing.T) {
	// The landlord's notes on the false readings would name max_power.
	const landlordsFacts = `rossi|bianchi|11\.?111|22\.?222|max_power`

	document := billWorkshop(t, workshopConfig)
	tests := []struct {
		format, fileName string
		want             []string
	}{
		{format: FormatTable, fileName: "Workshop.txt", want: []string{"2.232,000", "744,00"}},
		{format: FormatHTML, fileName: "Workshop.html", want: []string{"2.232,000", "744,00", `lang="it"`}},
		{format: FormatJSON, fileName: "Workshop.json", want: []string{`"2232.000"`, `"744.00"`}},
		{format: FormatCSV, fileName: "Workshop.csv", want: []string{"2232.000", "744.00"}},
	}
	for _, test := range tests {
		t.Run(test.format, func(t *testing.T) {
			folder := filepath.Join(t.TempDir(), "copies")
			require.NoError(t, Writer{Format: test.format}.WriteEach(folder, document.Bills))

			content, err := os.ReadFile(filepath.Join(folder, test.fileName))
			require.NoError(t, err)
			require.NotRegexp(t, landlordsFacts, string(content))
			for _, want := range test.want {
				require.Contains(t, string(content), want)
			}
		})
	}
}

func TestAnyAccountGetsASafeFileNameOfItsOwn(t *testing.T) {
	safe := []string{"Bakery", "Café 3", "寿司"}
	unsafe := []string{
		"bakery", "Cafe\u0301 3", // Some file systems take these for the names above.
		"../../etc/passwd", `a\b`, "a/b", "a:b", "..", "",
		"NUL", "com1",
		"-rf", " x", "a\x00\n",
		strings.Repeat("𠀀", 300), strings.Repeat("𠀀", 301),
	}

	names := fileNames{}
	for _, account := range safe {
		require.Equal(t, account, names.choose(account))
	}
	for _, account := range unsafe {
		name := names.choose(account)
		require.Regexp(t, `^[\pL\pN][\pL\pN _-]*~[0-9a-f]{10}$`, name)
		require.Less(t, len(name), 250)
	}
	require.Len(t, names, len(safe)+len(unsafe))
}
