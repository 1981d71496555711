package tomlfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// site is the top of the file that the tests load. It has a key of every kind.
type site struct {
	Title  string            `toml:"title"`
	Count  int               `toml:"count"`
	Active bool              `toml:"active"`
	Groups []string          `toml:"groups"`
	Since  verbatim          `toml:"since"`
	Dates  []verbatim        `toml:"dates"`
	Tags   map[string]string `toml:"tags"`
	Alarm  *alarm            `toml:"alarm"`
	Buses  []bus             `toml:"bus"`
	Hidden string            `toml:"-"`
}

type alarm struct {
	Timeout int `toml:"timeout"`
}

type bus struct {
	BaudRate int        `toml:"baud_rate"`
	Timeout  int        `toml:"timeout"`
	Meters   []busMeter `toml:"meter"`
}

type busMeter struct {
	Name string `toml:"name"`
}

// verbatim is a self-parsing type that keeps the text that it is given. It refuses "never".
type verbatim struct{ text string }

func (v *verbatim) UnmarshalText(text []byte) error {
	if string(text) == "never" {
		return errors.New("expected a date")
	}
	v.text = string(text)
	return nil
}

// parseSite loads text, which must be valid, as the file site.toml.
func parseSite(t *testing.T, text string, options Options) (site, *File) {
	t.Helper()
	var loaded site
	file, err := Parse("site.toml", []byte(text), &loaded, options)
	require.NoError(t, err, text)
	return loaded, file
}

// parseError loads text, which must be invalid, and returns the error as "line: problem".
func parseError(t *testing.T, text string, options Options) string {
	t.Helper()
	_, err := Parse("site.toml", []byte(text), &site{}, options)

	var mistake *Error
	require.ErrorAs(t, err, &mistake, text)
	return fmt.Sprintf("%d: %s", mistake.Line, mistake.Problem)
}

// twoBuses has keys on its lines 1 to 8.
const twoBuses = `Title = "Mill"
[[bus]]
timeout = 0
[[bus]]
baud_rate = 19200
[[bus.meter]]
[[bus.meter]]
name = "main"
`

func TestEveryKindOfKeyLoads(t *testing.T) {
	const text = `
TITLE = "Mill"
count = 3
active = true
groups = ["energy", "max"]
tags = {Floor = "2", "a.b" = "c"}
alarm.timeout = 5
bus = [{baud_rate = 9600, meter = [{name = "main"}]}]
`
	loaded, _ := parseSite(t, text, Options{})

	want := site{
		Title:  "Mill",
		Count:  3,
		Active: true,
		Groups: []string{"energy", "max"},
		Tags:   map[string]string{"Floor": "2", "a.b": "c"},
		Alarm:  &alarm{Timeout: 5},
		Buses:  []bus{{BaudRate: 9600, Meters: []busMeter{{Name: "main"}}}},
	}
	require.Equal(t, want, loaded)
}

func TestStructMayBeBuiltAtRunTime(t *testing.T) {
	field := reflect.StructField{Name: "Count", Type: reflect.TypeFor[int](), Tag: `toml:"count"`}
	loaded := reflect.New(reflect.StructOf([]reflect.StructField{field}))

	_, err := Parse("site.toml", []byte("count = 3"), loaded.Interface(), Options{})

	require.NoError(t, err)
	require.EqualValues(t, 3, loaded.Elem().Field(0).Int())
}

func TestSelfParsingValueGetsItsTextAsWritten(t *testing.T) {
	loaded, _ := parseSite(t, "since = 2026-03-01\ndates = [2, 0.10, true, 'May']", Options{})

	require.Equal(t, "2026-03-01", loaded.Since.text)
	require.Equal(t, []verbatim{{"2"}, {"0.10"}, {"true"}, {"May"}}, loaded.Dates)
}

func TestMistakesAreNamedWithTheirLine(t *testing.T) {
	tests := []struct{ text, want string }{
		{"\ntitle = 5", "2: title: expected text in quotes, got 5"},
		{`count = "5"`, `1: count: expected a whole number without quotes, got "5"`},
		{"count = 1.5", "1: count: expected a whole number without quotes, got 1.5"},
		{"active = 1", "1: active: expected true or false without quotes, got 1"},
		{`groups = "max"`, `1: groups: expected a list such as ["a", "b"], got "max"`},
		{"groups = [\n'max',\n7]", "3: groups: expected text in quotes, got 7"},
		{"since = [1]", "1: since: expected a single value"},
		{"since = 'never'", "1: since: expected a date"},
		{"alarm = 1", "1: alarm: expected a table, got 1"},
		{"alarm = {timeout = true}", "1: timeout: expected a whole number without quotes, got true"},
		{"bus = {}", "1: bus: expected tables with double brackets"},
		{"count = 1\nCount = 2", "2: count is set twice"},
		{"[[alarm]]", "1: write [alarm] with single brackets"},
		{"[[bus]]\n[bus.meter]", "2: write [[bus.meter]] with double brackets"},
		{"[title]", "1: title is no table; expected text in quotes"},
		{"[[bus.meter]]", "1: a [[bus]] line must come before this one"},
		{"[tags]\na.b = 'c'", `2: unknown key "b": tags.a is no table; a key that holds dots goes in quotes`},
	}
	for _, test := range tests {
		require.Equal(t, test.want, parseError(t, test.text, Options{}), test.text)
	}
}

func TestMistakeThatOnlyTheDecoderFindsHasItsLine(t *testing.T) {
	got := parseError(t, "\ncount = 99999999999999999999", Options{})

	require.True(t, strings.HasPrefix(got, "2: "), got)
	require.NotContains(t, got, "toml: ")
}

func TestTableHasALimitOfKeys(t *testing.T) {
	var text strings.Builder
	text.WriteString("[tags]\n")
	for i := range 2001 {
		fmt.Fprintf(&text, "key%d = ''\n", i)
	}

	require.Equal(t, "2002: the table has more than the limit of 2000 keys", parseError(t, text.String(), Options{}))
}

func TestFileKnowsWhereItsKeysStand(t *testing.T) {
	_, file := parseSite(t, twoBuses, Options{})

	require.True(t, file.Has("title"))
	require.True(t, file.Has("bus[1].baud_rate"))
	require.False(t, file.Has("bus[0].baud_rate"))

	require.EqualError(t, file.Error("bus[1].meter[1].name", "taken"), "site.toml:8: taken")
	require.EqualError(t, file.Error("bus[1].meter[0].name", "missing"), "site.toml:6: missing")
	require.EqualError(t, file.Error("bus[0].meter[0].name", "missing"), "site.toml:2: missing")
	require.EqualError(t, file.Error("alarm.timeout", "missing"), "site.toml: missing")
}

func TestFillKeepsAZeroThatTheUserWrote(t *testing.T) {
	loaded, file := parseSite(t, twoBuses, Options{})

	Fill(file, "bus[0]", &loaded.Buses[0], bus{BaudRate: 9600, Timeout: 5})

	require.Equal(t, bus{BaudRate: 9600, Timeout: 0}, loaded.Buses[0])
}

func TestLoadReadsAFileFromWindows(t *testing.T) {
	path := filepath.Join(t.TempDir(), "site.toml")
	var loaded site
	_, err := Load(path, &loaded, Options{})
	require.ErrorIs(t, err, fs.ErrNotExist)

	require.NoError(t, os.WriteFile(path, []byte("title = 'Caff\xE8'\r\n"), 0o600))
	_, err = Load(path, &loaded, Options{})
	require.NoError(t, err)
	require.Equal(t, "Caffè", loaded.Title)
}

func TestQuotedTextLoadsAsItself(t *testing.T) {
	require.Equal(t, `"C:\\ \"è\" \u0024\u000A"`, Quote("C:\\ \"è\" $\n"))

	for _, text := range []string{"", "${PORT}", `"""`, "\\", "\x00\t\r\n\x7F", "# [caffè"} {
		loaded, _ := parseSite(t, "title = "+Quote(text), withVariables)
		require.Equal(t, text, loaded.Title)
	}
}
