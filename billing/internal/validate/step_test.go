package validate

import (
	"testing"
	"time"
)

// settled has drawn 2 kW for ten days, which are 480 kWh, so that it has a habit.
func settled() *log { return logFrom(1000).draws(2, 240) }

func after(hours float64) int64 {
	return start.Add(time.Duration(hours * float64(time.Hour))).UnixNano()
}

func TestDeclared(t *testing.T) {
	runTrials(t, map[string]trial{
		"a swap": {
			log:      logFrom(100).draws(4, 2).becomes(12, "").draws(4, 2),
			declared: []Declared{{after(2.1), 108_400, false}, {after(2.1), 12_400, true}}, usage: 8.4 + 7.6, finds: "swap",
		},
		"a reading closes an outage": {log: logFrom(100).draws(4, 2).off(4, 10), declared: []Declared{{At: after(12), Value: 148_000}}, usage: 48, finds: "gap"},
		"a reading outranks the log": {log: logFrom(100).reads(101, 102, 150, 151), declared: []Declared{{At: after(1.25), Value: 105_000}}, usage: 5, finds: "outranked"},
	})
}

func TestReset(t *testing.T) {
	runTrials(t, map[string]trial{
		"a drop":               {log: logFrom(50_000).reads(50_001, 12, 13), usage: 2, finds: "reset"},
		"another model":        {log: logFrom(9).becomes(9, "a").reads(10, 11).becomes(0, "b").reads(12, 13), usage: 3, finds: "replacement"},
		"a wrap is none":       {log: logFrom(999_999.94).becomes(0, "conto").reads(999_999.97, 0.05, 0.10), usage: 0.16, finds: "wrap"},
		"over the old reading": {log: settled().becomes(3, "").draws(2, 24).becomes(1530, "").draws(2, 24), usage: 480 + 2*47.5, peak: 2, finds: "reset jump"},
	})
}

func TestStale(t *testing.T) {
	runTrials(t, map[string]trial{
		"the old value once more": {log: settled().off(2, 100).stands(2, 0.25).draws(2, 2).withoutPower(), usage: 480 + 204.5, peak: 2, finds: "stale"},
		"a true value":            {log: settled().off(2, 100).draws(2, 2).withoutPower(), usage: 480 + 204, peak: 2, finds: "gap"},
		"a power cut":             {log: settled().off(0, 100).draws(0, 0.25).draws(2, 2).withoutPower(), usage: 480 + 4, peak: 2, finds: "gap"},
	})
}

func TestStall(t *testing.T) {
	reported := func(model string) *log {
		return logFrom(100).becomes(100, model).draws(2, 0.5).stands(2, 5).draws(2, 0.25).draws(4, 0.5)
	}
	runTrials(t, map[string]trial{
		"by the power":            {log: reported(""), usage: 13.5, peak: 4, finds: "stall"},
		"by the counter alone":    {log: reported("").withoutPower(), usage: 13.5, peak: 4, finds: "stall"},
		"beyond max_power":        {log: reported("").withoutPower(), maxPower: 15, usage: 13.5, peak: 4, finds: "stall"},
		"on a NEMO":               {log: reported("nemo").withoutPower(), usage: 13.5, peak: 4, finds: "stall"},
		"a car charges":           {log: logFrom(534.633).draws(0, 18).reads(536.018, 536.119, 536.121).withoutPower(), usage: 1.488, peak: 4 * 1.385},
		"an idle tariff register": {log: settled().draws(0, 12).draws(20, 1), role: new(Register), usage: 500, peak: 20},
	})
}

func TestStaleClock(t *testing.T) {
	// The logger is off from 06:00 to 12:00, logs twice as if it were 06:01 and 06:02, and is set right.
	l := logFrom(1000).draws(10, 6)
	l.samples = append(l.samples, Sample{Time: l.now.Add(time.Minute), Value: 1120}, Sample{Time: l.now.Add(2 * time.Minute), Value: 1120.167})
	l.off(10, 6).draws(10, 12).withoutPower()
	runTrials(t, map[string]trial{
		"within max_power": {log: l, usage: 240, peak: 10, finds: "clock"},
		"beyond it":        {log: l, maxPower: 50, usage: 240, peak: 10, finds: "clock"},
	})
}

func TestJump(t *testing.T) {
	runTrials(t, map[string]trial{
		"beyond max_power":      {log: logFrom(10).reads(11, 70_000, 70_001), usage: 2, finds: "jump"},
		"within it":             {log: settled().becomes(2000, "").draws(2, 24), usage: 480 + 520 + 48, finds: "surge"},
		"taken back":            {log: settled().becomes(2000, "").draws(2, 24).becomes(1528, "").draws(2, 24), usage: 480 + 2*47.5, peak: 2, finds: "loan reset"},
		"the power explains it": {log: settled().draws(400, 0.25).draws(2, 24), usage: 480 + 100 + 48, peak: 400},
	})
}

func TestGap(t *testing.T) {
	runTrials(t, map[string]trial{
		"at the usual load":   {log: settled().off(2, 24).draws(2, 1), usage: 530, peak: 2, finds: "gap"},
		"an undeclared spare": {log: logFrom(100).reads(101, 102).off(0, 24).reads(4000, 4001), usage: 3901, peak: 4, finds: "gap surge"},
		"an hour is none":     {log: settled().off(2, 0.75).draws(2, 1), usage: 483.5},
	})
}
