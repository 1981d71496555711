package measure

import (
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/billing/history"
)

func TestSiteHasTheMetersThatNoAccountTakes(t *testing.T) {
	reader := juneReader(t, oneAccount+"meter = [{name = 'm', parent = 'main'}]", history.Memory{
		energyOf("main"): hourly(0, hoursInJune, 1000, 3),
		energyOf("m"):    steady(0, hoursInJune),
	})

	unbilled := measureAll(t, reader).Meters.Unbilled()

	require.Len(t, unbilled, 1)
	require.Equal(t, "main", unbilled[0].Meter)
	require.Equal(t, "1440", unbilled[0].Energy.String(), "720 hours at 3 kW less 1 kW")
}

func TestPoolThatNobodyPaysClaimsNoEnergy(t *testing.T) {
	const configText = `
		tariff = [{name = "t", price = 1}]
		account = [{name = "A", move_out = 2024-01-01}]
		pool = [{name = "Lift", meters = ["m"], tariff = "t", by = "equal"}]
	`
	reader := juneReader(t, configText, history.Memory{energyOf("m"): steady(0, hoursInJune)})

	unbilled := measureAll(t, reader).Meters.Unbilled()

	require.Len(t, unbilled, 1)
	require.Equal(t, "720", unbilled[0].Energy.String())
}

func TestWarningsAboutCounters(t *testing.T) {
	// The counter stands from 21 June, 20:00, until after the end of the month.
	standing := slices.Concat(steady(0, 499), hourly(500, hoursInJune+10, 1500, 0))
	sound := steady(0, hoursInJune)

	tests := map[string]struct {
		config string
		logged history.Memory
		want   []string
	}{
		"a meter without data": {
			config: oneAccount,
			want:   []string{`meter "m" has no data in this range`},
		},
		"a meter of which only a pulse counter is billed needs no energy": {
			config: "account = [{name = 'A', counter = [{meter = 'm', number = 1}]}]",
			logged: history.Memory{{Meter: "m", Field: "counter_1"}: sound},
		},
		"a billed meter that stands still": {
			config: oneAccount,
			logged: history.Memory{energyOf("m"): standing},
			want: []string{
				`meter "m" stands still from 2024-06-21 20:00 to 2024-07-01 00:00; check that nothing was used then`,
			},
		},
		"a pulse counter that stands still": {
			config: "account = [{name = 'A', counter = [{meter = 'm', number = 1}]}]",
			logged: history.Memory{{Meter: "m", Field: "counter_1"}: standing},
			want: []string{
				`counter_1 of meter "m" stands still from 2024-06-21 20:00 to 2024-07-01 00:00; ` +
					"check that nothing was used then",
			},
		},
		"a meter that nobody pays for may stand still": {
			config: oneAccount + "meter = [{name = 'm', parent = 'main'}]",
			logged: history.Memory{energyOf("m"): sound, energyOf("main"): standing},
		},
		"a declared reading that contradicts ten hours of the log": {
			config: oneAccount + "meter = [{name = 'm', reading = [{at = 2024-06-11T00:30:00, value = 1250.5}]}]",
			logged: history.Memory{energyOf("m"): sound},
		},
		"a declared reading that contradicts thirty hours of the log": {
			config: oneAccount + "meter = [{name = 'm', reading = [{at = 2024-06-11T00:30:00, value = 1270.5}]}]",
			logged: history.Memory{energyOf("m"): sound},
			want: []string{
				`a declared reading of meter "m" contradicts those logged ` +
					"from 2024-06-11 01:00 to 2024-06-12 06:00; check it",
			},
		},
	}
	for name, tc := range tests {
		t.Run(name, func(t *testing.T) {
			site := measureAll(t, juneReader(t, tc.config, tc.logged))

			require.Equal(t, tc.want, site.Warnings)
		})
	}
}

func TestUnknownMeters(t *testing.T) {
	inJune := steady(100, 101)
	reader := juneReader(t, oneAccount+"meter = [{name = 'm', aliases = ['old']}]", history.Memory{
		energyOf("m"):       inJune,
		energyOf("old"):     inJune,
		energyOf("before"):  steady(-10, -1),
		energyOf("after"):   steady(hoursInJune+1, hoursInJune+10),
		energyOf("at-end"):  steady(hoursInJune, hoursInJune+10),
		energyOf("twofold"): inJune,

		{Meter: "twofold", Field: "counter_1"}:           inJune,
		{Meter: "water", Field: "counter_1"}:             inJune,
		{Meter: "only-power", Field: history.PowerField}: inJune,
	})

	unknown, err := reader.UnknownMeters()

	require.NoError(t, err)
	require.Equal(t, []string{"at-end", "twofold", "water"}, unknown)
}

func TestErrorOfAnUnknownMeterNamesIt(t *testing.T) {
	errSource := errors.New("the source failed")
	reader := juneReader(t, oneAccount, newListHistory(history.Memory{energyOf("x"): nil}, errSource))

	_, err := reader.UnknownMeters()

	require.ErrorIs(t, err, errSource)
	require.EqualError(t, err, `meter "x": the source failed`)
}
