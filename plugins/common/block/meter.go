package block

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// StatusSuffix turns the measurement of the readings into that of the status line.
const StatusSuffix = "_status"

// Meter is one configured meter.
type Meter struct {
	Name    string
	SlaveID byte
	// Tags are the user's own.
	Tags   map[string]string
	Reader *meter.Reader

	bus   *protocol.Bus
	state state
}

// state tells apart the kinds of failure that deserve a message each.
type state uint8

const (
	working state = iota
	unreachable
	misconfigured
)

// Result is the outcome of one poll.
type Result struct {
	Time time.Time
	// Model and Values are empty unless Up is set.
	Model  string
	Values []meter.Value
	Up     bool
	// Stale is set if the values have long stood to the last digit.
	Stale bool
	// Err says why it is not up.
	Err error
	// Duration is in seconds.
	Duration float64
	Counts   [6]Count

	// Failure is set when the meter has just gone down, and Recovery when it is
	// back. Like the Warnings, they name the meter and its bus.
	Failure  error
	Recovery string
	Warnings []string
}

// Count is a running count of the status line.
type Count struct {
	Field string
	N     int64
}

// Poll reads the meter for the round that began at the given time. The result's values reuse buffer.
func (m *Meter) Poll(ctx context.Context, round time.Time, buffer []meter.Value) Result {
	began := time.Now()
	reading, err := m.Reader.Read(ctx, round, buffer[:0])
	stats := m.Reader.Stats()
	r := Result{
		Time: began, Values: reading.Values, Up: err == nil, Stale: reading.Stale, Err: err,
		Duration: float64(time.Since(began).Microseconds()) / 1e6,
		Counts: [...]Count{
			{"requests", stats.Requests}, {"errors", stats.Errors}, {"timeouts", stats.Timeouts},
			{"checksum_errors", stats.ChecksumErrors}, {"exceptions", stats.Exceptions}, {"reconnects", stats.Reconnects},
		},
	}
	if r.Up {
		r.Model = reading.Model.Name
	}
	for _, warning := range reading.Warnings {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%v: %s", m, warning))
	}
	if failed, direct := err.(*protocol.RequestError); direct { //nolint:errorlint // only an unwrapped one would name the bus twice
		r.Err = fmt.Errorf("%v: %w", failed.Request, failed.Err)
	}
	before := m.state
	if ctx.Err() == nil && !errors.Is(err, meter.ErrPaused) {
		m.state = stateAfter(err)
	}
	switch m.state {
	case before:
	case working:
		r.Recovery = fmt.Sprintf("%v answers again", m)
	default:
		r.Failure = fmt.Errorf("%v: %w", m, r.Err)
	}
	return r
}

func stateAfter(err error) state {
	if err == nil {
		return working
	}
	if _, mismatch := errors.AsType[*meter.MismatchError](err); mismatch || errors.Is(err, meter.ErrUnknownModel) || errors.Is(err, meter.ErrNoValues) || errors.Is(err, meter.ErrImplausible) {
		return misconfigured
	}
	return unreachable
}

func (m *Meter) String() string {
	return fmt.Sprintf("meter %q (slave %d on %v)", m.Name, m.SlaveID, m.bus)
}
