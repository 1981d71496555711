package sizing

import (
	"context"
	"errors"
	"fmt"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/internal/poll/config"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/plugins/common/block"
	"github.com/wattline/wattline/protocol"
)

// busPlan holds the requests of all meters on one serial port or gateway.
type busPlan struct {
	bus    *protocol.Bus
	meters []meterPlan
}

// meterPlan holds the requests of one meter.
type meterPlan struct {
	input config.Input
	meter *block.Meter
	model *meter.Model
	// isAssumed is true if the model is only a guess, because the meter could not be asked.
	isAssumed bool
	requests  []meter.Request
}

// planBus finds the model and the requests of each meter of the blocks, which are all on one bus.
func planBus(ctx context.Context, blocks config.Inputs) (*busPlan, error) {
	plan := &busPlan{bus: blocks[0].Bus}
	var finder modelFinder

	for _, input := range blocks {
		for _, m := range input.Meters {
			model := finder.find(ctx, m.Reader)
			isAssumed := model == nil
			if isAssumed {
				model = catalog.TypicalModel(input.Vendor)
			}

			requests, err := m.Reader.Requests(model)
			if err != nil {
				return nil, fmt.Errorf("%v: %w", m, err)
			}
			plan.meters = append(plan.meters, meterPlan{
				input:     input,
				meter:     m,
				model:     model,
				isAssumed: isAssumed,
				requests:  requests,
			})
		}
	}
	return plan, nil
}

// maxFailures is how many meters of a bus may fail to give their model before the others are no
// longer asked. The bus may not be wired yet, and each silent meter costs a timeout.
const maxFailures = 2

// modelFinder finds the models of the meters on one bus.
type modelFinder struct {
	failures   int
	hasGivenUp bool
}

// find returns the model that the config sets, or else the one that the meter reports. It returns
// nil if there is neither.
func (f *modelFinder) find(ctx context.Context, reader *meter.Reader) *meter.Model {
	configured := reader.Options().Model
	if configured != nil {
		return configured
	}
	if f.hasGivenUp {
		return nil
	}

	model, err := reader.Identify(ctx)
	if err != nil {
		f.failures++
		f.hasGivenUp = f.failures >= maxFailures || errors.Is(err, protocol.ErrConnect)
		return nil
	}
	return model
}
