package block

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/test/fakegateway"
)

func TestSlaveAddressIsUniqueOnItsBus(t *testing.T) {
	gateway := fakegateway.New(t)
	first := openBlock(t, configFor(gateway, 1))
	var claims Claims
	require.NoError(t, claims.Add(first))
	onOtherBus := openBlock(t, configFor(fakegateway.New(t), 1))
	require.NoError(t, claims.Add(onOtherBus), "another bus has addresses of its own")

	requireInvalid(t, claims.Add(openBlock(t, configFor(gateway, 2, 1))), "meter[1].slave_id", "1 is used twice")
	require.NoError(t, claims.Add(openBlock(t, configFor(gateway, 2))), "the refused block must not keep slave 2")

	claims.Remove(first)
	require.NoError(t, claims.Add(openBlock(t, configFor(gateway, 1))))
}

func TestNameIsUniqueAcrossBuses(t *testing.T) {
	openMain := func() *Block {
		config := configFor(fakegateway.New(t), 1)
		config.Meters[0].Name = "main"
		return openBlock(t, config)
	}

	var claims Claims
	require.NoError(t, claims.Add(openMain()))
	requireInvalid(t, claims.Add(openMain()), "meter[0].name", `two meters are named "main"`)
}

func TestShareBelongsToOneBus(t *testing.T) {
	const address = "tcp://127.0.0.1:5020" // Nothing listens, since the blocks are not started.
	openWithShare := func(config Config) *Block {
		config.Share = address
		return openBlock(t, config)
	}
	gateway := fakegateway.New(t)
	first := openWithShare(configFor(gateway, 1))
	onSameBus := openWithShare(configFor(gateway, 2))
	onOtherBus := openWithShare(configFor(fakegateway.New(t), 1))

	var claims Claims
	require.NoError(t, claims.Add(first))
	require.NoError(t, claims.Add(onSameBus))
	require.Equal(t, address, first.Share())
	require.Empty(t, onSameBus.Share(), "the first block serves the share for both")
	requireInvalid(t, claims.Add(onOtherBus), "share", "each bus needs a port of its own")
}
