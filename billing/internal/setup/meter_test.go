package setup

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/config"
)

func TestMeters(t *testing.T) {
	checked := mustCheck(t, `
		meter = [
			{name = "main"},
			{name = "flat", parent = "main", aliases = ["old", "older"], serial = " A1 "},
		]`)

	require.ElementsMatch(t, []string{"main", "flat"}, checked.MeterNames())
	require.Equal(t, map[string]string{"flat": "main"}, checked.Parents())
	require.Equal(t, "A1", checked.Meter("flat").Serial)
	require.Zero(t, checked.Meter("unknown"))

	require.Equal(t, []string{"flat", "old", "older"}, checked.Tags("flat"))
	require.Equal(t, []string{"unknown"}, checked.Tags("unknown"))
	require.True(t, checked.IsAlias("old"))
	require.False(t, checked.IsAlias("flat"))
}

func TestMaxPerHour(t *testing.T) {
	const general = "max_power = '50 kW'\n"
	tests := []struct {
		name   string
		config string
		want   float64
	}{
		{name: "the default", config: "", want: 20_000},
		{name: "the limit of the config", config: general + "meter = [{name = 'm'}]", want: 50},
		{name: "the meter's own limit", config: general + "meter = [{name = 'm', max_power = '80 kW'}]", want: 80},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, mustCheck(t, test.config).MaxPerHour("m"))
		})
	}
}

func TestMetersThatNeedNoAccount(t *testing.T) {
	// A parent is used through its children, and a meter with declarations is not a misspelling.
	const meters = `meter = [{name = "main"}, {name = "m", parent = "main"}, {name = "spare", serial = "A1"}]`

	_, err := Check(loadConfig(t, meters+flatTariff+oneAccount), march)

	require.NoError(t, err)
}

// nestedMeters returns a config with a chain of meters, in which each feeds the one before it.
func nestedMeters(count int) string {
	var text strings.Builder
	for i := 1; i < count; i++ {
		fmt.Fprintf(&text, "[[meter]]\nname = 'm%d'\nparent = 'm%d'\n", i, i+1)
	}
	return text.String()
}

func TestMetersMayBeNestedTwentyDeep(t *testing.T) {
	require.Len(t, mustCheck(t, nestedMeters(20)).Parents(), 19)
}

func TestMistakesInMeters(t *testing.T) {
	testMistakes(t, "", "", []mistake{
		{
			name:    "no name",
			config:  `meter = [{serial = "A1"}]`,
			key:     "meter[0].name",
			problem: "expected each meter's name once",
		},
		{
			name:    "a name twice",
			config:  `meter = [{name = "m"}, {name = "m"}]`,
			key:     "meter[1].name",
			problem: "expected each meter's name once",
		},
		{
			name:    "a negative max_power",
			config:  `meter = [{name = "m"}]`,
			edit:    func(cfg *config.Config) { cfg.Meters[0].MaxPower = -1 },
			key:     "meter[0].name",
			problem: "no negative max_power",
		},
		{
			name:    "an empty alias",
			config:  `meter = [{name = "m", aliases = [""]}]`,
			key:     "meter[0].aliases",
			problem: "must not be empty",
		},
		{
			name:    "its own name as an alias",
			config:  `meter = [{name = "m", aliases = ["m"]}]`,
			key:     "meter[0].aliases",
			problem: "cannot be an alias too",
		},
		{
			name:    "a later meter as an alias",
			config:  `meter = [{name = "m", aliases = ["n"]}, {name = "n"}]`,
			key:     "meter[0].aliases",
			problem: "cannot be an alias too",
		},
		{
			name:    "an alias twice",
			config:  `meter = [{name = "m", aliases = ["x", "x"]}]`,
			key:     "meter[0].aliases",
			problem: `"x" is already an alias of "m"`,
		},
		{
			name:    "an alias as a parent",
			config:  `meter = [{name = "m", aliases = ["x"], parent = "x"}]`,
			key:     "meter[0].parent",
			problem: `"x" is an alias`,
		},
		{
			name:    "a loop of parents",
			config:  `meter = [{name = "m", parent = "n"}, {name = "n", parent = "m"}]`,
			key:     "meter[0].parent",
			problem: `cannot feed itself, as in ["m" "n" "m"]`,
		},
		{
			name:    "too deep a chain",
			config:  nestedMeters(21),
			key:     "meter[0].parent",
			problem: "limit of 20",
		},
		{
			name:    "a meter that no account has",
			config:  `meter = [{name = "n"}]` + flatTariff + oneAccount,
			key:     "meter[0].name",
			problem: `unknown meter "n"`,
		},
	})
}
