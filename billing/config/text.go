package config

import "strings"

// Text is a setting that a file may give either as text or as a number.
type Text string

// UnmarshalText keeps the text as it is written, without the spaces around it.
func (t *Text) UnmarshalText(text []byte) error {
	*t = Text(strings.TrimSpace(string(text)))
	return nil
}

// normalise returns text in lower case and without any spaces, so that "50 kW" reads like "50kw".
func normalise(text []byte) string {
	words := strings.Fields(string(text))
	return strings.ToLower(strings.Join(words, ""))
}
