package meter_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/meter"
)

func TestParseGroups(t *testing.T) {
	groups, err := meter.ParseGroups(" Energy", "max_demand")
	require.NoError(t, err)
	require.Equal(t, []meter.Group{meter.Energy, meter.MaxDemand}, groups)

	groups, err = meter.ParseGroups("ALL")
	require.NoError(t, err)
	require.Contains(t, groups, meter.Instant)
	require.Contains(t, groups, meter.IO)
	require.NotContains(t, groups, meter.Custom)

	_, err = meter.ParseGroups("custom")
	require.ErrorContains(t, err, `unknown group "custom"; expected all, instant, energy, `)
}

func TestEveryGroupIsFoundByItsName(t *testing.T) {
	for _, group := range meter.AllGroups() {
		parsed, err := meter.ParseGroups(group.String())
		require.NoError(t, err)
		require.Equal(t, []meter.Group{group}, parsed)
	}
}
