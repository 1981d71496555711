package validate

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestCountIsRoundedToThousandths(t *testing.T) {
	require.Equal(t, "3.737", CountOf(3.7374).Decimal().String())
	require.Equal(t, "3.738", CountOf(3.7376).Decimal().String())
}
