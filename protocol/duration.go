package protocol

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Duration is a [time.Duration] that loads from a config file, as text with a
// unit ("250ms") or, as in Telegraf, as a number of seconds.
type Duration time.Duration

// UnmarshalText implements [encoding.TextUnmarshaler]. It ignores spaces and letter case.
func (d *Duration) UnmarshalText(text []byte) error {
	withoutSpaces := strings.Join(strings.Fields(string(text)), "")
	normalised := strings.ToLower(withoutSpaces)

	// A bare number counts seconds.
	if _, err := strconv.ParseFloat(normalised, 64); err == nil {
		normalised += "s"
	}

	parsed, err := time.ParseDuration(normalised)
	if err != nil {
		return fmt.Errorf(`expected a duration such as "500ms", "10s" or "1m", got %q`, text)
	}
	*d = Duration(parsed)
	return nil
}

// String formats the duration as [time.Duration] does.
func (d Duration) String() string {
	return time.Duration(d).String()
}
