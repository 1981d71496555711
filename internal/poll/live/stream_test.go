package live

import (
	"math"
	"net/http"
	"runtime"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/plugins/common/block"
)

// heapInUse returns the number of bytes that are still reachable.
func heapInUse() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestClientsThatDoNotReadHoldLittleMemory(t *testing.T) {
	// The whole reply has about 6 MiB, so the limit is passed if a few clients each hold a copy.
	const (
		meterCount     = 500
		clientsPerPoll = 16
		maxGrowth      = 16 << 20
	)

	board := newBoardOf(t, meterCount)
	page := serve(t, board)
	pollAll(board, 0)
	before := heapInUse()

	for client := range maxConnections {
		if client%clientsPerPoll == 0 {
			pollAll(board, float64(client))
		}
		awaitReply(t, page.connect(requestFor("/api/meters")))
	}

	require.Less(t, heapInUse()-before, int64(maxGrowth))
}

func TestStreamedRepliesAreWhole(t *testing.T) {
	board := newBoardOf(t, 102)
	page := serve(t, board)

	// The second reply must not come from the cache of the first.
	for number := range 2 {
		pollAll(board, float64(number))

		var meters jsonMeters
		page.getJSON("/api/meters", &meters)
		require.Len(t, meters.Meters, 102)
		last := meters.Meters[101]
		require.Equal(t, "m101", last.Name)
		require.Len(t, last.Values, 400)
		require.Equal(t, strconv.Itoa(number), string(last.Values["voltage_harmonic_399"]))
	}

	var overview jsonOverview
	page.getJSON("/page/overview", &overview)
	require.Len(t, overview.Buses, 2)
	require.Len(t, overview.Buses[0].Meters, 100)
	require.Len(t, overview.Buses[1].Meters, 2)
}

func TestReplyThatCannotBeEncodedIsBrokenOff(t *testing.T) {
	b := newTestBoard(t)
	b.Polled(b.meter, &block.Result{Up: true, Values: []meter.Value{{Field: powerField, Number: math.NaN()}}})

	require.PanicsWithValue(t, http.ErrAbortHandler, func() { b.get("/api/meters") })
}
