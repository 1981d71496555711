package block

import (
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/fakegateway"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// In these tests, four meters on one bus have their energy read in every fourth round.
const (
	roundInterval  = 10 * time.Second
	energyInterval = 4 * roundInterval
)

// oneMeterInEachRound lists the meters whose energy is read in each of five rounds. The first round
// reads everything. After it the meters take turns, although they belong to two blocks.
var oneMeterInEachRound = [][]string{{"1", "2", "3", "4"}, {"1"}, {"2"}, {"3"}, {"4"}}

// twoBlocksOnOneBus returns the configs of a block with slave 1, and of one with slaves 2 to 4.
func twoBlocksOnOneBus(t *testing.T) []Config {
	var devices []sim.Device
	for address := range byte(4) {
		devices = append(devices, rig.Meter(t, address+1, "DMED330"))
	}
	gateway := fakegateway.New(t, devices...)

	configs := []Config{configFor(gateway, 1), configFor(gateway, 2, 3, 4)}
	for i := range configs {
		configs[i].Intervals = map[string]protocol.Duration{"energy": protocol.Duration(energyInterval)}
	}
	return configs
}

func TestPluginsOnOneBusTakeTurns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		configs := twoBlocksOnOneBus(t)
		plugins := []*Plugin{startPlugin(t, configs[0]), startPlugin(t, configs[1])}

		for _, want := range oneMeterInEachRound {
			var got []string
			for _, metric := range slices.Concat(gather(t, plugins[0]).metrics, gather(t, plugins[1]).metrics) {
				if metric.fields["active_energy_import"] != nil {
					got = append(got, metric.tags["slave_id"])
				}
			}
			require.Equal(t, want, got)
			time.Sleep(roundInterval)
		}
	})
}

// energySink notes the addresses of the meters whose energy was read.
type energySink struct {
	recordingSink
	slaveIDs []string
}

func (s *energySink) Write(m *Meter, result *Result) error {
	isEnergy := func(value meter.Value) bool { return value.Group == meter.Energy }
	if slices.ContainsFunc(result.Values, isEnergy) {
		s.slaveIDs = append(s.slaveIDs, m.MetricTags("")["slave_id"])
	}
	return nil
}

// The standalone polls all blocks of a bus in one round.
func TestBlocksOfOneRoundTakeTurns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var claims Claims
		var round Round
		for _, config := range twoBlocksOnOneBus(t) {
			b := openBlock(t, config)
			require.NoError(t, claims.Add(b))
			round.Blocks = append(round.Blocks, b)
		}

		for _, want := range oneMeterInEachRound {
			sink := &energySink{}
			require.NoError(t, round.Run(t.Context(), time.Now(), sink))
			require.Equal(t, want, sink.slaveIDs)
			time.Sleep(roundInterval)
		}
	})
}

func TestPlacementCountsOnlyTheRunningBlocksOfTheBus(t *testing.T) {
	gateway := fakegateway.New(t)
	first := openBlock(t, configFor(gateway, 1, 2))
	second := openBlock(t, configFor(gateway, 3))
	onOtherBus := openBlock(t, configFor(fakegateway.New(t), 1))
	refused := openBlock(t, configFor(gateway, 4, 1))

	var claims Claims
	require.NoError(t, claims.Add(first))
	require.NoError(t, claims.Add(onOtherBus))
	require.Error(t, claims.Add(refused))
	require.NoError(t, claims.Add(second))
	require.Equal(t, &placement{first: 0, metersOnBus: 3}, first.newPlacement.Load())
	require.Equal(t, &placement{first: 2, metersOnBus: 3}, second.newPlacement.Load())
	require.Equal(t, &placement{first: 0, metersOnBus: 1}, onOtherBus.newPlacement.Load())

	claims.Remove(first)
	require.Equal(t, &placement{first: 0, metersOnBus: 1}, second.newPlacement.Load())
}

// This test is chiefly for the race detector.
func TestPluginStartsWhileAnotherGathers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		configs := twoBlocksOnOneBus(t)
		first := startPlugin(t, configs[0])

		var gathering sync.WaitGroup
		var acc *fakeAccumulator
		gathering.Go(func() { acc = gather(t, first) })
		startPlugin(t, configs[1]).Stop()
		gathering.Wait()

		require.Empty(t, acc.errs)
		require.Len(t, acc.metrics, 2)
	})
}
