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

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *Duration) UnmarshalText(text []byte) error {
	s := strings.ToLower(strings.Join(strings.Fields(string(text)), ""))
	if _, err := strconv.ParseFloat(s, 64); err == nil {
		s += "s"
	}
	parsed, err := time.ParseDuration(s)
	if err != nil {
		return fmt.Errorf(`expected a duration such as "500ms", "10s" or "1m", got %q`, text)
	}
	*d = Duration(parsed)
	return nil
}

func (d Duration) String() string { return time.Duration(d).String() }
