// Package words says what a tenant reads, in the tenant's language, with its numbers and dates.
package words

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// Codes name the languages, in the order of a [Phrase].
var Codes = [...]string{"en", "it", "de", "fr", "es"}

// Phrase is one text in each language. A word in braces is filled in.
type Phrase [len(Codes)]string

// catalogue holds every phrase, so that a test can hold it complete.
var catalogue []*Phrase

func phrase(en, it, de, fr, es string) *Phrase {
	catalogue = append(catalogue, &Phrase{en, it, de, fr, es})
	return catalogue[len(catalogue)-1]
}

// Language words things. The zero value is English with plain numbers and ISO dates.
type Language struct {
	index   int
	numbers *message.Printer
}

// Find takes a code such as "it" or "de-AT". An empty one gives the zero value.
func Find(code string) (Language, error) {
	if code = strings.TrimSpace(code); code == "" {
		return Language{}, nil
	}
	tag, err := language.Parse(code)
	base, _, _ := tag.Raw()
	index := slices.Index(Codes[:], base.String())
	if err != nil || index < 0 {
		return Language{}, fmt.Errorf("expected one of %s, got %.40q", strings.Join(Codes[:], ", "), code)
	}
	return Language{index, message.NewPrinter(language.Make(Codes[index]))}, nil
}

// Code is that of the language alone.
func (l Language) Code() string { return Codes[l.index] }

// Say fills in a phrase from pairs of a word, without its braces, and a text. The texts are taken as they are.
func (l Language) Say(p *Phrase, pairs ...string) string {
	pairs = slices.Clone(pairs)
	for i := 0; i < len(pairs); i += 2 {
		pairs[i] = "{" + pairs[i] + "}"
	}
	return strings.NewReplacer(pairs...).Replace(p[l.index])
}

// Digits rewrites a number such as -1234.500. It keeps every digit.
func (l Language) Digits(plain string) string {
	digits, negative := strings.CutPrefix(plain, "-")
	whole, fraction, hasFraction := strings.Cut(digits, ".")
	if l.numbers == nil {
		return plain
	}
	if n, err := strconv.ParseUint(whole, 10, 64); err == nil {
		whole = l.numbers.Sprint(n)
	}
	if hasFraction {
		whole += strings.Trim(l.numbers.Sprintf("%.1f", 0.0), "0") + fraction
	}
	if negative {
		return "-" + whole
	}
	return whole
}

// Date gives the day of t.
func (l Language) Date(t time.Time) string {
	if l.numbers == nil {
		return t.Format(time.DateOnly)
	}
	return t.Format(l.Say(dateLayout))
}

// Time gives the day and the minute.
func (l Language) Time(t time.Time) string { return l.Date(t) + t.Format(" 15:04") }

// Month gives its short name.
func (l Language) Month(m time.Month) string { return strings.Fields(l.Say(months))[m-1] }

// Span names whole days by the first and the last, as people do.
func (l Language) Span(start, end time.Time) string {
	startsDay := func(t time.Time) bool { return t.Day() != t.Add(-time.Minute).Day() }
	first, last := l.Date(start), l.Date(end.Add(-time.Minute))
	switch {
	case !startsDay(start) || !startsDay(end):
		first, last = l.Time(start), l.Time(end)
	case first == last:
		return first
	}
	return l.Say(fromTo, "start", first, "end", last)
}
