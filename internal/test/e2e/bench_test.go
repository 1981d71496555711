//go:build e2e && linux

package e2e

import (
	"slices"
	"testing"
	"time"
)

// meterLatency is how long a simulated meter takes to answer.
const meterLatency = 20 * time.Millisecond

// hideTimePerOp leaves out the column ns/op. It means nothing here, because each benchmark runs once and
// reports ratios to a peer.
func hideTimePerOp(b *testing.B) {
	b.ReportMetric(0, "ns/op")
}

// secondsOf returns how long a call takes.
func secondsOf(call func()) float64 {
	began := time.Now()
	call()
	return time.Since(began).Seconds()
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return sorted[len(sorted)/2]
}

func mean(values []float64) float64 {
	sum := 0.0
	for _, value := range values {
		sum += value
	}
	return sum / float64(len(values))
}

// cost is what one run of a program has used.
type cost struct {
	cpuSeconds float64
	peakMiB    float64
}

// ratioToPeer measures this build and a peer in several pairs, because the speed of a shared machine
// drifts. It returns the median ratios of this build's cost to that of the peer.
func ratioToPeer(pairs int, measureOwn, measurePeer func() cost) (cpu, memory float64) {
	var cpuRatios, memoryRatios []float64
	for range pairs {
		peer := measurePeer()
		own := measureOwn()
		cpuRatios = append(cpuRatios, own.cpuSeconds/peer.cpuSeconds)
		memoryRatios = append(memoryRatios, own.peakMiB/peer.peakMiB)
	}
	return median(cpuRatios), median(memoryRatios)
}
