// Package words holds every phrase that a tenant reads, in each language of the package locale.
// The phrases are in catalogue.go and corrections.go, and [Phrase.In] puts one into a language.
package words

import (
	"strings"

	"github.com/wattline/wattline/internal/report/locale"
)

// Phrase is one text in every language. A name in braces, such as {number}, is a placeholder.
type Phrase struct {
	en, it, de, fr, es string
}

// catalogue lists every phrase, so that a test can check that each is fully translated.
var catalogue []*Phrase

// phrase makes a phrase, and adds it to the catalogue.
func phrase(en, it, de, fr, es string) *Phrase {
	p := &Phrase{en: en, it: it, de: de, fr: fr, es: es}
	catalogue = append(catalogue, p)
	return p
}

// In returns the phrase in a locale's language, with its placeholders filled in. The pairs are each
// the name of a placeholder, without braces, and then its value:
//
//	words.TaxID.In(italian, "id", "IT123")
//
// A value may be a user's own text, so braces in it are left as they are. A pair that the phrase
// has no placeholder for is ignored.
func (p *Phrase) In(l locale.Locale, pairs ...string) string {
	replacements := make([]string, 0, len(pairs))
	for i := 0; i < len(pairs); i += 2 {
		name, value := pairs[i], pairs[i+1]
		replacements = append(replacements, "{"+name+"}", value)
	}
	return strings.NewReplacer(replacements...).Replace(p.text(l.Code()))
}

// text returns the translation for a language's code, with its placeholders.
func (p *Phrase) text(code string) string {
	switch code {
	case "it":
		return p.it
	case "de":
		return p.de
	case "fr":
		return p.fr
	case "es":
		return p.es
	default:
		return p.en
	}
}
