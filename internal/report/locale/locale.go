// Package locale lists the languages that a bill can be in, and writes numbers and dates as each
// of them does. Start at [Find].
//
// The plain locale, which is the zero value of [Locale], is English with ungrouped numbers and ISO
// dates. It serves for messages, for the landlord, and for a bill whose config names no language.
package locale

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// dateStyle is how one language writes dates.
type dateStyle struct {
	code string
	// layout is that of a day, for [time.Time.Format].
	layout string
	// span is a format that takes the start and then the end.
	span string
	// months are the twelve short names, with spaces between them.
	months string
}

// languages has English first, so that the zero Locale is English. The translations are
// model-written.
var languages = []dateStyle{
	{
		code:   "en",
		layout: "2 Jan 2006",
		span:   "%s to %s",
		months: "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
	},
	{
		code:   "it",
		layout: "02/01/2006",
		span:   "dal %s al %s",
		months: "gen feb mar apr mag giu lug ago set ott nov dic",
	},
	{
		code:   "de",
		layout: "02.01.2006",
		span:   "%s bis %s",
		months: "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
	},
	{
		code:   "fr",
		layout: "02/01/2006",
		span:   "du %s au %s",
		months: "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
	},
	{
		code:   "es",
		layout: "02/01/2006",
		span:   "del %s al %s",
		months: "ene feb mar abr may jun jul ago sep oct nov dic",
	},
}

// Codes returns the code of every language, such as "it".
func Codes() []string {
	codes := make([]string, len(languages))
	for i, style := range languages {
		codes[i] = style.code
	}
	return codes
}

// Locale writes numbers and dates for one language. The zero value is the plain locale.
type Locale struct {
	// index is the language's place in languages.
	index int
	// numbers knows the language's separators. It is nil in the plain locale.
	numbers *message.Printer
}

// Plain is English with ungrouped numbers and ISO dates.
var Plain Locale

// Find returns the locale for a code such as "it" or "de-AT". The region makes no difference.
// An empty code gives the plain locale.
func Find(code string) (Locale, error) {
	code = strings.TrimSpace(code)
	if code == "" {
		return Plain, nil
	}

	codes := Codes()
	tag, err := language.Parse(code)
	base, _, _ := tag.Raw()
	index := slices.Index(codes, base.String())
	if err != nil || index < 0 {
		return Plain, fmt.Errorf("expected one of %s, got %.40q", strings.Join(codes, ", "), code)
	}

	numbers := message.NewPrinter(language.Make(codes[index]))
	return Locale{index: index, numbers: numbers}, nil
}

// IsPlain reports whether this is the plain locale. The locale for "en" is not.
func (l Locale) IsPlain() bool {
	return l.numbers == nil
}

// Code returns the code of the language, without a region.
func (l Locale) Code() string {
	return languages[l.index].code
}

// Number rewrites a number such as "-1234.500" with the language's separators. It works on text,
// so that no digit is lost to rounding.
func (l Locale) Number(plain string) string {
	if l.IsPlain() {
		return plain
	}

	digits, isNegative := strings.CutPrefix(plain, "-")
	whole, fraction, hasFraction := strings.Cut(digits, ".")

	text := l.groupThousands(whole)
	if hasFraction {
		text += l.decimalSeparator() + fraction
	}
	if isNegative {
		text = "-" + text
	}
	return text
}

// groupThousands puts separators into a run of digits. It leaves alone one that is empty, or too
// long for 64 bits.
func (l Locale) groupThousands(digits string) string {
	n, err := strconv.ParseUint(digits, 10, 64)
	if err != nil {
		return digits
	}
	return l.numbers.Sprint(n)
}

// decimalSeparator takes the separator out of a printed zero, since the printer does not expose it.
func (l Locale) decimalSeparator() string {
	zero := l.numbers.Sprintf("%.1f", 0.0)
	return strings.Trim(zero, "0")
}

// Date writes the day of t.
func (l Locale) Date(t time.Time) string {
	if l.IsPlain() {
		return t.Format(time.DateOnly)
	}
	return t.Format(languages[l.index].layout)
}

// Time writes the day, the hour and the minute of t.
func (l Locale) Time(t time.Time) string {
	return l.Date(t) + t.Format(" 15:04")
}

// Month returns the short name of a month.
func (l Locale) Month(month time.Month) string {
	names := strings.Fields(languages[l.index].months)
	return names[month-time.January]
}

// Span writes the time from start to end, where end is exclusive. It names whole days by the first
// and the last of them, as people do, so March is "2024-03-01 to 2024-03-31".
func (l Locale) Span(start, end time.Time) string {
	format := languages[l.index].span
	if !startsDay(start) || !startsDay(end) {
		return fmt.Sprintf(format, l.Time(start), l.Time(end))
	}

	firstDay := l.Date(start)
	lastDay := l.Date(end.Add(-time.Minute))
	if firstDay == lastDay {
		return firstDay
	}
	return fmt.Sprintf(format, firstDay, lastDay)
}

// startsDay reports whether t is in the first minute of a day. That is not 00:00 on a day when the
// clocks skip midnight.
func startsDay(t time.Time) bool {
	return t.Day() != t.Add(-time.Minute).Day()
}
