package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wattline/wattline/billing"
)

// daysOf is the part of a month that a line is for, or empty.
func daysOf(l *billing.Line) string {
	if l.MonthDays == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", l.Days, l.MonthDays)
}

func joined(separator string, texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), separator)
}

// clipped keeps users' text from filling a heading.
func clipped(text string) string {
	const longest = 80
	if letters := []rune(text); len(letters) > longest {
		return string(letters[:longest]) + "…"
	}
	return text
}
