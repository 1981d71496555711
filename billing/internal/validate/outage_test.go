package validate

import (
	"testing"
	"time"

	"github.com/wattline/wattline/billing/result"
)

func TestStaleValue(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"the old value once more": {
			log:       logWithBaseline().isOffline(2, 100).stalls(2, 0.25).draws(2, 2).withoutPower(),
			wantUsage: 480 + 204.5,
			wantPeak:  2,
			wantKinds: []result.FindingKind{result.StaleFinding},
		},
		"a fresh value is none": {
			log:       logWithBaseline().isOffline(2, 100).draws(2, 2).withoutPower(),
			wantUsage: 480 + 204,
			wantPeak:  2,
			wantKinds: []result.FindingKind{result.GapFinding},
		},
		"the same value after a power cut is none": {
			log:       logWithBaseline().isOffline(0, 100).draws(0, 0.25).draws(2, 2).withoutPower(),
			wantUsage: 480 + 4,
			wantPeak:  2,
			wantKinds: []result.FindingKind{result.GapFinding},
		},
	})
}

func TestWrongClock(t *testing.T) {
	// The logger is off from 06:00 to 12:00. It then logs twice as if it were 06:01 and 06:02,
	// before its clock is set right.
	log := logFrom(1000).draws(10, 6)
	log.counterSamples = append(log.counterSamples,
		Sample{Time: log.now.Add(time.Minute), Value: 1120},
		Sample{Time: log.now.Add(2 * time.Minute), Value: 1120.167},
	)
	log.isOffline(10, 6).draws(10, 12).withoutPower()

	runScenarios(t, map[string]scenario{
		"within max_power": {
			log:       log,
			wantUsage: 240,
			wantPeak:  10,
			wantKinds: []result.FindingKind{result.ClockFinding},
		},
		"beyond max_power": {
			log:       log,
			maxPower:  50,
			wantUsage: 240,
			wantPeak:  10,
			wantKinds: []result.FindingKind{result.ClockFinding},
		},
	})
}
