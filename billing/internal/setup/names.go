package setup

import "strings"

// isBlank reports whether a name is empty, or has nothing but spaces.
func isBlank(name string) bool {
	return strings.TrimSpace(name) == ""
}

// sameName reports whether two names are equal, apart from letter case and the spaces around them.
// Tariffs, bands and tariff lines are matched in this way. Accounts, pools and meters are not.
func sameName(a, b string) bool {
	return strings.EqualFold(strings.TrimSpace(a), strings.TrimSpace(b))
}

// valueName returns the form in which the name of an account's value is stored and looked up.
func valueName(name string) string {
	return strings.ToLower(strings.TrimSpace(name))
}

// normalise returns text in lower case and without any spaces, so that "11.7 / Day" reads like
// "11.7/day".
func normalise(text string) string {
	words := strings.Fields(text)
	return strings.ToLower(strings.Join(words, ""))
}
