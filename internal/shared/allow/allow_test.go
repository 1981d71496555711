package allow

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEqualListsParseAlike(t *testing.T) {
	list, err := Parse([]string{"2001:db8::1", " 192.0.2.77/24", "::ffff:198.51.100.1", "192.0.2.0/24"})
	require.NoError(t, err)
	require.Equal(t, "[192.0.2.0/24 198.51.100.1/32 2001:db8::1/128]", fmt.Sprint(list))
	for _, text := range []string{"", "gateway", "192.0.2.0/33", "192.0.2.*"} {
		_, err := Parse([]string{text})
		require.ErrorContains(t, err, "expected an address or a network", text)
	}
}
