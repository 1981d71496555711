package block

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/test/fakegateway"
	"github.com/wattline/wattline/meter/lovato"
)

// configFor returns a block for the meters at the given addresses behind the gateway.
func configFor(gateway *fakegateway.Server, slaveIDs ...int) Config {
	config := DefaultConfig()
	config.Options = gateway.Options()
	for _, id := range slaveIDs {
		config.Meters = append(config.Meters, MeterConfig{SlaveID: id})
	}
	return config
}

// openBlock opens a block of Lovato meters until the test ends.
func openBlock(t *testing.T, config Config) *Block {
	t.Helper()
	b, err := Open(&config, lovato.Vendor())
	require.NoError(t, err)
	t.Cleanup(b.Close)
	return b
}
