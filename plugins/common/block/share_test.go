package block

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/test/fakegateway"
	"github.com/wattline/wattline/internal/test/rig"
	"github.com/wattline/wattline/meter/lovato"
)

func TestShareWaitsForItsPort(t *testing.T) {
	occupant := rig.TCP.Start(t, nil)
	config := configFor(fakegateway.New(t, rig.Meter(t, 1, "DMED330")), 1)
	config.Share = occupant.Controller
	b := openBlock(t, config)

	var warnings []string
	b.Start(t.Context(), true, func(message string) { warnings = append(warnings, message) })
	b.EndRound(t.Context())
	require.Len(t, warnings, 1)
	require.Contains(t, warnings[0], "the share of "+config.Controller)
	require.Contains(t, warnings[0], "logging goes on")

	occupant.Close()
	b.EndRound(t.Context())

	clientOptions := DefaultConfig().Options
	clientOptions.Controller = b.Share()
	clientOptions.TransmissionMode = "TCP"
	client := rig.Open(t, clientOptions).Client(1)
	_, model, err := lovato.Vendor().Identify(t.Context(), client)
	require.NoError(t, err)
	require.Equal(t, "DMED330", model.Name)
}

func TestShareIsServedOnlyIfAskedFor(t *testing.T) {
	config := configFor(fakegateway.New(t), 1)
	config.Share = "tcp://" + rig.FreeAddress(t)
	b := openBlock(t, config)

	b.Start(t.Context(), false, func(message string) { t.Error(message) })
	b.EndRound(t.Context())
	require.Nil(t, b.share.server)
}
