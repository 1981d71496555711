package block

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strconv"
	"time"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// StatusSuffix turns the measurement of the readings into that of the status line.
const StatusSuffix = "_status"

// The keys of the tags that Wattline itself sets.
const (
	meterTag   = "meter"
	modelTag   = "model"
	slaveIDTag = "slave_id"
)

// Meter is one configured meter.
type Meter struct {
	Name    string
	SlaveID byte
	// Tags are the user's own.
	Tags   map[string]string
	Reader *meter.Reader

	bus    *protocol.Bus
	health health
}

// health is the outcome of a meter's latest poll. Each change of it is reported once.
type health uint8

const (
	working       health = iota // The meter gave a reading, or has not been polled yet.
	unreachable                 // A request to the meter failed.
	misconfigured               // The meter answers, but not as the config expects.
)

// Result is the outcome of one poll.
type Result struct {
	// Time is when the poll began.
	Time time.Time
	// Model and Values are empty unless Up is true.
	Model  string
	Values []meter.Value
	// Up is true if the poll succeeded.
	Up bool
	// Stale is true if the values have not changed in any digit for a long time.
	Stale bool
	// Err says why the meter is not up.
	Err error
	// Duration is the time that the poll took, in seconds.
	Duration float64
	Counts   [6]Count

	// Failure is set when the meter has just gone down, and Recovery when it is
	// back. Like the Warnings, they name the meter and its bus.
	Failure  error
	Recovery string
	Warnings []string
}

// Count is a field of the status line that counts events since the block was opened.
type Count struct {
	Field string
	N     int64
}

// Poll reads the meter, as part of the round that began at the given time. The result's values
// reuse the memory of buffer, which may be nil.
func (m *Meter) Poll(ctx context.Context, round time.Time, buffer []meter.Value) Result {
	const microsecondsPerSecond = 1e6

	began := time.Now()
	reading, err := m.Reader.Read(ctx, round, buffer[:0])
	took := time.Since(began)

	result := Result{
		Time:     began,
		Values:   reading.Values,
		Up:       err == nil,
		Stale:    reading.Stale,
		Err:      withoutBusName(err),
		Duration: float64(took.Microseconds()) / microsecondsPerSecond,
		Counts:   statusCounts(m.Reader.Stats()),
	}
	if result.Up {
		result.Model = reading.Model.Name
	}
	for _, warning := range reading.Warnings {
		result.Warnings = append(result.Warnings, fmt.Sprintf("%v: %s", m, warning))
	}

	// A poll that was cut short or skipped says nothing about the meter's health.
	if ctx.Err() != nil || errors.Is(err, meter.ErrPaused) {
		return result
	}
	m.updateHealth(healthAfter(err), &result)
	return result
}

// updateHealth stores the meter's health and, if that has changed, puts the message into the result.
func (m *Meter) updateHealth(current health, result *Result) {
	if current == m.health {
		return
	}
	m.health = current

	if current == working {
		result.Recovery = fmt.Sprintf("%v answers again", m)
	} else {
		result.Failure = fmt.Errorf("%v: %w", m, result.Err)
	}
}

// healthAfter returns the health of a meter whose poll has ended with err.
func healthAfter(err error) health {
	if err == nil {
		return working
	}

	_, isOtherModel := errors.AsType[*meter.MismatchError](err)
	hasWrongModel := isOtherModel || errors.Is(err, meter.ErrUnknownModel)
	hasNoUsableValues := errors.Is(err, meter.ErrNoValues) || errors.Is(err, meter.ErrImplausible)
	if hasWrongModel || hasNoUsableValues {
		return misconfigured
	}
	return unreachable
}

// withoutBusName takes the slave and the bus out of the text of a request's error, because the
// meter's messages name them already. It returns any other error as it is.
func withoutBusName(err error) error {
	//nolint:errorlint // A wrapped one must keep its wrapper's text.
	failed, isRequestError := err.(*protocol.RequestError)
	if !isRequestError {
		return err
	}
	return fmt.Errorf("%v: %w", failed.Request, failed.Err)
}

func statusCounts(stats protocol.Stats) [6]Count {
	return [...]Count{
		{Field: "requests", N: stats.Requests},
		{Field: "errors", N: stats.Errors},
		{Field: "timeouts", N: stats.Timeouts},
		{Field: "checksum_errors", N: stats.ChecksumErrors},
		{Field: "exceptions", N: stats.Exceptions},
		{Field: "reconnects", N: stats.Reconnects},
	}
}

// MetricTags returns the tags of the meter's readings. If model is empty, it returns those of the
// status line, which has no model tag.
func (m *Meter) MetricTags(model string) map[string]string {
	tags := map[string]string{
		meterTag:   m.Name,
		slaveIDTag: strconv.Itoa(int(m.SlaveID)),
	}
	if model != "" {
		tags[modelTag] = model
	}
	maps.Copy(tags, m.Tags)
	return tags
}

// String names the meter and its bus, for messages.
func (m *Meter) String() string {
	return fmt.Sprintf("meter %q (slave %d on %v)", m.Name, m.SlaveID, m.bus)
}
