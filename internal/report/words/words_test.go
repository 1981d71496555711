package words

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestCatalogueIsComplete(t *testing.T) {
	blanks := func(text string) []string {
		return slices.Sorted(slices.Values(regexp.MustCompile(`\{.*?\}`).FindAllString(text, -1)))
	}
	require.NotEmpty(t, catalogue)
	for _, p := range catalogue {
		for i, text := range p {
			require.NotEmpty(t, text, "%s of %q", Codes[i], p[0])
			require.Equal(t, blanks(p[0]), blanks(text), text)
			require.False(t, i > 0 && text == p[0] && len(strings.Fields(text)) > 2, "%q is not translated", text)
		}
	}
}

func TestNumbersAndDates(t *testing.T) {
	start := time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)
	for code, want := range map[string]string{
		"":      "-1234567.500; 2024-03-01 to 2024-03-31; Dec",
		"en":    "-1,234,567.500; 1 Mar 2024 to 31 Mar 2024; Dec",
		"IT":    "-1.234.567,500; dal 01/03/2024 al 31/03/2024; dic",
		"de_AT": "-1.234.567,500; 01.03.2024 bis 31.03.2024; Dez",
		"fr":    "-1\u00A0234\u00A0567,500; du 01/03/2024 au 31/03/2024; déc.",
		"es":    "-1.234.567,500; del 01/03/2024 al 31/03/2024; dic",
	} {
		l, err := Find(code)
		require.NoError(t, err)
		require.Equal(t, want, l.Digits("-1234567.500")+"; "+l.Span(start, start.AddDate(0, 1, 0))+"; "+l.Month(time.December))
	}
	_, err := Find("nl")
	require.ErrorContains(t, err, "expected one of en, it, de, fr, es")
}

func TestUsersTextIsNoBlank(t *testing.T) {
	require.Equal(t, "{note}: x", Language{}.Say(About, "meter", "{note}", "note", "x"))
}
