package meter

import (
	"errors"
	"time"

	"github.com/wattline/wattline/protocol"
)

const (
	// failuresBeforeBackoff is the number of failed polls in a row from which a meter counts as dead.
	failuresBeforeBackoff = 3

	// firstPause is the first pause of a dead meter. Each further pause is twice as long.
	firstPause = time.Second

	// quickFailure is the time within which a failure to connect costs the other meters nothing, so
	// that it starts no pause.
	quickFailure = 250 * time.Millisecond
)

// backoff keeps a dead meter from using up the time of its bus, by pausing its polls for longer
// and longer. The zero value is that of a meter whose last poll succeeded.
type backoff struct {
	failures    int           // The number of failed polls in a row.
	pause       time.Duration // The length of the latest pause.
	pausedUntil time.Time
}

// isActive reports whether the meter counts as dead.
func (b *backoff) isActive() bool {
	return b.failures >= failuresBeforeBackoff
}

// isPaused reports whether a poll at the given time is to be skipped.
func (b *backoff) isPaused(now time.Time) bool {
	return now.Before(b.pausedUntil)
}

// recordFailure counts a poll that began at start, took the given time, and ended in err. If the
// meter counts as dead, a pause of at most maxPause begins at the end of that poll.
func (b *backoff) recordFailure(err error, start time.Time, took, maxPause time.Duration) {
	b.failures++
	if !b.isActive() {
		return
	}

	// A port that is absent, or a gateway that refuses at once, takes no time from the other meters.
	// Such a meter needs no pause.
	if errors.Is(err, protocol.ErrConnect) && took < quickFailure {
		return
	}

	// The pause starts at firstPause and then doubles. maxPause overrides both, so 0 means no pause.
	b.pause = max(2*b.pause, firstPause)
	b.pause = min(b.pause, maxPause)
	b.pausedUntil = start.Add(took + b.pause)
}
