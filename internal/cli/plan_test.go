package cli_test

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPlan(t *testing.T) {
	t.Parallel()

	config := lovatoBlock("/dev/wattline-test", "meter = [{slave_id = 1, model = 'DMED330'}]")

	r := run(t, statusDone, "plan --config", file(t, config))

	// Reads of 72 and of 20 registers are 2 x 8 + 149 + 45 bytes. With 2 x 3.5 characters of silence
	// at 9600 baud, and 2 x 20 ms of latency, that is 266 ms.
	require.Contains(t, r.out, "Expected poll time: 0.266 s (2 requests)")
	require.Regexp(t, `0x1B20 +20 `, r.out)
	require.Contains(t, r.out, "lovato has 41 fields")
	require.Empty(t, r.errors)
}

func TestPlanWarnsOfTooManyFields(t *testing.T) {
	t.Parallel()

	config := lovatoBlock("/dev/wattline-test", "meter = [{slave_id = 1, model = 'DMG700', groups = ['all']}]")

	r := run(t, statusDone, "plan --config", file(t, config))

	require.Regexp(t, "^W! lovato has 512 fields.*Core allows 500", r.errors)
}
