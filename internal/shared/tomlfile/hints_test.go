package tomlfile

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSyntaxErrorNamesTheLikelyCause(t *testing.T) {
	tests := []struct{ line, advice string }{
		{"title = “Mill”", `; use straight quotes ("), not typographic ones`},
		{"title\u00A0= 'Mill'", "; the line holds a no-break or invisible space, so type it again"},
		{`title = "C:\meters"`, "; text with backslashes goes in single quotes"},
		{"title = Mill", "; text goes in quotes, and numbers have a decimal point"},
		{"since = 0,25", "; text goes in quotes, and numbers have a decimal point"},
	}
	for _, test := range tests {
		got := parseError(t, "count = 1\n"+test.line+"\nactive = true\n", Options{})

		require.True(t, strings.HasPrefix(got, "2: not valid TOML: "), got)
		require.True(t, strings.HasSuffix(got, test.advice), got)
	}
}

func TestSyntaxErrorAtTheEndOfTheFile(t *testing.T) {
	got := parseError(t, "count = 1\n[alarm", Options{})

	require.True(t, strings.HasPrefix(got, "2: not valid TOML: "), got)
	require.NotContains(t, got, ";")
}

func TestUnknownKeyGetsAdvice(t *testing.T) {
	tests := []struct{ text, want string }{
		{"titel = 'Mill'", `1: unknown key "titel"; the nearest valid name is "title"`},
		{"[[bus]]\nbaud = 1", `2: unknown key "baud"; the nearest valid name is "baud_rate"`},
		{
			"[alarm]\nCount = 1",
			`2: unknown key "Count"; the nearest valid name is "timeout", ` +
				`and Count itself belongs right below the top of the file`,
		},
		{
			// Both [alarm] and [[bus]] take the key, but [[bus]] encloses the table.
			"[[bus]]\n[[bus.meter]]\ntimeout = 1",
			`3: unknown key "timeout"; the nearest valid name is "name", and timeout itself belongs right below [[bus]]`,
		},
	}
	for _, test := range tests {
		require.Equal(t, test.want, parseError(t, test.text, Options{}), test.text)
	}
}

func TestFieldWithoutAKeyCannotBeSet(t *testing.T) {
	require.Contains(t, parseError(t, "hidden = 'a'", Options{}), `unknown key "hidden"`)
}

func TestCallersHintReplacesTheAdvice(t *testing.T) {
	options := Options{
		Hint: func(table, key string) string {
			if table == "bus.meter" && key == "label" {
				return "call it name"
			}
			return ""
		},
	}

	require.Equal(t, `3: unknown key "Label": call it name`, parseError(t, "[[bus]]\n[[bus.meter]]\nLabel = 1", options))
	require.Contains(t, parseError(t, "label = 1", options), "the nearest valid name")
}

func TestNearest(t *testing.T) {
	require.Equal(t, "parity", Nearest("PARTY", []string{"port", "parity"}))
	require.Equal(t, "baud_rate", Nearest("baud", []string{"bind", "baud_rate"}), "a part beats two edits")
	require.Equal(t, "band", Nearest("baud", []string{"baud_rate", "band"}), "one edit beats a part")
	require.Equal(t, "ab", Nearest("aa", []string{"ab", "ac"}), "the first of equals wins")
	require.Equal(t, "a", Nearest(strings.Repeat("a", 100)+"b", []string{"b", "a"}), "only the start counts")
	require.Empty(t, Nearest("baud", nil))
}
