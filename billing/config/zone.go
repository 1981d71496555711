package config

import (
	"fmt"
	"strings"
	"time"
	_ "time/tzdata" // A bill must not depend on whether the machine has zone data.
)

// Zone returns the config's time zone. It accepts the name in the wrong letter case, and with
// spaces for underscores, as in "america/new york". Its error is a [*Error].
func (c *Config) Zone() (*time.Location, error) {
	name := strings.TrimSpace(c.Timezone)
	if name == "" {
		return nil, &Error{Key: "timezone", Problem: `one is needed, such as "Europe/Rome"`}
	}
	name = strings.ReplaceAll(name, " ", "_")

	spellings := []string{name, capitaliseWords(name), strings.ToUpper(name)}
	for _, spelling := range spellings {
		zone, err := time.LoadLocation(spelling)
		if err == nil {
			return zone, nil
		}
	}
	return nil, &Error{
		Key:     "timezone",
		Problem: fmt.Sprintf(`unknown zone %.60q; expected a name such as "Europe/Rome" or "UTC"`, c.Timezone),
	}
}

// capitaliseWords spells a zone's name as most zones are spelt: "america/NEW_york" becomes
// "America/New_York".
func capitaliseWords(name string) string {
	letters := []byte(strings.ToLower(name))
	startsWord := true
	for i, letter := range letters {
		if startsWord && 'a' <= letter && letter <= 'z' {
			letters[i] = letter - 'a' + 'A'
		}
		startsWord = letter == '/' || letter == '_' || letter == '-'
	}
	return string(letters)
}
