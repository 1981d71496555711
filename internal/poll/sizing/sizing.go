// Package sizing works out what a config asks of each bus and of the database, for the command
// "wattline plan".
package sizing

import (
	"context"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/wattline/wattline/internal/poll/config"
)

// Plan returns a text that lists the requests of each bus with the expected time of a round, and
// then the width of each measurement. latency is the time that a meter is assumed to need before it
// answers. The warnings are about measurements that are too wide for InfluxDB 3.
//
// Plan asks each meter that has no model in the config for its model, and sends nothing else.
func Plan(ctx context.Context, inputs config.Inputs, latency time.Duration) (text string, warnings []string, err error) {
	buses, err := planBuses(ctx, inputs)
	if err != nil {
		return "", nil, err
	}

	var sections []string
	for _, bus := range buses {
		sections = append(sections, bus.describe(latency))
	}

	var widths strings.Builder
	for _, m := range measurementsOf(buses) {
		widths.WriteString("The measurement " + m.describe() + ".\n")
		if m.isTooWide() {
			warnings = append(warnings, m.warning())
		}
	}
	sections = append(sections, widths.String())

	return strings.Join(sections, "\n"), warnings, nil
}

// planBuses plans all buses side by side, because each may have to wait for its meters.
func planBuses(ctx context.Context, inputs config.Inputs) ([]*busPlan, error) {
	buses := inputs.ByBus()
	plans := make([]*busPlan, len(buses))
	errs := make([]error, len(buses))

	var planning sync.WaitGroup
	for i, blocks := range buses {
		planning.Go(func() {
			plans[i], errs[i] = planBus(ctx, blocks)
		})
	}
	planning.Wait()

	errs = append(errs, ctx.Err())
	return plans, errors.Join(errs...)
}
