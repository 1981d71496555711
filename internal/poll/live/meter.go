package live

import (
	"errors"
	"sync"
	"time"

	"github.com/wattline/wattline/internal/commission/check"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/plugins/common/block"
)

// The overview shows these two fields of each meter.
const (
	powerField  = "active_power"
	energyField = "active_energy_import"
)

// meterState is the outcome of a meter's latest poll. The page shows these words, and uses them as
// CSS classes.
type meterState string

const (
	stateWaiting meterState = "waiting" // The meter has not been polled yet.
	stateUp      meterState = "up"
	stateStale   meterState = "stale" // It answers, but its values have stopped changing.
	stateDown    meterState = "down"
)

const staleCause = "voltages and frequency have not changed in a digit for minutes; " +
	"a gateway may be serving a dead meter from its cache"

// snapshot is what is known of a meter after a poll. Each poll makes a new one, so a copy can be
// read without a lock.
type snapshot struct {
	// pollCount is the number of polls so far. It tells one snapshot of a meter from another.
	pollCount uint64

	state meterState
	// cause says why the meter is stale or down.
	cause string
	// since is when the state began, and polled is when the latest poll began.
	since  time.Time
	polled time.Time
	// model is nil as long as it is neither configured nor identified.
	model  *meter.Model
	values []timedValue
}

// timedValue is a value with the time of the poll that read it.
type timedValue struct {
	meter.Value
	readAtMilli int64 // Unix time
}

// answers reports whether the meter answered its latest poll.
func (s *snapshot) answers() bool {
	return s.state == stateUp || s.state == stateStale
}

// reading returns the snapshot's values as if one poll had read them all.
func (s *snapshot) reading() meter.Reading {
	reading := meter.Reading{Model: s.model}
	for _, value := range s.values {
		reading.Values = append(reading.Values, value.Value)
	}
	return reading
}

// findings returns what "wattline check" finds in the snapshot's values, or nil if there are none.
// They are worked out when a client asks, so that the polling does not pay for them.
func (s *snapshot) findings() []check.Finding {
	if len(s.values) == 0 || s.model == nil {
		return nil
	}
	return check.Reading(s.reading())
}

// faults returns the findings that make "wattline check" fail. The result is never nil. Notes are
// left out, because a sound meter has them too, as when its load is idle.
func (s *snapshot) faults() []check.Finding {
	faults := []check.Finding{}
	for _, finding := range s.findings() {
		if finding.Verdict == check.Fault {
			faults = append(faults, finding)
		}
	}
	return faults
}

// meterTracker follows the polls of one meter.
type meterTracker struct {
	meter *block.Meter
	bus   *busTracker
	// intervals has the time between two reads of each slow group.
	intervals map[meter.Group]time.Duration

	mu     sync.Mutex
	latest snapshot
	chart  powerChart

	// Each cache has a lock of its own.
	fullCache     jsonCache
	overviewCache jsonCache
}

func newMeterTracker(m *block.Meter, bus *busTracker) *meterTracker {
	options := m.Reader.Options()
	return &meterTracker{
		meter:     m,
		bus:       bus,
		intervals: options.Intervals,
		latest:    snapshot{state: stateWaiting, model: options.Model},
	}
}

// snapshot returns the meter's latest state.
func (t *meterTracker) snapshot() snapshot {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.latest
}

// snapshotAndChart returns the meter's latest state, and a copy of its chart from the same moment.
func (t *meterTracker) snapshotAndChart() (snapshot, *powerChart) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.latest, t.chart.clone()
}

// record takes in the result of a poll. Only the goroutine that polls the meter may call it.
func (t *meterTracker) record(result *block.Result) {
	next := t.nextSnapshot(t.snapshot(), result)

	t.mu.Lock()
	defer t.mu.Unlock()
	t.latest = next
	t.chart.record(result)
}

// nextSnapshot returns the snapshot that follows from the previous one and a poll.
func (t *meterTracker) nextSnapshot(previous snapshot, result *block.Result) snapshot {
	next := previous
	next.pollCount++
	next.polled = result.Time
	next.values = t.currentValues(previous.values, result)
	if result.Up {
		next.model = t.meter.Reader.Model()
	}

	switch {
	case result.Stale:
		next.state = stateStale
		next.cause = staleCause
	case result.Up:
		next.state = stateUp
		next.cause = ""
	case errors.Is(result.Err, meter.ErrPaused):
		// The poll was skipped, so the cause of the last real failure stays.
		next.state = stateDown
	default:
		next.state = stateDown
		next.cause = result.Err.Error()
	}

	if next.state != previous.state {
		next.since = result.Time
	}
	return next
}

// currentValues returns the values of a poll, and those earlier values of slow groups that are not
// yet twice their interval old. A meter that is down has no values.
func (t *meterTracker) currentValues(earlier []timedValue, result *block.Result) []timedValue {
	if !result.Up {
		return nil
	}

	nowMilli := result.Time.UnixMilli()
	values := make([]timedValue, 0, max(len(earlier), len(result.Values)))
	for _, value := range result.Values {
		values = append(values, timedValue{Value: value, readAtMilli: nowMilli})
	}

	for _, value := range earlier {
		ageMilli := nowMilli - value.readAtMilli
		isOverdue := ageMilli >= 2*t.intervals[value.Group].Milliseconds()
		if isOverdue {
			continue
		}
		_, wasReadAgain := findField(result.Values, value.Field)
		if !wasReadAgain {
			values = append(values, value)
		}
	}
	return values
}

// findField returns the number of the named field, and whether the values have that field.
func findField(values []meter.Value, field string) (number float64, found bool) {
	for _, value := range values {
		if value.Field == field {
			return value.Number, true
		}
	}
	return 0, false
}
