package layout

import "strings"

// joinNonEmpty is like [strings.Join], but leaves out the empty texts.
func joinNonEmpty(separator string, texts ...string) string {
	var kept []string
	for _, text := range texts {
		if text != "" {
			kept = append(kept, text)
		}
	}
	return strings.Join(kept, separator)
}

// shorten cuts off a user's text that is so long that it would fill a heading.
func shorten(text string) string {
	const maxLetters = 80

	letters := []rune(text)
	if len(letters) <= maxLetters {
		return text
	}
	return string(letters[:maxLetters]) + "…"
}

// orDash returns a dash in place of a figure that is not known.
func orDash(figure string) string {
	if figure == "" {
		return "-"
	}
	return figure
}
