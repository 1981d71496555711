package tomlfile

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/shared/textfile"
)

var testVariables = map[string]string{
	"PORT":       "COM3",
	"NUMBER":     "7",
	"EMPTY":      "",
	"PATH":       `C:\"meters"`,
	"APOSTROPHE": "l'ufficio",
	"LINES":      "a\nb",
}

// withVariables loads a file with testVariables as its environment.
var withVariables = Options{
	Env: func(name string) (string, bool) {
		value, isSet := testVariables[name]
		return value, isSet
	},
}

func TestVariablesAreReplacedInEveryKindOfString(t *testing.T) {
	tests := []struct{ value, want string }{
		{`"${PORT}/${NUMBER}"`, "COM3/7"},
		{`'${PORT}'`, "COM3"},
		{`"${EMPTY}"`, ""},
		{`"${PORT:-COM1}"`, "COM3"},
		{`"${EMPTY:-COM1}"`, "COM1"},
		{`"${UNSET:-COM1}"`, "COM1"},
		{`"${UNSET:-}"`, ""},
		{`"$PORT"`, "$PORT"},
		{`"${PATH}"`, `C:\"meters"`},
		{`'${PATH}'`, `C:\"meters"`},
		{`"${LINES}"`, "a\nb"},
		{`"\" # ${PORT}"`, `" # COM3`},
		{`'a\' # ${UNSET}`, `a\`},
		{"\"\"\"a\n# ${PATH}\"\"\"", "a\n# C:\\\"meters\""},
		{`"""a"""" # ${UNSET}`, `a"`},
		{`'''a''''' # ${UNSET}`, `a''`},
	}
	for _, test := range tests {
		loaded, _ := parseSite(t, "title = "+test.value, withVariables)
		require.Equal(t, test.want, loaded.Title, test.value)
	}
}

func TestVariableMayStandWithoutQuotes(t *testing.T) {
	loaded, _ := parseSite(t, "# ${UNSET}\ncount = ${NUMBER}", withVariables)

	require.Equal(t, 7, loaded.Count)
}

func TestVariablesStayWithoutAnEnvironment(t *testing.T) {
	loaded, _ := parseSite(t, `title = "${PORT}"`, Options{})

	require.Equal(t, "${PORT}", loaded.Title)
}

func TestMistakesWithVariables(t *testing.T) {
	tests := []struct{ text, want string }{
		{"\ntitle = '${UNSET}'", "2: the environment variable UNSET is not set"},
		{"title = '${1}'", `1: expected ${NAME} or ${NAME:-default} after "${"`},
		{"count = ${LINES}", "1: the value of LINES holds a line break or a quote: put ${LINES} in double quotes"},
		{
			"title = '${APOSTROPHE}'",
			"1: the value of APOSTROPHE holds a line break or a quote: put ${APOSTROPHE} in double quotes",
		},
		// A line break in a value does not move the lines after it.
		{"title = \"${LINES}\"\nactive = 1", "2: active: expected true or false without quotes, got 1"},
	}
	for _, test := range tests {
		require.Equal(t, test.want, parseError(t, test.text, withVariables), test.text)
	}
}

func TestUnclosedStringEndsWithItsLine(t *testing.T) {
	got := parseError(t, "title = 'a\n# ${UNSET}", withVariables)

	require.Contains(t, got, "1: not valid TOML")
}

func TestVariablesCannotExceedTheSizeLimit(t *testing.T) {
	huge := strings.Repeat("a", textfile.MaxSize)
	options := Options{Env: func(string) (string, bool) { return huge, true }}

	got := parseError(t, "title = '${HUGE}'", options)

	require.Equal(t, "1: with its variables the file is larger than the limit of 16 MiB", got)
}

func TestNestingHasALimit(t *testing.T) {
	const tooDeep = "1: brackets are nested deeper than the limit of 16"
	nested := func(depth int) string {
		return "groups = " + strings.Repeat("[", depth) + strings.Repeat("]", depth)
	}

	require.Equal(t, tooDeep, parseError(t, nested(17), Options{}))
	require.Equal(t, "1: groups: expected text in quotes", parseError(t, nested(16), Options{}))

	// Brackets in strings and comments do not count.
	brackets := strings.Repeat("[", 17)
	loaded, _ := parseSite(t, "title = '"+brackets+"' # "+brackets, Options{})
	require.Equal(t, brackets, loaded.Title)
}

func TestMillionsOfSeparatorsAreRefused(t *testing.T) {
	const tooMany = "1: the file has more commas and dots than the limit of 2000000"

	require.Equal(t, tooMany, parseError(t, "groups = ["+strings.Repeat("1,", 2_000_001)+"]", Options{}))
	require.Equal(t, tooMany, parseError(t, strings.Repeat("a.", 2_000_001)+"a = 1", Options{}))

	// Separators in strings and comments do not count.
	commas := strings.Repeat(",", 2_000_001)
	loaded, _ := parseSite(t, "title = '"+commas+"' # "+commas, Options{})
	require.Len(t, loaded.Title, len(commas))
}

func TestTooManyTablesAreRefused(t *testing.T) {
	var loaded struct {
		Rows []struct{} `toml:"a"`
	}

	_, err := Parse("site.conf", []byte(strings.Repeat("[[a]]\n", 500_001)), &loaded, Options{})

	require.EqualError(t, err, "site.conf:500001: the lists of the file have more tables than the limit of 500000")
}
