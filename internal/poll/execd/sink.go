package execd

import (
	"sync/atomic"
	"time"

	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/internal/shared/logging"
	"github.com/wattline/wattline/plugins/common/block"
)

// outputSink is the [block.Sink] of one bus. It writes the results of a round to the output, and its
// messages to the log.
type outputSink struct {
	series   map[*block.Meter]*series
	encoder  encoder
	out      *batch
	log      *logging.Logger
	observer Observer // It may be nil.

	// timeOnDeadMeters adds up the polls that have failed. The poller resets it before each round.
	timeOnDeadMeters time.Duration
	// sawFailure is true once a meter has gone down. [Run] reads it from its own goroutine.
	sawFailure atomic.Bool
}

func newOutputSink(blocks config.Inputs, options *Options, out *batch) *outputSink {
	s := &outputSink{
		series:   map[*block.Meter]*series{},
		encoder:  newEncoder(options.Format),
		out:      out,
		log:      options.Log,
		observer: options.Observer,
	}
	for _, input := range blocks {
		for _, m := range input.Meters {
			s.series[m] = newSeries(input, m)
		}
	}
	return s
}

func (s *outputSink) Error(err error) {
	s.sawFailure.Store(true)
	s.log.Error(err.Error())
}

func (s *outputSink) Info(message string) {
	s.log.Info(message)
}

func (s *outputSink) Warn(message string) {
	s.log.Warn(message)
}

// Write shows the result to the observer, and passes its lines on to the output.
func (s *outputSink) Write(m *block.Meter, result *block.Result) error {
	if !result.Up {
		s.timeOnDeadMeters += time.Since(result.Time)
	}
	if s.observer != nil {
		s.observer.Polled(m, result)
	}

	lines := s.encoder.encode(s.series[m], result)
	return s.out.add(lines)
}
