package validate

import (
	"testing"

	"github.com/wattline/wattline/billing/result"
)

func TestScale(t *testing.T) {
	withPowerTimes := func(factor float64) *meterLog {
		log := logWithBaseline()
		for i := range log.powerSamples {
			log.powerSamples[i].Value *= factor
		}
		return log
	}

	runScenarios(t, map[string]scenario{
		"the counter counts ten times the power": {
			log:       withPowerTimes(0.1),
			wantUsage: 480,
			wantKinds: []result.FindingKind{result.ScaleFinding},
		},
		"the counter counts a tenth of the power": {
			log:       withPowerTimes(10),
			wantUsage: 480,
			wantKinds: []result.FindingKind{result.ScaleFinding},
		},
		"a factor of two may be chance": {
			log:       withPowerTimes(2),
			wantUsage: 480,
		},
		"the meter does not measure its power": {
			log:       withPowerTimes(0),
			wantUsage: 480,
		},
	})
}
