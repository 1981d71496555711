package validate

import (
	"testing"

	"github.com/wattline/wattline/billing/result"
)

func TestDeclared(t *testing.T) {
	runScenarios(t, map[string]scenario{
		"a swap loses nothing": {
			log: logFrom(100).draws(4, 2).setTo(12).draws(4, 2),
			declared: []Declared{
				{At: atHour(2.1), Value: CountOf(108.4)},
				{At: atHour(2.1), Value: CountOf(12.4), Installed: true},
			},
			wantUsage: 8.4 + 7.6,
			wantKinds: []result.FindingKind{result.SwapFinding},
		},
		"the old meter is still logged after the time of a swap": {
			log: logFrom(100).draws(4, 2).setTo(12).draws(4, 2),
			declared: []Declared{
				{At: atHour(1.9), Value: CountOf(108)},
				{At: atHour(1.9), Value: CountOf(12), Installed: true},
			},
			wantUsage: 8 + 8,
			wantKinds: []result.FindingKind{result.SwapFinding, result.OutrankedFinding},
		},
		"the new meter is already logged before the time of a swap": {
			log: logFrom(100).draws(4, 2).setTo(12).draws(4, 2),
			declared: []Declared{
				{At: atHour(2.3), Value: CountOf(108)},
				{At: atHour(2.3), Value: CountOf(12), Installed: true},
			},
			wantUsage: 8 + 8,
			wantKinds: []result.FindingKind{result.OutrankedFinding, result.SwapFinding},
		},
		"a reading closes an outage": {
			log:       logFrom(100).draws(4, 2).isOffline(4, 10),
			declared:  []Declared{{At: atHour(12), Value: CountOf(148)}},
			wantUsage: 48,
			wantKinds: []result.FindingKind{result.GapFinding},
		},
		"a reading outranks the log": {
			log:       logFrom(100).reads(101, 102, 150, 151),
			declared:  []Declared{{At: atHour(1.25), Value: CountOf(105)}},
			wantUsage: 5,
			wantKinds: []result.FindingKind{result.OutrankedFinding},
		},
	})
}
