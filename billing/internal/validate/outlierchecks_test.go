package validate

import (
	"math"
	"testing"
)

func TestYoungReset(t *testing.T) {
	runTrials(t, map[string]trial{
		"it counts its way back":  {log: logFrom(10).reads(20, 30, 0, 10, 20, 30, 40), usage: 60, finds: "reset"},
		"it leaps back, so it is": {log: logFrom(10).reads(20, 30, 0, 50, 60, 70), usage: 60, finds: "zero"},
	})
}

func TestGlitch(t *testing.T) {
	runTrials(t, map[string]trial{
		"a zero":             {log: logFrom(3.737).reads(0, 3.746), usage: 0.009, finds: "zero"},
		"low readings":       {log: logFrom(100).reads(101, 20, 60, 102, 103), usage: 3, finds: "dropout dropout"},
		"an impossible rise": {log: logFrom(100).reads(101, 21474836.47, 102), usage: 2, finds: "spike"},
		"no reading at all":  {log: logFrom(100).reads(-1, math.NaN(), math.Inf(1), 101), usage: 1, finds: "impossible impossible impossible"},
	})
}

func TestSpike(t *testing.T) {
	runTrials(t, map[string]trial{
		"within max_power":           {log: logFrom(100).reads(101, 150, 102), usage: 2, finds: "spike"},
		"a small one":                {log: logFrom(100).reads(101, 106, 102, 103, 104), usage: 4, peak: 4, finds: "spike"},
		"nothing contradicts a load": {log: logFrom(100).reads(101, 106, 107, 108), usage: 8, peak: 20},
	})
}

func TestDip(t *testing.T) {
	runTrials(t, map[string]trial{
		"it counts again above the old reading": {log: logFrom(100).reads(110, 109.9, 109.95, 111), usage: 11, finds: "dip dip"},
		"at the end":                            {log: logFrom(100).reads(110, 109.9), usage: 10, finds: "dip"},
		"too deep for one":                      {log: logFrom(200_000).reads(200_001, 198_500, 198_501), usage: 2, finds: "reset"},
	})
}

func TestBootZero(t *testing.T) {
	runTrials(t, map[string]trial{
		"the counter leaps from it": {log: logFrom(0).reads(3.737, 3.746), usage: 0.009, finds: "zero"},
		"a new meter":               {log: logFrom(0).reads(10, 15), usage: 15},
		"before another meter":      {log: logFrom(50_000).reads(50_001, 0, 512, 513), usage: 2, finds: "reset zero"},
	})
}

func TestUnconfirmed(t *testing.T) {
	runTrials(t, map[string]trial{
		"a last drop":   {log: logFrom(50_000).reads(50_001, 12), usage: 1, finds: "dropout"},
		"a first spike": {log: logFrom(21474836.47).reads(100, 101), usage: 1, finds: "spike"},
		"it stays":      {log: logFrom(50_000).reads(50_001, 12, 12, 12), usage: 1, finds: "reset"},
	})
}
