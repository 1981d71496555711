package validate

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestStandstill(t *testing.T) {
	cached := settled().loses(48)
	for i := range cached.powers[240*4:] {
		cached.powers[240*4+i].Value = 2000
	}
	runTrials(t, map[string]trial{
		"power flows":                {log: settled().loses(48), usage: 480, finds: "dead"},
		"the power stands too":       {log: cached, usage: 480, finds: "cache"},
		"no power flows":             {log: settled().draws(0, 48), usage: 480},
		"no power is logged":         {log: settled().draws(0, 48).withoutPower(), usage: 480, finds: "standstill"},
		"a week, whatever the power": {log: settled().draws(0, 170), usage: 480, finds: "standstill"},
		"an export counter at rest":  {log: settled().loses(200), role: new(Export), usage: 480},
	})
	_, findings := (&trial{log: settled().loses(48)}).run(t)
	require.InDelta(t, 2*48, findings[0].Suggested.units(), 0.01)
}

func TestScale(t *testing.T) {
	scaled := func(factor float64) *log {
		l := settled()
		for i := range l.powers {
			l.powers[i].Value *= factor
		}
		return l
	}
	runTrials(t, map[string]trial{
		"ten times the power": {log: scaled(0.1), usage: 480, finds: "scale"},
		"a tenth of it":       {log: scaled(10), usage: 480, finds: "scale"},
		"twice may be chance": {log: scaled(2), usage: 480},
		"a meter gives none":  {log: scaled(0), usage: 480},
	})
}
