package config

import "github.com/wattline/wattline/plugins/common/block"

// Input is one open block, with what Telegraf's agent would add to its metrics.
type Input struct {
	*block.Block

	// Measurement names the line with a poll's readings, and StatusMeasurement its status line.
	Measurement       string
	StatusMeasurement string

	// Tags are those of the file and of the block. A meter's own tag overrides one of the same key.
	Tags map[string]string
}

// Inputs are the blocks of a file.
type Inputs []Input

// Close closes all blocks.
func (inputs Inputs) Close() {
	for _, input := range inputs {
		input.Close()
	}
}

// ByBus groups the blocks by their serial port or gateway. The buses come in the order of their
// first blocks, and the blocks of a bus keep their order.
func (inputs Inputs) ByBus() []Inputs {
	var buses []Inputs
	indexByKey := map[string]int{}

	for _, input := range inputs {
		key := input.Bus.Key()
		index, isKnown := indexByKey[key]
		if !isKnown {
			index = len(buses)
			indexByKey[key] = index
			buses = append(buses, nil)
		}
		buses[index] = append(buses[index], input)
	}
	return buses
}
