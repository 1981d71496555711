// Package live keeps the latest readings of a running process, and serves them as a web page and as
// JSON. It only observes the polls, so it causes no traffic on a bus.
//
// The polling loop feeds a [Board] through [Board.Polled] and [Board.Round], and [Board.Serve] shows
// it. The page itself is in the folder "page", and fetches its data from the handlers in api.go.
package live

import (
	"math"
	"sync"
	"time"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/plugins/common/block"
)

// Board holds the latest state of every meter and bus. It is safe for concurrent use. No lock is
// held while a reply is sent, so a slow browser never delays a poll.
type Board struct {
	// These fields do not change after NewBoard.
	buses   []*busTracker
	meters  []*meterTracker // bus after bus
	byMeter map[*block.Meter]*meterTracker
	byName  map[string]*meterTracker

	// detailTurn holds a token while a reply of /page/meter is being built.
	detailTurn chan struct{}
}

// NewBoard returns a board on which no meter has been polled yet.
func NewBoard(inputs config.Inputs) *Board {
	b := &Board{
		byMeter:    map[*block.Meter]*meterTracker{},
		byName:     map[string]*meterTracker{},
		detailTurn: make(chan struct{}, 1),
	}
	for _, blocks := range inputs.ByBus() {
		b.addBus(blocks)
	}
	return b
}

// addBus adds the meters of blocks that are all on one bus.
func (b *Board) addBus(blocks config.Inputs) {
	bus := &busTracker{name: blocks[0].Bus.String(), load: math.NaN()}
	for _, input := range blocks {
		for _, m := range input.Meters {
			tracker := newMeterTracker(m, bus)
			bus.meters = append(bus.meters, tracker)
			b.byMeter[m] = tracker
			b.byName[m.Name] = tracker
		}
	}
	b.buses = append(b.buses, bus)
	b.meters = append(b.meters, bus.meters...)
}

// Polled records the result of a poll. It must be called by the goroutine that polls the meter.
func (b *Board) Polled(m *block.Meter, result *block.Result) {
	b.byMeter[m].record(result)
}

// Round records a round of the bus that the meter is on.
func (b *Board) Round(m *block.Meter, began time.Time, took time.Duration) {
	b.byMeter[m].bus.recordRound(began, took)
}

// busTracker follows the rounds of one serial port or gateway.
type busTracker struct {
	name   string
	meters []*meterTracker

	mu sync.Mutex
	// roundBegan and roundTime describe the latest round.
	roundBegan time.Time
	roundTime  time.Duration
	// load is a moving average of the part of the time that the rounds take, from 0 to 1. It is NaN
	// until there have been two rounds.
	load float64
}

func (b *busTracker) recordRound(began time.Time, took time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()

	if !b.roundBegan.IsZero() {
		interval := max(began.Sub(b.roundBegan), time.Nanosecond)
		load := min(1, float64(took)/float64(interval))
		b.load = movingAverage(b.load, load)
	}
	b.roundBegan = began
	b.roundTime = took
}

// usage returns the bus's load and the length of its latest round.
func (b *busTracker) usage() (load float64, roundTime time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.load, b.roundTime
}

// movingAverage moves an exponential average towards a new sample. An average of NaN has no sample yet.
func movingAverage(average, sample float64) float64 {
	const sampleWeight = 0.3
	if math.IsNaN(average) {
		return sample
	}
	return average + sampleWeight*(sample-average)
}
