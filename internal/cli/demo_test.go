package cli_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestDemoReadsFiveFamilies(t *testing.T) {
	t.Parallel()

	r := run(t, statusDone, "demo --once")

	for _, model := range []string{"DMED330", "DMK22", "DMG700", "DMECD", "CONTOD4PD"} {
		require.Contains(t, r.out, ",model="+model+",")
	}
	require.Equal(t, 5, strings.Count(r.out, " up=true,"))
}
