// Package live keeps the latest readings of a running process, and serves them as a page and an API. It causes no traffic on a bus.
package live

import (
	"errors"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/plugins/common/block"
)

// The chart holds this long, with at most a point for each chartStep.
const (
	chartTime = 10 * time.Minute
	chartStep = 900 * time.Millisecond
)

// Board is what is known of every meter. It is safe for concurrent use, and no lock is held while anything is sent.
type Board struct {
	buses   []*bus
	byMeter map[*block.Meter]*tile
	byName  map[string]*tile
}

type bus struct {
	name  string
	tiles []*tile

	mu sync.Mutex
	// busy is the length of the round that began last, and load the share of the time that rounds take, or NaN.
	began time.Time
	busy  time.Duration
	load  float64
}

// tile is one meter.
type tile struct {
	*block.Meter
	bus       *bus
	intervals map[meter.Group]time.Duration

	mu sync.Mutex
	latest
	power []point
}

// The states of a meter.
const waiting, up, stale, down = "waiting", "up", "stale", "down"

// latest is replaced as a whole, so a copy can be read without the lock.
type latest struct {
	state, cause string
	// since is when the state began, and polled the last poll.
	since, polled time.Time
	model         *meter.Model
	values        []value
}

type value struct {
	meter.Value
	read int64 // Unix ms
}

// point is a power in W, or NaN, at a time in Unix ms.
type point struct {
	at    int64
	watts float64
}

// NewBoard returns one on which no meter has been polled.
func NewBoard(inputs config.Inputs) *Board {
	board := &Board{byMeter: map[*block.Meter]*tile{}, byName: map[string]*tile{}}
	for _, blocks := range inputs.ByBus() {
		b := &bus{name: blocks[0].Bus.String(), load: math.NaN()}
		for _, in := range blocks {
			for _, m := range in.Meters {
				o := m.Reader.Options()
				t := &tile{Meter: m, bus: b, intervals: o.Intervals, latest: latest{state: waiting, model: o.Model}}
				b.tiles, board.byMeter[m], board.byName[m.Name] = append(b.tiles, t), t, t
			}
		}
		board.buses = append(board.buses, b)
	}
	return board
}

// Polled takes in the result of a poll.
func (b *Board) Polled(m *block.Meter, r *block.Result) {
	t := b.byMeter[m]
	next := t.read()
	state := down
	switch {
	case r.Stale:
		state, next.cause = stale, "voltages and frequency have not changed in a digit for minutes; a gateway may be serving a dead meter from its cache"
	case r.Up:
		state, next.cause = up, ""
	case !errors.Is(r.Err, meter.ErrPaused):
		next.cause = r.Err.Error()
	}
	if state != next.state {
		next.state, next.since = state, r.Time
	}
	if next.polled, next.values = r.Time, t.merge(next.values, r); r.Up {
		next.model = m.Reader.Model()
	}
	p := point{r.Time.UnixMilli(), math.NaN()}
	if i := slices.IndexFunc(r.Values, func(v meter.Value) bool { return v.Field == powerField }); i >= 0 {
		p.watts = r.Values[i].Number
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.latest = next
	t.power = slices.DeleteFunc(t.power, func(old point) bool { return p.at-old.at > chartTime.Milliseconds() || old.at > p.at })
	if (!r.Up || !math.IsNaN(p.watts)) && (len(t.power) == 0 || p.at-t.power[len(t.power)-1].at >= chartStep.Milliseconds()) {
		t.power = append(t.power, p)
	}
}

const powerField, energyField = "active_power", "active_energy_import"

// merge keeps the values of slow groups until they are overdue. A meter that is down has none.
func (t *tile) merge(old []value, r *block.Result) []value {
	values, now := make([]value, 0, max(len(old), len(r.Values))), r.Time.UnixMilli()
	for _, v := range r.Values {
		values = append(values, value{v, now})
	}
	for _, v := range old {
		if r.Up && now-v.read < 2*t.intervals[v.Group].Milliseconds() && !slices.ContainsFunc(r.Values, func(fresh meter.Value) bool { return fresh.Field == v.Field }) {
			values = append(values, v)
		}
	}
	return values
}

func (t *tile) read() latest {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.latest
}

// Round takes in a round of the bus that has the meter.
func (b *Board) Round(m *block.Meter, began time.Time, took time.Duration) {
	const smoothing = 0.3
	bus := b.byMeter[m].bus
	bus.mu.Lock()
	defer bus.mu.Unlock()
	if !bus.began.IsZero() {
		load := min(1, float64(took)/float64(max(1, began.Sub(bus.began))))
		if math.IsNaN(bus.load) {
			bus.load = load
		}
		bus.load += smoothing * (load - bus.load)
	}
	bus.began, bus.busy = began, took
}
