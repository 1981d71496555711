package meter_test

import (
	"encoding/binary"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter"
)

func TestZeroAtBootIsLeftOut(t *testing.T) {
	f := newFixture(t, "DMED330", meter.Options{Model: modelNamed(t, "DMED330")})

	// The imported energy is count, and the other four energies are 0.
	var count uint64
	f.editRepliesWithoutIdentity(rig.Meter(t, 1, "DMED330"), func(address uint16, data []byte) {
		if address == wireEnergies {
			clear(data)
			binary.BigEndian.PutUint64(data, count)
		}
	})

	steps := []struct {
		name       string
		wait       time.Duration
		count      uint64
		wantLogged bool
	}{
		{name: "a new meter at zero", count: 0, wantLogged: true},
		{name: "it counts", count: 9, wantLogged: true},
		{name: "it drops to zero", count: 0, wantLogged: false},
		{name: "it counts again", count: 1, wantLogged: true},
		{name: "it drops again", count: 0, wantLogged: false},
		{name: "four minutes at zero", wait: 4 * time.Minute, count: 0, wantLogged: false},
		{name: "five minutes at zero", wait: time.Minute, count: 0, wantLogged: true},
		{name: "it stays at zero", count: 0, wantLogged: true},
	}
	for _, step := range steps {
		count = step.count
		f.wait(step.wait)

		fields, _ := f.poll()

		_, isLogged := fields["active_energy_import"]
		require.Equal(t, step.wantLogged, isLogged, step.name)
		require.Contains(t, fields, "active_energy_export", "it has never been higher")
	}
}

func TestCachedMeterIsStale(t *testing.T) {
	// The steps share one reader, so each also shows that a change ends the stale state before it.
	f := newFixture(t, "DMED330", meter.Options{Model: modelNamed(t, "DMED330")})

	steps := []struct {
		name          string
		centivolts    uint32
		pollInterval  time.Duration
		wantStalePoll int
	}{
		{name: "it takes five minutes", centivolts: 23040, pollInterval: 10 * time.Second, wantStalePoll: 31},
		{name: "it takes ten polls", centivolts: 23296, pollInterval: time.Hour, wantStalePoll: 10},
		{name: "an unpowered input is never stale", centivolts: 0, pollInterval: time.Hour, wantStalePoll: 0},
	}
	for _, step := range steps {
		f.editRepliesWithoutIdentity(rig.Meter(t, 1, "DMED330"), func(address uint16, data []byte) {
			if address == wireInstantValues {
				clear(data)
				binary.BigEndian.PutUint32(data, step.centivolts)
			}
		})

		require.Equal(t, step.wantStalePoll, f.pollUntilStale(step.pollInterval), step.name)
	}
}

// pollUntilStale returns the number of the first stale poll, from 1, or 0 if none of 40 is stale.
func (f *fixture) pollUntilStale(interval time.Duration) int {
	f.t.Helper()
	for poll := 1; poll <= 40; poll++ {
		f.wait(interval - time.Second) // mustRead adds the last second.
		reading := f.mustRead()
		if reading.Stale {
			require.Regexp(f.t, "stale", reading.Warnings)
			return poll
		}
	}
	return 0
}
