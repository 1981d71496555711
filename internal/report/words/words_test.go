package words

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/report/locale"
)

var placeholder = regexp.MustCompile(`\{.*?\}`)

func TestCatalogueIsComplete(t *testing.T) {
	require.NotEmpty(t, catalogue)
	for _, p := range catalogue {
		for _, code := range locale.Codes() {
			text := p.text(code)
			require.NotEmpty(t, text, "%s of %q", code, p.en)
			require.ElementsMatch(t, placeholder.FindAllString(p.en, -1), placeholder.FindAllString(text, -1), text)

			// One or two words may well be the same as in English.
			if code != "en" && len(strings.Fields(text)) > 2 {
				require.NotEqual(t, p.en, text, "it is not translated into %s", code)
			}
		}
	}
}

func TestEachLocaleGetsItsOwnText(t *testing.T) {
	p := Phrase{en: "one {x}", it: "uno {x}", de: "eins {x}", fr: "un {x}", es: "una {x}"}
	wanted := map[string]string{"": "one 1", "en": "one 1", "it": "uno 1", "de": "eins 1", "fr": "un 1", "es": "una 1"}
	for code, want := range wanted {
		l, err := locale.Find(code)
		require.NoError(t, err)
		require.Equal(t, want, p.In(l, "x", "1", "unused", "2"))
	}
}

func TestAUsersTextIsNotAPlaceholder(t *testing.T) {
	require.Equal(t, "{note}: x", About.In(locale.Plain, "meter", "{note}", "note", "x"))
}
